"""The paper's own algorithms."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from bdma_lib._helpers import checks
from bdma_lib._helpers.checks import Integers
from bdma_lib.algorithms.base import Rule, candidates_of
from bdma_lib.core import rules
from bdma_lib.core.candidates import Candidates
from bdma_lib.fast import accelerator
from bdma_lib.order.metrics import Metric


@dataclass(frozen=True, kw_only=True)
class BDMA2(Rule):
    """Keep stepping stones front by front, and beside them the most novel of the rest.

    The last front that is needed is thinned by dropping the less fit of its nearest pair, again
    and again. There is no archive.

    Args:
        w: How much fitness one unit of behavior distance is worth. It depends on the problem's
            units; the default is the paper's value for four peaks.
        novelty_share: The share of the population, rounded down, that is chosen by novelty alone.
        k: Novelty is the mean distance to this many nearest neighbors.
        metric: How to measure distance, as in `Novelty`.
        novelty_among_rest: Leave the stepping stones out when measuring novelty.
        thinning: If False, the last front keeps its fittest. That is not the paper's algorithm; it
            is for measuring what thinning adds.

    >>> import bdma_lib as bdma
    >>> bdma.BDMA2(w=2, novelty_share=0).select([0, 11, 10, 0], [0, 10, 11, 22], keep=3).tolist()
    [0, 1, 3]
    """

    w: float = 16.0
    novelty_share: float = 0.5
    k: int = 5
    novelty_among_rest: bool = False
    thinning: bool = True
    metric: Metric = "euclidean"

    name = "BDMA-2"

    def __post_init__(self) -> None:
        super().__post_init__()
        self._set(w=checks.number("w", self.w, 0))

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        for_explorers = self.k, self.novelty_share, self.novelty_among_rest
        return rules.bdma2(candidates, keep, self.w, *for_explorers, self.thinning)


@dataclass(frozen=True, kw_only=True)
class BDMA2a(Rule):
    """BDMA-2 with the least w that leaves both ends of the most distant pair non-dominated.

    No w protects an end from a fitter solution with the same behavior, so those are ignored. If
    several pairs are the most distant, all their ends are protected.

    Args:
        novelty_share: The share of the population, rounded down, that is chosen by novelty alone.
        k: Novelty is the mean distance to this many nearest neighbors.
        novelty_among_rest: Leave the stepping stones out when measuring novelty.
        metric: How to measure distance, as in `Novelty`.
    """

    novelty_share: float = 0.5
    k: int = 5
    novelty_among_rest: bool = False
    metric: Metric = "euclidean"

    name = "BDMA-2a"

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        w = rules.adapted_w(candidates)
        return rules.bdma2(candidates, keep, w, self.k, self.novelty_share, self.novelty_among_rest)

    def adapted_w(self, fitness: ArrayLike, behaviors: ArrayLike) -> float:
        """Return the w that `select` uses for these candidates."""
        f, b = checks.population(fitness, behaviors)
        return adapted_w(self, candidates_of(self, f, b, np.arange(len(f)), checks.generator(0)))


def adapted_w(algorithm: BDMA2a, candidates: Candidates) -> float:
    w = accelerator.adapted_w(candidates, algorithm.metric)
    return rules.adapted_w(candidates) if w is None else w
