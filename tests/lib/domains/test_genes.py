"""Bounds as the users of SciPy, pycma, Nevergrad and pyribs write them."""

from math import inf
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds

import bdma_lib as bdma
from bdma_lib.domains.genes import gene_limits

pytestmark = pytest.mark.filterwarnings("error")


def read(bounds, dimensions=None, start=None, sigma=0.1):
    genes = gene_limits(dimensions, bounds, sigma, start)
    return list(zip(genes.low, genes.high))


@pytest.mark.parametrize(
    "bounds, expected",
    [
        ([(-5, 5), (-5, 5)], [(-5, 5)] * 2),
        (np.array([[-5, 5], [-5, 5]]), [(-5, 5)] * 2),
        ([(-5, 5), (0, 1)], [(-5, 5), (0, 1)]),
        ([(0, 1)], [(0, 1)]),
        ([(0, 1), (-1, 2), (0, 3)], [(0, 1), (-1, 2), (0, 3)]),
        (pd.DataFrame([(0, 1), (-1, 2), (0, 3)]), [(0, 1), (-1, 2), (0, 3)]),
        (zip([0, 0, 0], [1, 2, 3]), [(0, 1), (0, 2), (0, 3)]),
        (([0, 0], [1, 2]), [(0, 1), (0, 2)]),
        ([[0, -1, 0], 4], [(0, 4), (-1, 4), (0, 4)]),
        (Bounds([0, -1], [2, 3]), [(0, 2), (-1, 3)]),
        (Bounds(0, 1), [(0, 1)] * 2),
        (SimpleNamespace(bounds=(np.array([0.0]), None)), [(0, inf)] * 2),
        (None, [(-inf, inf)] * 2),
        ([None, 3], [(-inf, 3)] * 2),
        ((-inf, inf), [(-inf, inf)] * 2),
        ([(0, None), (0, None)], [(0, inf)] * 2),
        ([(0, None), None, (-inf, 1)], [(0, inf), (-inf, inf), (-inf, 1)]),
    ],
)
def test_each_way_of_writing_bounds(bounds, expected):
    domain = bdma.Domain(lambda x: (x[0], x), bounds=bounds, start=(0, 1))
    assert read(domain.bounds, start=(0, 1)) == expected
    x, (low, high) = bdma.run(bdma.Novelty(), domain, iterations=50).solutions, zip(*expected)
    assert (low <= x).all() and (x <= high).all() and x.std(axis=0).all()


@given(st.lists(st.tuples(st.integers(-9, 9), st.integers(1, 9)), min_size=1, max_size=4))
def test_pairs_and_ends_agree(spans):
    pairs = [(low, low + width) for low, width in spans]
    assert read(Bounds(*zip(*pairs)), len(pairs)) == pairs
    assert len(pairs) == 2 or read(pairs) == read(tuple(zip(*pairs)), len(pairs)) == pairs


@pytest.mark.parametrize(
    "bounds, expected",
    [
        ([(0, 1), (2, 3)], [(0, 2), (1, 3)]),
        ([(1, 1), (2, 5)], [(1, 2), (1, 5)]),
        (([0, 1], [0, 10]), [(0, 0), (1, 10)]),
        ([(0, 1), (0, 10)], [(0, 1), (0, 10)]),  # as ends, these would freeze a gene
    ],
)
def test_two_readings_are_both_named(bounds, expected):
    with pytest.warns(UserWarning, match=r"We take low=.*, and not low=.*Bounds\(low, high\)"):
        assert read(bounds) == expected


def test_a_start_is_written_like_its_bounds():
    genes = gene_limits(2, [(-5, 5), (-5, 5)], 0.1, [(0, 1), (0, 1)])
    assert (genes.start_low.tolist(), genes.start_high.tolist()) == ([0, 0], [1, 1])


@pytest.mark.parametrize(
    "settings, cause",
    [
        ({"bounds": (0, None)}, "start must be a finite"),
        ({"bounds": (5, -5)}, "low ≤ high"),
        ({"bounds": 5}, "must be a pair"),
        ({"bounds": (np.nan, 1)}, "bounds must be finite"),
        ({"bounds": [(0, 1)] * 3, "dimensions": 4}, "each of the 4 genes"),
        ({"bounds": [(0, 1)] * 3, "sigma": [0.1, 0.1]}, "sigma must be one number or 3"),
    ],
)
def test_bad_bounds_are_refused(settings, cause):
    with pytest.raises(ValueError, match=cause):
        read(**settings)


@pytest.mark.parametrize(
    "bounds, advice",
    [
        ((0, 1e-4), "gene 0.*on a bound. Try sigma=5e-06"),
        ([(0, 1), (0, 1), (0, 1e6)], r"gene 2.*hardly move. Try sigma=\[0.1, 0.1, 50000.0\]"),
    ],
)
def test_an_unfit_sigma_is_named_with_one_that_fits(bounds, advice):
    with pytest.warns(UserWarning, match=f"sigma=0.1 does not suit {advice}"):
        bdma.run(bdma.Fitness(), bdma.Domain(lambda x: (0, x), bounds=bounds), iterations=1)
