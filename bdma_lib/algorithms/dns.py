"""Dominated Novelty Search (Bahlous-Boldi and others, 2025, arXiv 2502.00593)."""

from dataclasses import dataclass

import numpy as np

from bdma_lib._helpers.checks import Integers
from bdma_lib.algorithms.base import Rule
from bdma_lib.core import arithmetic
from bdma_lib.core.candidates import Candidates
from bdma_lib.order.metrics import Metric


def dns(c: Candidates, keep: int, k: int, strict: bool) -> Integers:
    f = c.fitness
    fitter = f > f[:, None] if strict else f >= f[:, None]  # row i: whom candidate i looks up to
    np.fill_diagonal(fitter, False)
    scores = np.full(len(f), np.inf)
    for i in np.flatnonzero(fitter.any(axis=1)):
        scores[i] = arithmetic.mean(np.sort(c.distances[i, fitter[i]])[:k])
    best = np.flatnonzero(f == f.max())
    scores[c.highest(scores[best], 1, among=best)] = np.inf  # or its copies could all go at once
    return c.highest(scores, keep)


@dataclass(frozen=True, kw_only=True)
class DNS(Rule):
    """Dominated Novelty Search: keep those who are farthest from their k nearest fitter solutions.

    As in its authors' code, an equally fit solution counts as fitter. We add that one copy of the
    best always survives.

    Args:
        k: How many fitter neighbors count. If there are fewer, all do.
        strict: Count only strictly fitter solutions, as release 1.0 did. That lets copies fill
            flat ground.
        metric: As in `Novelty`.
    """

    k: int = 5
    strict: bool = False
    metric: Metric = "euclidean"

    def rule(self, candidates: Candidates, keep: int) -> Integers:
        return dns(candidates, keep, self.k, self.strict)
