"""The accelerator against the definitions, bit for bit, with ties and twins."""

from dataclasses import astuple, fields, replace

import literal
import numpy as np
import pytest
from rules import ALGORITHMS, every_algorithm

import bdma_lib as bdma
from bdma_lib._helpers import digest
from bdma_lib.fast import distances, landscapes
from bdma_lib.fast.accelerator import TESTED, is_compilable, should_accelerate

TIES = ["random", "oldest", "newest"]
DOMAINS = [
    bdma.FourPeaks(sigma=9),
    bdma.ETF(sigma=0.3),
    bdma.ETF(toe_length=2.5, inward_toes=True),
    bdma.ETF(s=3, toe_length=0.3, diagonal_reach=0.4, toe_width=1, vector_behavior=True),
    bdma.ETF(sealed=True),
    bdma.FocusedAckley(dimensions=13),
    bdma.FocusedAckley(dimensions=4, plane_behavior=True, radius="root_of_sum"),
    bdma.Arm(dimensions=9),
    bdma.Sphere(dimensions=9, sigma=9),  # many genes are clipped, which makes ties
    bdma.Maze(),
]


def test_these_tests_reach_all_that_is_compiled():
    assert {type(algorithm).__name__ for algorithm in ALGORITHMS} == set(TESTED["rules"])
    assert {digest.file_of(domain.formula()[0]) for domain in DOMAINS} == set(TESTED["landscapes"])
    assert all(map(is_compilable, DOMAINS)) and should_accelerate("select", 999)


