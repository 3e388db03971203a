"""Handing a run to the compiled loop."""

import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from bdma_lib.algorithms.base import Rule, seconds_to_select, settings_of
from bdma_lib.domains.base import is_compilable
from bdma_lib.search.evaluation import Evaluator
from bdma_lib.search.history import History
from bdma_lib.search.pending import Pending
from bdma_lib.search.recorder import Recorder
from bdma_lib.search.state import State
from bdma_lib.search.variation import child_by
from bdma_lib.variations.multi_scale import MultiScale

SECONDS_BETWEEN_RETURNS = 0.2  # seconds between returns to Python, for Ctrl-C and the progress bar


def seconds_to_run(state: State, domain: Any, births: int) -> float:
    """Roughly how long the plain loop takes, or 0 if the compiled one cannot stand in for it."""
    rule = state.algorithm
    has_our_select = getattr(type(rule), "select", None) is Rule.select
    is_plain = isinstance(state.variation, MultiScale) or state.initial.dtype == object
    if is_plain or not has_our_select or rule.grows != hasattr(rule, "bin_size"):
        return 0
    n, m = min(state.founders, state.size), getattr(domain, "behavior_dimensions", 1)
    selecting = seconds_to_select(rule, n + 1, int(births * state.p_add / 2), m, n)
    each = 1e-4 + domain.dimensions * 2e-6 + (domain.seconds() if is_compilable(domain) else 0)
    selections = births - max(state.founders, state.births)
    return (births - state.births) * each + selections * selecting if selecting else 0


def strides(
    compiled: Any, state: State, evaluator: Evaluator, history: History, target: float
) -> Iterator[None]:
    """Like `evolve.evolve`, but each step is many births."""
    domain, genes, births = evaluator.domain, len(state.genes.low), int(history.when[-1])
    row = np.empty(genes + 1 + state.behaviors.shape[1])
    x, outcome, pedigree = row[:genes], row[genes:], state.blank_pedigrees(1)
    waiting, idle = Pending(row[None, :genes], 1, pedigrees=pedigree), Pending()
    recorder = state.recorder or Recorder.empty(state.solutions, genes)
    record_arrays = compiled.loop.RecordArrays(*recorder.arrays(), pedigree[0])

    rng_state = None  # from before a call of the user's code that may draw, while it lasts

    def vary(*arguments: Any) -> Any:
        nonlocal rng_state
        rng_state = state.rng.bit_generator.state
        child = child_by(state.variation, state.genes, *arguments)
        rng_state = None
        return child

    def in_python() -> None:
        nonlocal rng_state
        state.pending = waiting
        rng_state = state.rng.bit_generator.state if evaluator.trial.is_noisy else None
        outcome[0], behavior = evaluator.one(x)
        state.pending, rng_state = idle, None
        if len(behavior):
            outcome[1:] = behavior

    if is_compilable(domain):
        landscape, stride = compiled.landscapes.built_in(*domain.formula()), 500
    else:
        landscape, stride = compiled.landscapes.in_python(in_python, row), 1
    arrays = history.when, history.rows, history.bins, history.best_in_bin
    settings = settings_of(state.algorithm)
    breeding = state.genes, state.mutation_rate, None if state.variation is None else vary
    while True:
        best = np.r_[state.best_fitness, state.best_solution, state.best_behavior]
        counts = np.array([history.written, state.failures])
        log = compiled.loop.Log(*arrays, target, best, counts)
        start, stop = time.perf_counter(), min(state.births + stride, births)
        try:
            compiled.evolve(state, settings, breeding, landscape, log, record_arrays, stop)
        finally:
            history.written, state.failures = log.counts.tolist()
            state.best_fitness, state.best_solution = float(best[0]), best[1 : 1 + genes]
            state.best_behavior = best[1 + genes :]
            if rng_state:
                state.note_error(state.snapshot() | {"rng_state": rng_state})
        took = max(time.perf_counter() - start, SECONDS_BETWEEN_RETURNS / 100)
        stride = min(int(stride * SECONDS_BETWEEN_RETURNS / took) + 1, 10**5)
        yield
