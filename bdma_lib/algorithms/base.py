"""What every algorithm offers, and what the library's own have in common."""

import functools
import math
import warnings
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.typing import ArrayLike

from bdma_lib import checks, digest, fast
from bdma_lib.algorithms import by_select
from bdma_lib.checks import Floats, Integers, Seed
from bdma_lib.core.candidates import TIES, Candidates, NoveltyArchive
from bdma_lib.order.metrics import check_metric, measure_for
from bdma_lib.settings import Settings, label


class Algorithm(Protocol):
    """Any object with this one method runs through `run`, `experiment`, `Search` and `Archive`."""

    def select(self, fitness: Any, behaviors: Any, keep: int, seed: Any = None) -> ArrayLike:
        """Return the indices of at most `keep` survivors.

        A search passes fitness as (n,), behaviors as (n, m) with the newcomers last, and a
        whole number as the seed.
        """


@dataclass(frozen=True, kw_only=True)
class Rule(Settings):
    """A ranking rule. Subclass it and write `rule`, to get distances and the novelty archive.

    Give your class a `p_add` if it wants an archive, and a `metric` if not the Euclidean one.

    >>> import numpy as np
    >>> import bdma_lib as bdma
    >>> class Loneliest(bdma.Rule):
    ...     p_add = 0.05  # the chance that a child joins the archive
    ...     def rule(self, candidates, keep):
    ...         nearest = np.sort(candidates.distances)[:, 1]  # column 0 is the candidate itself
    ...         return candidates.highest(nearest, keep)
    >>> len(bdma.run(Loneliest(), bdma.FourPeaks(), iterations=100).solutions)
    20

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
        """Return the indices of at most `keep` of the `Candidates`, in any order."""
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
        if selection := by_select.under_way.get():
            if keep and selection.is_unchanged(self, fitness, behaviors, seed):
                selection.reached_the_rule = True
                kept = self.survivors(selection.candidates, keep, selection.settled)
                return np.sort(selection.by_age.argsort()[kept])
            if getattr(self, "p_add", 0):
                warnings.warn(
                    f"{self} is running without its novelty archive, because "
                    f"{label(selection.algorithm)} calls its select indirectly or with changed "
                    "arguments. To keep the archive, subclass it or bdma.Rule and write "
                    "rule(self, candidates, keep). To do without, set p_add=0.",
                    stacklevel=2,
                )
        f, b = checks.population(fitness, behaviors)
        if keep == 0 or len(f) == 0 or (keep >= len(f) and not self.grows):
            return np.arange(min(keep, len(f)))
        index = np.argsort(-f)  # the accelerator is quickest with the fittest first
        candidates = candidates_of(self, f[index], b[index], index, checks.generator(seed))
        return np.sort(index[self.survivors(candidates, keep, settled=0)])

    def survivors(self, candidates: Candidates, keep: int, settled: int) -> Integers:
        """Call `rule` or its compiled version. The first `settled` survived the last selection."""
        (n, m), archived = candidates.behaviors.shape, len(candidates.archive.fitness)
        keep, seconds = min(keep, n), seconds_to_select(self, n, archived, m, settled)
        numbers = 4 * n * (n + archived) if hasattr(self, "metric") else 0  # four tables of pairs
        if seconds and 8 * numbers > checks.MOST_BYTES:
            seconds = math.inf
        if seconds and (compiled := fast.choose("select", seconds)):
            return compiled.survivors(settings_of(self), candidates, keep, settled)
        if 8 * numbers > checks.MOST_BYTES:
            checks.fits_in_memory(f"Without the accelerator, {n:,} candidates", numbers)
        if _name_of_ours(type(self).rule):
            return self.rule(candidates, keep)
        f, b = candidates.fitness.copy(), candidates.behaviors.copy()
        answer = self.rule(replace(candidates, fitness=f, behaviors=b), keep)
        return checks.survivors(self, "rule", answer, keep, n)


def candidates_of(rule: Rule, f: Floats, b: Floats, born: Integers, rng: Any) -> Candidates:
    """Candidates that have no past."""
    check_metric(metric := getattr(rule, "metric", "euclidean"))
    measure, tie_seed = measure_for(metric), int(rng.integers(2**53))
    return Candidates(f, b, born.astype(np.int64), NoveltyArchive(), tie_seed, rule.ties, measure)


@functools.cache
def _name_of_ours(method: Any) -> str:
    """The class of ours whose `rule` this is, or nothing if a user wrote it."""
    return method.__qualname__.removesuffix(".rule") if digest.is_ours(method) else ""


def settings_of(rule: Rule) -> dict[str, Any]:
    """For the accelerator: the name of the rule, and its settings without those of a subclass."""
    owner = next(kind for kind in type(rule).__mro__ if "rule" in vars(kind))
    return {"rule": owner.__name__} | {f.name: getattr(rule, f.name) for f in fields(owner)}


def seconds_to_select(rule: Rule, n: int, archived: int, m: int, settled: int) -> float:
    """Roughly how long the plain rule takes, or 0 if the accelerator cannot help."""
    is_compiled = _name_of_ours(type(rule).rule) in fast.TESTED["rules"]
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