@every_algorithm
def test_select(algorithm, both_ways):
    for seed in range(120):
        f, b = literal.population(seed)
        b = b / 10 if seed % 4 else b  # tenths give distances that differ only by rounding
        rule = replace(algorithm, ties=TIES[seed % 3])
        for keep in {len(f) - 1, len(f) // 2, 1}:
            plain, fast = both_ways(rule.select, f, b, keep, seed=seed)
            assert plain.tolist() == fast.tolist(), (seed, keep)


@every_algorithm
@pytest.mark.parametrize("m, seed", [(3, 0), (4, 1)])
def test_select_among_too_many_for_a_table(algorithm, m, seed, both_ways):
    f, b = literal.population(seed, n=distances.TABLE_UP_TO + 20, m=m)
    rule = replace(algorithm, k=40) if getattr(algorithm, "k", 0) > 40 else algorithm
    plain, fast = both_ways(rule.select, f, b, 250, seed=1)
    assert plain.tolist() == fast.tolist()


@pytest.mark.parametrize("m", [1, 2, 5])
@pytest.mark.parametrize("keep", [1, 90, 1190])
def test_scale_free_looks_far_enough_along_its_axis(m, keep, both_ways):
    for seed, metric in enumerate(["euclidean", "euclidean", "manhattan", "chebyshev"]):
        f, b = literal.population(seed, n=1200, m=m)
        b = np.column_stack([np.full(1200, 7.0), b]) if seed == 1 else b
        plain, fast = both_ways(bdma.ScaleFree(metric=metric).select, f, b, keep, seed=1)
        assert plain.tolist() == fast.tolist(), seed


@pytest.mark.parametrize("scale", [1e-170, 1e-9, 0.1, 1e120])
def test_comparing_squares_loses_no_pair_at_any_scale(scale, both_ways):
    """Whole numbers put many pairs right on the edge of a cone."""
    for seed, w in enumerate([1, 0.5, 0, 30]):
        f, b = literal.population(seed, n=400, m=8)
        rule = bdma.BDMA2(w=w / scale)
        plain, fast = both_ways(rule.select, f, (b + 1000) * scale, 200, seed=1)
        assert plain.tolist() == fast.tolist(), seed


@pytest.mark.parametrize("domain", [bdma.Arm(), bdma.FocusedAckley()], ids=str)
def test_a_run_too_large_for_a_table(domain, both_ways):
    settings = {"population_size": distances.TABLE_UP_TO + 5, "iterations": 25}
    plain, fast = both_ways(bdma.run, bdma.BDMA2a(), domain, **settings)
    assert all_of(plain) == all_of(fast)


@every_algorithm
@pytest.mark.parametrize(
    "size, batch, steps", [(10, 1, 200), (3, 1, 40), (9, 4, 40), (300, 110, 5)]
)
@pytest.mark.parametrize("seed", [0, 1])
def test_a_search_with_an_archive(algorithm, size, batch, steps, seed, both_ways):
    rule = replace(algorithm, p_add=0.3) if hasattr(algorithm, "p_add") else algorithm

    def survivors():
        search = bdma.Search(rule, population_size=size)
        for step in range(steps):
            search.ask(batch)
            search.tell(*literal.population(seed + 2 * step, n=batch, m=2))
            yield search.solutions.tolist()

    plain, fast = both_ways(lambda: list(survivors()))
    assert plain == fast


def all_of(result):
    arrays = result.best_solution, result.solutions, result.fitness, result.behaviors
    arrays += result.best_behavior, *map(np.array, astuple(result.record) if result.record else ())
    return result.best_fitness, result.history.to_csv(), *(array.tobytes() for array in arrays)


@every_algorithm
def test_a_run_on_every_domain(algorithm, both_ways):
    rule = replace(algorithm, p_add=0.1) if hasattr(algorithm, "p_add") else algorithm
    for seed, domain in enumerate(DOMAINS):
        size, iterations = (2, 2) if isinstance(domain, bdma.Maze) else (3 + 3 * seed, 200)
        settings = {"population_size": size, "mutation_rate": 0.5 if seed % 2 else 1, "seed": seed}
        rule, settings["record"] = replace(rule, ties=TIES[seed % 3]), seed % 4 != 2
        plain, fast = both_ways(bdma.run, rule, domain, iterations=iterations, **settings)
        assert all_of(plain) == all_of(fast), domain


@pytest.mark.parametrize("rule", [bdma.NSLC(p_add=0.9), bdma.MapElites(bin_size=1e-6)], ids=str)
def test_a_run_that_outgrows_its_arrays(rule, both_ways):
    plain, fast = both_ways(bdma.run, rule, bdma.ETF(), iterations=1100, record=True)
    assert all_of(plain) == all_of(fast)


@pytest.mark.parametrize("domain", DOMAINS, ids=str)
def test_a_landscape(domain):
    count = 8 if isinstance(domain, bdma.Maze) else 2000
    xs = np.random.default_rng(0).exponential(0.5, (count, domain.dimensions))
    xs *= {"FourPeaks": 99, "ETF": 4, "Maze": np.resize([1, -2, 2, -1, -1], 54)}.get(
        type(domain).__name__, 1
    )
    rngs = np.random.default_rng(0), np.random.default_rng(0)
    for x in xs:
        plain = domain.landscape(x, rngs[0])
        fast = landscapes.evaluate(*domain.formula(), x, rngs[1])
        assert np.array_equal(np.hstack(plain), np.hstack(fast), equal_nan=True)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
def test_the_order(metric, both_ways):
    def answers(f, b, w):
        yield from bdma.domination_ranks(f, b, w, metric)
        yield bdma.BDMA2a(metric=metric).adapted_w(f, b)

    for seed in range(60):
        f, b = literal.population(seed, n=1001 if seed < 2 else None, m=1 + seed // 5)
        plain, fast = both_ways(lambda *given: list(answers(*given)), f, b, seed % 5 / 2)
        assert plain == fast, seed


def test_every_field_of_a_result(both_ways):
    plain, fast = both_ways(bdma.run, bdma.BDMA2a(), bdma.ETF(sealed=True), iterations=200)
    assert plain.last_failure and plain.history.equals(fast.history)
    for name in {field.name for field in fields(plain)} - {"_columns", "search"}:
        assert np.array_equal(getattr(plain, name), getattr(fast, name)), name
