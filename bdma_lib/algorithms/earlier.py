"""The six earlier algorithms that the paper compares with its own."""

from dataclasses import dataclass

from bdma_lib._helpers import checks
from bdma_lib._helpers.checks import Integers
from bdma_lib.algorithms.base import Rule
from bdma_lib.core import rules
from bdma_lib.core.candidates import Candidates
from bdma_lib.order.metrics import Metric


@dataclass(frozen=True, kw_only=True)
class Fitness(Rule):
    """Keep the fittest. Behavior is ignored."""

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        return rules.fitness_search(candidates, keep)


@dataclass(frozen=True, kw_only=True)
class Novelty(Rule):
    """Keep the most novel. Fitness is ignored.

    Args:
        k: Novelty is the mean distance to this many nearest neighbors.
        p_add: The chance that a child joins the archive, whether or not it survives.
        metric: "euclidean", "manhattan", "chebyshev", or a symmetric function of two behaviors.
            If that returns infinity, a rule counts it as 10¹⁵⁴.
    """

    k: int = 5
    p_add: float = 0.01
    metric: Metric = "euclidean"

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        return rules.novelty_search(candidates, keep, self.k)


@dataclass(frozen=True, kw_only=True)
class LSNF(Rule):
    """Linear scalarization of novelty and fitness: keep the highest (1 − p)·fitness + p·novelty.

    Both are first scaled to run from 0 to 1.

    Args:
        k: Novelty is the mean distance to this many nearest neighbors.
        p_add: The chance that a child joins the novelty archive.
        metric: How to measure distance, as in `Novelty`.
        p: The weight of novelty.
    """

    k: int = 5
    p_add: float = 0.01
    p: float = 0.5
    metric: Metric = "euclidean"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(p=checks.number("p", self.p, 0, 1))

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        return rules.lsnf(candidates, keep, self.k, self.p)


@dataclass(frozen=True, kw_only=True)
class NSGANF(Rule):
    """NSGA-II with novelty and fitness as its two objectives.

    It keeps the best Pareto fronts, and of the last one its least crowded members.

    Args:
        k: Novelty is the mean distance to this many nearest neighbors.
        p_add: The chance that a child joins the novelty archive.
        metric: How to measure distance, as in `Novelty`.
        behavioral_diversity: For novelty, take the mean distance to all other candidates and
            leave out the archive.
    """

    k: int = 5
    p_add: float = 0.01
    behavioral_diversity: bool = False
    metric: Metric = "euclidean"

    name = "NSGA-NF"

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        return rules.nsga_nf(candidates, keep, self.k, self.behavioral_diversity)


@dataclass(frozen=True, kw_only=True)
class NSLC(Rule):
    """Novelty search with local competition.

    It is NSGA-II with two objectives: novelty, and how many of its neighbors a solution beats.

    Args:
        k: How many nearest neighbors count for novelty, and are competed with. They may be in
            the archive.
        p_add: The chance that a child joins the novelty archive.
        metric: How to measure distance, as in `Novelty`.
        equal_wins: Count a neighbor of equal fitness as beaten.
    """

    k: int = 5
    p_add: float = 0.01
    equal_wins: bool = False
    metric: Metric = "euclidean"

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        return rules.nslc(candidates, keep, self.k, self.equal_wins)


@dataclass(frozen=True, kw_only=True)
class MapElites(Rule):
    """Keep the fittest solution in each bin. A newcomer replaces only a less fit elite.

    In `run` and `Search` the population grows with the bins that are found. `select` and
    `Archive` have a limit, and keep the fittest elites if there are too many.

    Args:
        bin_size: The side of a bin. Bins start at whole multiples of it.
        capped: Keep to the population size in `run` and `Search` too.
    """

    bin_size: float = 1.0
    capped: bool = False

    name = "MAP-Elites"
    grows = True

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(bin_size=checks.number("bin_size", self.bin_size, 1e-300))

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        return rules.map_elites(candidates, keep, self.bin_size)
