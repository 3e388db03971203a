"""The samples that a run takes as it goes."""

import math
from typing import Any

import numpy as np

from bdma_lib.algorithms.bdma2 import BDMA2a, adapted_w
from bdma_lib.checks import Floats, Integers
from bdma_lib.search.state import State

MEASURES = ("best_fitness", "total_bin_score", "current_bin_score", "w", "failures")


class History:
    def __init__(self, when: Integers, domain: Any, state: State) -> None:
        self.when = when  # the numbers of births at which a row is written
        self.rows, self.written = np.empty((len(when), len(MEASURES))), 0
        self.bins = np.array(getattr(domain, "bins", ()), dtype=np.float64).reshape(-1, 2)
        if len(state.best_in_bin) != len(self.bins):
            state.best_in_bin = np.array(self.held_in_bins(state), dtype=np.float64)
        self.best_in_bin = state.best_in_bin  # among all solutions so far
        if state.births == when[0]:  # as when a search is resumed
            self.write(state, state.births, math.nan)

    def held_in_bins(self, state: State) -> list[float]:
        first = state.behaviors[:, :1].ravel()
        return [
            state.fitness[(low <= first) & (first <= high)].max(initial=0)
            for low, high in self.bins
        ]

    def note(self, state: State, births: int, fitness: float, behavior: Floats) -> None:
        """Take in one outcome, after its selection."""
        has_failed = math.isnan(fitness)
        for b, (low, high) in enumerate(self.bins.tolist()):
            if not has_failed and low <= behavior[0] <= high:
                self.best_in_bin[b] = max(self.best_in_bin[b], fitness)
        if births == self.when[self.written]:
            w = math.nan
            if isinstance(state.algorithm, BDMA2a) and state.candidates and not has_failed:
                w = adapted_w(state.algorithm, state.candidates)
            self.write(state, births, w)

    def write(self, state: State, births: int, w: float) -> None:
        total, current = sum(self.best_in_bin), sum(self.held_in_bins(state))
        self.rows[self.written] = state.best_fitness, total, current, w, state.failures
        self.when[self.written] = births
        self.written += 1

    def columns(self, state: State, counts_failures: bool) -> dict[str, Any]:
        """The history up to now, without the measures that this run does not have."""
        if not self.written or self.when[self.written - 1] < state.births:  # it stopped early
            self.write(state, state.births, math.nan)
        when, found = self.when[: self.written], dict(zip(MEASURES, self.rows[: self.written].T))
        if not len(self.bins):
            del found["total_bin_score"], found["current_bin_score"]
        if np.isnan(found["w"]).all():
            del found["w"]
        failures = {"failures": found.pop("failures").astype(np.int64)}
        return (
            {"iteration": when - min(when[0], state.founders)}
            | found
            | (failures if counts_failures else {})
        )
