"""Breeding of the user's own, and solutions that are no vectors of reals."""

import itertools
import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bdma_lib as bdma

RULE = bdma.ScaleFree()
QUIET = {"runs": 2, "iterations": 60, "workers": 1, "progress": False}
CITIES = np.exp(2j * np.pi * np.arange(12) / 12)


def bowl(x):
    return -float(x @ x), x


BOWL = bdma.Domain(bowl, dimensions=3, bounds=(-5, 5))


def nudge(solutions, rng):
    child = rng.choice(solutions)
    child[rng.integers(len(child))] += rng.choice([-1, 1])
    return child


def tour_length(tour):
    return -abs(CITIES[tour] - np.roll(CITIES[tour], 1)).sum(), [tour.index(0), tour.index(6)]


def swap(solutions, rng):
    tour, (i, j) = solutions[rng.integers(len(solutions))], rng.integers(12, size=2)
    tour[i], tour[j] = tour[j], tour[i]
    return tour


def spelling(word):
    return sum(a == b for a, b in zip(word, "abba")) - abs(len(word) - 4), len(word)


def retype(solutions, rng):
    word = rng.choice(solutions)
    i = rng.integers(len(word) + 1)
    return word[:i] + "ab"[rng.integers(2)] + word[i + rng.integers(2) :]


@dataclass
class Sum:
    terms: list

    def __float__(self):
        return float(sum(map(float, self.terms)))


def near_nine(tree):
    return -abs(float(tree) - 9), len(tree.terms)


def graft(solutions, rng):
    tree, other = rng.choice(solutions, 2)
    tree.terms.append(Sum(other.terms[:1]) if rng.random() < 0.5 else 1)
    return tree


KINDS = {
    "whole": (lambda x: (-abs(x - (3, 7, 12)).sum(), x), nudge, np.zeros(3, np.int32), 0),
    "tour": (tour_length, swap, [0, 7, 2, 9, 4, 11, 6, 1, 8, 3, 10, 5], -24 * np.sin(np.pi / 12)),
    "string": (spelling, retype, "b", 4),
    "tree": (near_nine, graft, Sum([1, Sum([2])]), 0),
}


def advance(search, evaluate, steps):
    for _ in range(steps):
        search.tell(*zip(*map(evaluate, search.ask(4))))
    return search


@pytest.mark.parametrize("evaluate, variation, first, best", KINDS.values(), ids=KINDS)
def test_any_kind_of_solution_is_optimized_and_stays_what_it_is(evaluate, variation, first, best):
    before, settings = repr(first), {"variation": variation, "initial": [first], "batch_size": 10}
    result = bdma.run(
        RULE, bdma.Domain(evaluate), iterations=30_000, target=best - 1e-9, **settings
    )
    assert evaluate(result.best_solution)[0] == result.best_fitness == pytest.approx(best)
    assert {type(x) for x in [result.best_solution, *result.solutions]} == {type(first)}
    assert getattr(result.best_solution, "dtype", None) == getattr(first, "dtype", None)
    assert [evaluate(x)[0] for x in result.solutions] == result.fitness.tolist()
    assert repr(first) == before


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("steps", [0, 2, 20])
def test_any_kind_resumes_from_a_checkpoint(kind, steps, tmp_path):
    evaluate, variation, first, _ = KINDS[kind]
    whole, half = (bdma.Search(RULE, variation=variation, initial=[first]) for _ in range(2))
    asked = advance(half, evaluate, steps).ask(4)
    half.save(tmp_path / "search")
    loaded = bdma.Search.load(tmp_path / "search")
    assert repr(loaded.pending) == repr(asked)
    loaded.tell(*zip(*map(evaluate, asked)), solutions=asked)
    assert loaded.pending is None
    advance(whole, evaluate, 30), advance(loaded, evaluate, 29 - steps)
    assert repr((loaded.solutions, loaded.best_solution)) == repr(
        (whole.solutions, whole.best_solution)
    )


VALUES = st.recursive(
    st.integers() | st.text(), lambda v: st.lists(v) | st.tuples(v, v), max_leaves=6
)


@given(st.lists(VALUES, min_size=1, max_size=6), st.randoms())
def test_objects_come_back_as_they_went_in_whatever_the_order_of_telling(initial, random):
    search = bdma.Search(RULE, variation=lambda solutions, rng: solutions[0], initial=initial)
    asked = search.ask(len(initial))
    assert asked == initial
    random.shuffle(asked)
    for i, x in enumerate(asked):
        assert len(search.pending) == len(asked) - i
        search.tell([i], [i], solutions=[x])
    assert (search.pending, search.solutions, search.best_solution) == (None, asked, asked[-1])


def test_an_object_can_be_evaluated_again():
    search = bdma.Search(RULE, variation=retype, initial=["a", "b"])
    search.ask(2)
    search.tell([9, 1], [0, 1])
    search.tell([0], [0], solutions=["a"], replace=True)
    assert (search.solutions, search.best_solution) == (["b", "a"], "b")


