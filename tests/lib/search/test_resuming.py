"""A resumed search keeps its settings, and knows its problem."""

import functools
import warnings

import pytest

import bdma_lib as bdma

PEAKS = bdma.FourPeaks()


@pytest.mark.parametrize(
    "first, then, cause",
    [
        ({"population_size": 50}, {"population_size": 20}, "population_size"),
        ({"mutation_rate": 0.2}, {"mutation_rate": 1.0}, "mutation_rate"),
    ],
)
def test_a_default_value_that_is_given_counts_as_given(first, then, cause):
    search = bdma.run(bdma.BDMA2(), PEAKS, iterations=5, **first).search
    with pytest.raises(ValueError, match=cause):
        bdma.run(bdma.BDMA2(), PEAKS, resume=search, **then)
    whole = bdma.run(bdma.BDMA2(), PEAKS, iterations=9, **first)
    resumed = bdma.run(bdma.BDMA2(), PEAKS, iterations=4, resume=search)
    assert (resumed.solutions == whole.solutions).all()


@pytest.mark.parametrize("capped", [False, True])
def test_a_cap_can_be_neither_added_nor_lifted(capped):
    search = bdma.run(bdma.MapElites(capped=capped), PEAKS, iterations=5).search
    with pytest.raises(ValueError, match="capped"):
        bdma.run(bdma.MapElites(capped=not capped), PEAKS, resume=search)


def bowl(x, depth=1):
    return -depth * x @ x, x


def scaled(factor):
    calls = 0

    def evaluate(x):
        nonlocal calls
        calls += 1
        return factor * x[0], x

    return bdma.Domain(evaluate)


@pytest.mark.parametrize(
    "first, same, other",
    [
        (bdma.ETF(s=100), bdma.ETF(s=100.0), bdma.ETF(s=10_000)),
        (bdma.Domain(bowl), bdma.Domain(bowl, name="mine"), bdma.Domain(lambda x: (x[0], x))),
        (
            bdma.Domain(lambda x: (x[0], x)),
            bdma.Domain(lambda x: (x[0], x)),
            bdma.Domain(lambda x: (x[1], x)),
        ),
        (scaled(1), scaled(1), scaled(2)),
        tuple(bdma.Domain(functools.partial(bowl, depth=depth)) for depth in (2, 2, 3)),
    ],
)
def test_another_problem_gets_a_warning(first, same, other, tmp_path):
    bdma.run(bdma.Fitness(), first, iterations=5).search.save(tmp_path / "search")
    with warnings.catch_warnings(action="error"):
        for domain in first, same:
            bdma.run(bdma.Fitness(), domain, iterations=5, resume=tmp_path / "search")
    with pytest.warns(UserWarning, match="keep their old fitness"):
        bdma.run(bdma.Fitness(), other, iterations=5, resume=tmp_path / "search")
