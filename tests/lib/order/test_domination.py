import math

import literal
import moocore
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import distance

import bdma_lib as bdma
from bdma_lib.order.metrics import distances

pytestmark = pytest.mark.usefixtures("each_way")

METRICS = {
    "euclidean": literal.distance,
    "manhattan": distance.cityblock,
    "chebyshev": distance.chebyshev,
}
solutions = st.lists(st.tuples(*[st.integers(-9, 9)] * 3), min_size=1, max_size=12).map(np.array)


def same_bin(a, b):
    return 0 if (a == b).all() else math.inf


@pytest.mark.parametrize("metric", METRICS)
def test_effect_ranks_and_critical_w_are_the_definitions(metric):
    d = METRICS[metric]
    for seed in range(60):
        (f, b), w = literal.population(seed), [0, 0.5, 1, 3, 0.1][seed % 5]
        everyone = range(len(f))
        effect = [[f[x] - f[y] - w * d(b[x], b[y]) for y in everyone] for x in everyone]
        np.testing.assert_allclose(bdma.domination_effect(f, b, w, metric), effect, atol=1e-12)
        assert bdma.domination_ranks(f, b, w, metric).tolist() == literal.ranks(f, b, w, d)
        assert bdma.domination_ranks(f, b, w, d).tolist() == literal.ranks(f, b, w, d)
        with np.errstate(divide="ignore"):
            slopes = [
                [(f[y] - f[x]) / d(b[x], b[y]) for y in everyone if f[y] > f[x]] for x in everyone
            ]
        steepest = [max(row, default=-math.inf) for row in slopes]
        np.testing.assert_allclose(bdma.critical_w(f, b, metric), steepest)


@pytest.mark.parametrize("n", [50, 5000])
@pytest.mark.parametrize("w", [0, 0.25, 1, 8])
@pytest.mark.parametrize("whole", [True, False])
def test_ranks_on_a_line_are_moocores_pareto_ranks(n, w, whole):
    rng = np.random.default_rng(n)
    f, b = rng.integers(0, 60, (2, n)) if whole else rng.normal(size=(2, n))
    theirs = moocore.pareto_rank(np.column_stack([f + w * b, f - w * b]), maximise=True)
    assert (bdma.domination_ranks(f, b, w) == theirs - theirs.min()).all()


def test_the_sweep_sees_a_tiny_gain_far_from_the_origin():
    b = np.repeat(1e9 * np.arange(1000), 2)
    assert bdma.domination_ranks(np.tile([0, 1e-12], 1000), b).tolist() == [1, 0] * 1000


@given(solutions, st.sampled_from([0, 0.5, 1, 4]))
def test_the_front_is_where_w_exceeds_the_critical_w(rows, w):
    f, b = rows[:, 0], rows[:, 1:]
    on_front = bdma.domination_ranks(f, b, w, "manhattan") == 0
    assert (on_front == (w > bdma.critical_w(f, b, "manhattan"))).all()


@given(solutions, st.sampled_from(["manhattan", "chebyshev"]))
def test_domination_is_transitive(rows, metric):
    beats = bdma.domination_effect(rows[:, 0], rows[:, 1:], 0.5, metric) >= 0
    assert beats[beats @ beats].all()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("w", [0, 1])
def test_the_zero_or_infinite_distance_gives_the_elites(w):
    f, bins = [1, 5, 3, 2], [0, 0, 1, 1]
    assert bdma.domination_ranks(f, bins, w, same_bin).tolist() == [1, 0, 0, 1]
    assert bdma.domination_effect(f, bins, w, same_bin)[1].tolist() == [4, 0, -math.inf, -math.inf]
    assert bdma.critical_w(f, bins, same_bin).tolist() == [math.inf, -math.inf, -math.inf, math.inf]


def test_any_array_of_real_numbers_serves_and_stays_untouched():
    f, b = np.array([0.0, 11, 10, 0]), np.array([0.0, 10, 11, 21])
    forms = [list, np.uint8, np.float32, lambda v: pd.Series(v, index=[9, 3, 1, 0], dtype="Int64")]
    for form in forms:
        assert bdma.domination_ranks(form(f), form(b), 1.05).tolist() == [1, 0, 0, 0]
    assert bdma.BDMA2(w=1.05, novelty_share=0).select(f, b[:, None], 3).tolist() == [1, 2, 3]
    assert (f.tolist(), b.tolist()) == ([0, 11, 10, 0], [0, 10, 11, 21])


def test_no_solutions_give_empty_arrays():
    assert bdma.domination_effect([], []).shape == (0, 0)
    for answer in bdma.domination_ranks([], []), bdma.critical_w([], []), bdma.novelty([]):
        assert answer.shape == (0,)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, np.nan], [0, 1]), "fitness .* row 1 is nan"),
        (([1, 2, 3], [[0, 0], [1, 1], [2, np.inf]]), "behaviors .* row 2"),
        (([1, 2], [0, 1, 2]), r"fitness \(2,\) and behaviors \(3,\)"),
        (([[0, 1], [2, 3]], [1, 2]), r"fitness \(2, 2\) and behaviors \(2,\).*swapped"),
        ((["1", "2"], [0, 1]), "fitness must hold real numbers"),
        (([1j, 2], [0, 1]), "fitness must hold real numbers"),
        (([1, 2], [[0], [1, 2]]), "rows of one length"),
        (([1], [0], -1), "w must"),
        (([1], [0], 1, "cosine"), "'euclidean', 'manhattan', 'chebyshev', got 'cosine'"),
        (([1, 2], [0, 1], 1, lambda a, b: -1), "metric must return"),
        (([1, 2], [0, 1], 1, lambda a, b: math.nan), "metric must return"),
    ],
)
def test_bad_input_is_named(arguments, message):
    for function in bdma.domination_effect, bdma.domination_ranks:
        with pytest.raises(ValueError, match=message):
            function(*arguments)


def test_a_huge_effect_matrix_is_refused():
    with pytest.raises(ValueError, match="1,000,000 solutions .* the limit is 4 GiB"):
        bdma.domination_effect(np.zeros(10**6), np.zeros(10**6))


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "chebyshev"])
@pytest.mark.parametrize("m", [1, 2, 5])
def test_ruling_out_cells_changes_no_critical_w(metric, m):
    rng = np.random.default_rng(m)
    smooth, coarse = rng.random((700, m)), rng.integers(6, size=(700, m)) * 1.0
    for f, b in (smooth.sum(axis=1), smooth), (rng.integers(9, size=700) * 1.0, coarse):
        rise = f - f[:, None]
        with np.errstate(all="ignore"):
            slopes = np.where(rise > 0, rise / distances(b, b, metric), -math.inf)
        assert bdma.critical_w(f, b, metric).tolist() == slopes.max(axis=1).tolist()