@pytest.mark.parametrize("initial", [None, [np.arange(3)], [[1, 2, 3]]], ids=repr)
def test_neither_a_variation_nor_an_evaluation_can_harm_the_survivors(initial):
    kept = []

    def vandal(solutions, rng):
        for x in [*solutions, *kept]:
            x[0] += 1
        kept[:] = [solutions[0]]
        return solutions[0]

    def evaluate(x):
        first, x[0] = x[0], 99
        return first, first

    domain = bdma.Domain(evaluate, dimensions=3)
    result = bdma.run(RULE, domain, variation=vandal, initial=initial, iterations=50, batch_size=5)
    assert [x[0] for x in result.solutions] == result.fitness.tolist()
    assert len(set(result.fitness)) > 1


@pytest.mark.parametrize("initial", [None, [[1.0, 2.0, 3.0]], np.ones((2, 3)), [0.5, 1.0, 2.0]])
def test_vectors_of_reals_are_clipped_to_the_bounds(initial):
    leap = lambda solutions, rng: solutions.mean(axis=0) + [-99, 99, 0]  # noqa: E731
    result = bdma.run(bdma.Novelty(), BOWL, variation=leap, initial=initial, iterations=1)
    assert [-5, 5] in result.solutions[:, :2].tolist()


def test_other_solutions_are_not_clipped_and_a_warning_says_so():
    with pytest.warns(UserWarning, match="bounds will not be enforced.*let nudge"):
        result = bdma.run(
            bdma.Novelty(), BOWL, variation=nudge, initial=[np.full(3, 5)], iterations=9
        )
    assert result.solutions.max() > 5


@pytest.mark.parametrize("initial", [None, [np.arange(3)]], ids=["vectors", "objects"])
@pytest.mark.parametrize("wrong", [lambda s: None, lambda s: s, lambda s: 1 / 0])
def test_a_variation_that_goes_wrong_is_named_and_the_search_is_kept(initial, wrong, each_way):
    calls = itertools.count()

    def fickle(solutions, rng):
        return wrong(solutions) if next(calls) == 40 else nudge(solutions, rng)

    with pytest.raises((ValueError, ZeroDivisionError), match="the variation fickle") as caught:
        bdma.run(RULE, BOWL, variation=fickle, initial=initial)
    done = 40 + (1 if initial else 20)
    assert caught.value.result.evaluations == done
    assert advance(caught.value.search, bowl, 2).evaluations == done + 8


@pytest.mark.parametrize("child", ["abc", [1, 2], [1, np.nan, 2], 3.0, {1: 2}], ids=repr)
def test_a_child_that_is_no_vector_of_the_domain_is_refused(child):
    with pytest.raises(ValueError, match=r"variation <lambda> must .* shape \(3,\).*initial="):
        bdma.run(RULE, BOWL, variation=lambda solutions, rng: child)


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"variation": bdma.MultiScale}, "variation must be a function"),
        ({"variation": "swap"}, "variation must be a function"),
        ({"variation": lambda x: x}, r"function of \(solutions, rng\)"),
        ({"variation": nudge, "mutation_rate": 0.5}, "mutation_rate=0.5 is for the paper's"),
        ({"variation": retype, "initial": "abba"}, "initial must be a list of solutions"),
        ({"variation": bdma.IsoLine(), "initial": ["abba"]}, "initial must hold real numbers"),
    ],
)
def test_a_bad_setting_is_refused_before_any_evaluation(settings, cause):
    for call in bdma.run, bdma.experiment:
        with pytest.raises(ValueError, match=cause):
            call(RULE, bdma.Domain(lambda x: 1 / 0), **settings)


def test_the_accelerator_uses_the_variation(both_ways):
    def to_80(solutions, rng):
        return [80 + rng.random()]

    plain, fast = both_ways(bdma.run, RULE, bdma.FourPeaks(), variation=to_80, iterations=99)
    assert plain.solutions.tolist() == fast.solutions.tolist()
    assert set(fast.solutions.astype(int).ravel()) <= {0, 80} and fast.solutions.max() > 80


@pytest.mark.parametrize(
    "rule", [RULE, bdma.NSLC(p_add=0.5), bdma.MapElites(bin_size=0.1)], ids=str
)
@pytest.mark.parametrize("variation", [nudge, bdma.IsoLine(sigma=1), bdma.MultiScale()])
def test_a_variation_gives_the_same_run_both_ways(rule, variation, both_ways):
    plain, fast = both_ways(bdma.run, rule, BOWL, variation=variation, iterations=200)
    assert plain.solutions.tolist() == fast.solutions.tolist() and plain.history.equals(
        fast.history
    )


def test_the_cache_tells_variations_and_initial_solutions_apart(tmp_path):
    def best(**settings):
        table = bdma.experiment(RULE, BOWL, cache=tmp_path, **QUIET, **settings)
        alone = bdma.run(RULE, BOWL, iterations=60, seed=table.seed[0], **settings)
        assert table.best_fitness[0] == alone.best_fitness
        return alone.best_fitness

    def shrinker(factor):
        return lambda solutions, rng: factor * solutions[0]

    cases = [{"variation": v} for v in (None, shrinker(0.1), shrinker(0.2), bdma.MultiScale())]
    cases += [{"variation": bdma.IsoLine(sigma=sigma)} for sigma in (0.1, 0.2)]
    cases += [{"initial": [[0, 0, z]]} for z in (0.01, 0.02)] + [{"batch_size": 30}]
    for _ in range(2):
        assert len({best(**case) for case in cases}) == len(cases)
    assert len(list(tmp_path.rglob("*.json.gz"))) == 2 * len(cases)


