"""What must hold for every kind of solution, of variation and of evaluation."""

import dataclasses
import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bdma_lib as bdma


@dataclasses.dataclass
class Design:
    sizes: list


# For each kind of solution: how to make one from three numbers, and how to get them back.
KINDS = {
    "array": (np.array, list),
    "list": (list, list),
    "float32": (lambda v: np.array(v, np.float32), list),
    "whole numbers": (lambda v: np.rint(v).astype(int), list),
    "mixed list": (lambda v: [round(v[0]), *v[1:]], list),
    "tuple": (tuple, list),
    "dict": (lambda v: dict(zip("abc", v)), lambda x: list(x.values())),
    "text": (lambda v: " ".join(map(str, v)), str.split),
    "object": (lambda v: Design(list(v)), lambda x: x.sizes),
}


def numbers(kind, x):
    return np.array(KINDS[kind][1](x), dtype=float)


class Annealed:
    """A variation with a state, whose steps often leave the bounds."""

    def __init__(self, kind, cooling):
        self.kind, self.cooling, self.step = kind, cooling, 2.0

    def __call__(self, solutions, rng):
        self.step *= self.cooling
        parent = numbers(self.kind, solutions[rng.integers(len(solutions))])
        return KINDS[self.kind][0]((parent + rng.normal(0, self.step, 3)).tolist())


def problem(kind, evaluation, interrupt_at=None):
    calls = itertools.count()

    def one(x):
        if next(calls) == interrupt_at:
            raise KeyboardInterrupt
        v = numbers(kind, x)
        if evaluation == "scribbling" and isinstance(x, np.ndarray | list):
            x[0] = 99
        return (np.nan if evaluation == "failing" and v[2] < 0 else v @ [3, 1, 2]), v[:2]

    def batch(rows):
        fitness, behaviors = map(np.array, zip(*map(one, rows)))
        return np.ma.array(
            fitness, mask=(evaluation == "masked") & (behaviors[:, 0] < 0)
        ), behaviors

    is_batched = evaluation in ("batched", "masked")
    options = {"dimensions": 3, "bounds": (-2, 2), "skip_failures": True, "vectorized": is_batched}
    return bdma.Domain(batch if is_batched else one, **options)


def same(kind, a, b):
    assert (a.best_fitness, a.evaluations, a.failures) == (
        b.best_fitness,
        b.evaluations,
        b.failures,
    )
    assert [numbers(kind, x).tolist() for x in a.solutions] == [
        numbers(kind, x).tolist() for x in b.solutions
    ]


@settings(max_examples=200)
@given(
    kind=st.sampled_from(list(KINDS)),
    breeding=st.sampled_from(["own", "stateful", None, bdma.IsoLine(), bdma.MultiScale()]),
    evaluation=st.sampled_from(["plain", "scribbling", "failing", "batched", "masked", "threads"]),
    rule=st.sampled_from([bdma.BDMA2(w=1), bdma.Novelty(p_add=0.3), bdma.ScaleFree()]),
    batch_size=st.sampled_from([1, 3, 4]),
    interrupt_at=st.integers(0, 29),
    through_a_file=st.booleans(),
    seed=st.integers(0, 99),
)
def test_the_best_is_true_a_break_changes_nothing_and_bounds_hold(
    tmp_path_factory,
    kind,
    breeding,
    evaluation,
    rule,
    batch_size,
    interrupt_at,
    through_a_file,
    seed,
):
    is_own = isinstance(breeding, str)
    kind = kind if is_own else "array"

    def variation():
        return Annealed(kind, 0.95 if breeding == "stateful" else 1) if is_own else breeding

    with warnings.catch_warnings(record=True) as heard, ThreadPoolExecutor(1) as threads:
        warnings.simplefilter("always")
        shared = {
            "batch_size": batch_size,
            "executor": threads if evaluation == "threads" else None,
        }
        first = shared | {"initial": [KINDS[kind][0]([1.0, 0.5, 0.25])], "seed": seed}
        first |= {"population_size": 6, "iterations": 24}
        whole = bdma.run(rule, problem(kind, evaluation), variation=variation(), **first)

        with pytest.raises(KeyboardInterrupt) as stop:
            bdma.run(rule, problem(kind, evaluation, interrupt_at), variation=variation(), **first)
        earlier = stop.value.search
        left = whole.evaluations - max(earlier.evaluations, 6)
        if through_a_file:
            earlier.save(earlier := tmp_path_factory.getbasetemp() / "interrupted")
        resumed = bdma.run(
            rule, problem(kind, evaluation), iterations=left, resume=earlier, **shared
        )

    assert numbers(kind, whole.best_solution) @ [3, 1, 2] == whole.best_fitness
    same(kind, resumed, whole)
    is_inside = all(abs(numbers(kind, x)).max() <= 2 for x in whole.solutions)
    assert is_inside or any("bounds will not be enforced" in str(w.message) for w in heard)
