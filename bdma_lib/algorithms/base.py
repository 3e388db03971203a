"""What every algorithm offers, and what the library's own have in common."""

from dataclasses import dataclass, fields
from functools import partial
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from bdma_lib import checks, digest, fast
from bdma_lib.checks import Floats, Integers, Seed
from bdma_lib.core.candidates import TIES, Candidates, NoveltyArchive
from bdma_lib.order.metrics import check_metric, squared_distances
from bdma_lib.settings import Settings


class Algorithm(Protocol):
    """Any object with this one method runs through `run`, `experiment`, `Search` and `Archive`."""

    def select(self, fitness: Any, behaviors: Any, keep: int, seed: Any = None) -> ArrayLike:
        """Return the indices of at most `keep` survivors.

        A search passes fitness as (n,), behaviors as (n, m) with the newcomers last, and a
        whole number as the seed.
        """


class SearchSeed(int):
    """The seed that a search gives to one of our algorithms. It also carries the search's past.

    So a subclass that hands its arguments on to `super().select` keeps the novelty archive.
    """

    algorithm: "Rule"
    candidates: Candidates
    by_age: Integers  # the order in which `select` is given the candidates
    given: list[bytes]  # their fitness and behaviors in that order, to tell any change
    settled: int  # the first so many candidates survived the last selection
    was_used = False

    def __reduce__(self) -> Any:
        return int, (int(self),)

    def is_about(self, algorithm: "Rule", fitness: Any, behaviors: Any) -> bool:
        given = [np.asarray(checks.detached(values)).tobytes() for values in (fitness, behaviors)]
        return algorithm is self.algorithm and given == self.given


@dataclass(frozen=True, kw_only=True)
class Rule(Settings):
    """One of the library's algorithms: a `rule`, and its settings.

    Args:
        ties: Who loses when scores are equal: "random", the "oldest" or the "newest".
    """

    ties: str = "random"

    grows: ClassVar[bool] = False  # True if the rule, not the population size, limits survivors

    def __post_init__(self) -> None:
        checks.choice("ties", self.ties, TIES)
        for field in fields(self):
            if isinstance(field.default, bool):
                checks.choice(field.name, getattr(self, field.name), (False, True))
        for share in "p_add", "novelty_share":
            if hasattr(self, share):
                self._set(**{share: checks.number(share, getattr(self, share), 0, 1)})
        if hasattr(self, "k"):
            self._set(k=checks.whole("k", self.k, 1))
        if digest.is_ours(self):  # a subclass may mean something else by it
            check_metric(getattr(self, "metric", "euclidean"))

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        """Return the survivors, in any order."""
        raise NotImplementedError

    def select(
        self, fitness: ArrayLike, behaviors: ArrayLike, keep: int, seed: Seed = None
    ) -> Integers:
        """Return the ascending indices of the survivors.

        Args:
            fitness: Shape (n,), oldest solution first. Higher is better.
            behaviors: Shape (n, m) or (n,).
            keep: How many may survive.
            seed: Breaks ties. Outside a search there is no past, and so no novelty archive.
        """
        keep = checks.whole("keep", keep)
        if isinstance(seed, SearchSeed) and keep and seed.is_about(self, fitness, behaviors):
            c, index, settled = seed.candidates, seed.by_age.argsort(), seed.settled
            seed.was_used = True
        else:  # a call outside a search; the accelerator is quickest with the fittest first
            f, b = checks.population(fitness, behaviors)
            if keep == 0 or len(f) == 0 or (keep >= len(f) and not self.grows):
                return np.arange(min(keep, len(f)))
            index, settled = np.argsort(-f), 0
            c = candidates_of(self, f[index], b[index], index, checks.generator(seed))

        (n, m), a, keep = c.behaviors.shape, len(c.archive.fitness), min(keep, len(index))
        if compiled := fast.choose("select", seconds_to_select(self, n, a, m, settled)):
            return np.sort(index[compiled.survivors(settings_of(self), c, keep, settled)])
        if hasattr(self, "metric"):  # such a rule holds about four tables of all pairs at once
            checks.fits_in_memory(f"Without the accelerator, {n:,} candidates", 4 * n * (n + a))
        return np.sort(index[self.rule(c, keep)])


def candidates_of(rule: Rule, f: Floats, b: Floats, born: Integers, rng: Any) -> Candidates:
    """Candidates that have no past."""
    check_metric(metric := getattr(rule, "metric", "euclidean"))
    measure, tie_seed = partial(squared_distances, metric=metric), int(rng.integers(2**53))
    return Candidates(f, b, born.astype(np.int64), NoveltyArchive(), tie_seed, rule.ties, measure)


def settings_of(rule: Rule) -> dict[str, Any]:
    """For the accelerator: the name of the rule, and its settings without those of a subclass."""
    owner = next(kind for kind in type(rule).__mro__ if "rule" in vars(kind))
    return {"rule": owner.__name__} | {f.name: getattr(rule, f.name) for f in fields(owner)}


def seconds_to_select(rule: Rule, n: int, archived: int, m: int, settled: int) -> float:
    """Roughly how long the plain rule takes, or 0 if the accelerator cannot help."""
    name = type(rule).rule.__qualname__.removesuffix(".rule")
    is_compiled = digest.is_ours(type(rule).rule) and name in fast.TESTED["rules"]
    if not is_compiled or callable(getattr(rule, "metric", None)):
        return 0
    if rule.grows and n - settled > 1000:  # compiled, MAP-Elites compares each newcomer with all
        return 0
    if not hasattr(rule, "metric"):
        return 3e-5 + n * m * 1e-7
    thinning = n**3 * 1e-10 if hasattr(rule, "novelty_share") else 0
    return 1e-4 + n * (n + archived) * (m + 10) * 3e-9 + thinning


def check_algorithm(algorithm: object) -> None:
    if isinstance(algorithm, type) or not callable(getattr(algorithm, "select", None)):
        raise ValueError(
            "algorithm must be an object with select(fitness, behaviors, keep, seed), "
            f"such as bdma.BDMA2(w=1.0), got {algorithm!r}"
        )