def test_objects_go_to_workers():
    job = RULE, bdma.Domain(spelling)
    settings = QUIET | {"variation": retype, "initial": ["b"], "cache": False}
    here = bdma.experiment(*job, **settings)
    assert here.equals(bdma.experiment(*job, **settings | {"workers": 2}))


def test_a_finished_run_goes_on_as_if_it_had_been_longer(each_way):
    short, long = (bdma.run(RULE, BOWL, iterations=n) for n in (100, 130))
    before = short.solutions.copy()
    for search in pickle.loads(pickle.dumps(short)).search, short.search:
        for _ in range(30):
            search.tell(*zip(bowl(search.ask()[0])))
        assert search.solutions.tolist() == long.solutions.tolist()
    assert (short.solutions == before).all()


def test_a_result_can_be_pickled_even_if_its_search_cannot():
    result = bdma.run(RULE, BOWL, variation=lambda solutions, rng: solutions[0], iterations=5)
    assert pickle.loads(pickle.dumps(result)).best_fitness == result.best_fitness


def test_a_checkpoint_of_format_3_goes_on_with_the_papers_breeding():
    def evaluate(x):
        return np.floor(x[0] / 50), np.floor(x / 10)

    new = bdma.Search(bdma.NSLC(), sigma=9)
    for _ in range(50):
        new.tell(*zip(*map(evaluate, new.ask(3))))
    old = bdma.Search.load(Path(__file__).with_name("checkpoint_format_3.pickle"))
    assert (old.pending == new.ask(2)).all() and (old.ask(9) == new.ask(9)).all()


def test_a_low_mutation_rate_repeats_parents_as_the_manual_says():
    search = bdma.Search(RULE, dimensions=5, mutation_rate=0.2, population_size=1)
    parent = search.ask()
    search.tell([0], [0])
    assert (search.ask(2000) == parent).all(axis=1).mean() == pytest.approx(0.8**5, abs=0.04)


def batched(x):
    return -abs(x).sum(axis=1), x[:, :2]


@pytest.mark.parametrize("size", [1, 7])
def test_a_vectorized_function_gets_batches_and_gives_the_same_run(size, each_way):
    shapes = []
    whole = bdma.Domain(
        lambda x: shapes.append(x.shape) or batched(x), dimensions=3, vectorized=True
    )
    single = bdma.Domain(lambda x: (-abs(x).sum(), x[:2]), dimensions=3)
    a, b = (bdma.run(RULE, d, iterations=120, batch_size=size) for d in (whole, single))
    assert a.solutions.tolist() == b.solutions.tolist() and a.history.equals(b.history)
    assert shapes == [(size, 3)] * (140 // size)


@pytest.mark.parametrize("function", [batched, lambda x: (x**2, x), lambda x: (x[:, 0], x)])
def test_a_batched_function_without_the_flag_is_told_of_it(function):
    with pytest.raises((IndexError, ValueError), match="set vectorized=True"):
        bdma.run(RULE, bdma.Domain(function))


def test_a_vectorized_function_may_fail_in_some_rows_and_be_noisy():
    seen = []

    def patchy(x, rng):
        seen.extend(x[:, 0])
        return np.where(x[:, 0] > 100, np.nan, rng.random(len(x))), x

    domain = bdma.Domain(patchy, vectorized=True, skip_failures=True)
    a, b = (bdma.run(RULE, domain, iterations=80, batch_size=10) for _ in range(2))
    assert 2 * a.failures == (np.array(seen) > 100).sum() > 0
    assert a.fitness.tolist() == b.fitness.tolist() and "x = [1" in a.last_failure


@pytest.mark.parametrize(
    "function", [lambda x: (0.0, x), lambda x: (x[1:, 0], x[1:]), lambda x: x[:, 0], lambda x: None]
)
def test_a_vectorized_function_must_answer_for_each_solution(function):
    with pytest.raises(ValueError, match=r"\(vectorized\) must .* 5 rows") as caught:
        bdma.run(RULE, bdma.Domain(function, vectorized=True), batch_size=5)
    assert len(caught.value.search.pending) == 5


def test_a_vectorized_function_takes_objects_and_no_executor():
    domain = bdma.Domain(lambda words: [list(map(len, words))] * 2, vectorized=True)
    result = bdma.run(RULE, domain, variation=retype, initial=["a"], iterations=40, batch_size=8)
    assert result.best_fitness == len(result.best_solution) > 1
    with ThreadPoolExecutor(1) as pool, pytest.raises(ValueError, match="leave out the executor"):
        bdma.run(RULE, domain, executor=pool, batch_size=8)
