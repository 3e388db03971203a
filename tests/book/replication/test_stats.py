import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats as scipy_stats

from bdma_book.replication import stats

samples = st.lists(st.integers(0, 5), min_size=1, max_size=12)


@given(samples, samples)
def test_a12_is_the_share_of_pairs_won(a, b):
    found = stats.compare(a, b)
    assert found["estimate"] == pytest.approx(
        np.mean([(x > y) + (x == y) / 2 for x in a for y in b])
    )
    assert 0 <= found["low"] <= found["high"] <= 1 and 0 <= found["p"] <= 1


def test_the_interval_of_a12_is_scipys_bootstrap():
    a, b = np.random.default_rng(0).integers([[1], [0]], 8, size=(2, 60))
    theirs = scipy_stats.bootstrap(
        (a, b), lambda x, y: np.mean(np.sign(x[:, None] - y) + 1) / 2,
        method="percentile", vectorized=False, n_resamples=2000, rng=1,
    )  # fmt: skip
    ours = stats.compare(a, b)
    assert (ours["low"], ours["high"]) == pytest.approx(theirs.confidence_interval, abs=0.015)


def test_holm_by_hand():
    assert stats.holm([0.04, 0.01, 0.03, 0.6]) == pytest.approx([0.09, 0.04, 0.09, 0.6])


@pytest.mark.parametrize(
    "outcomes, verdict",
    [
        ("supported, supported", "holds"),
        ("supported, open", "holds in part"),
        ("supported, contradicted", "holds in part"),
        ("supported, contradicted, contradicted", "does not hold"),
        ("supported, erratum", "holds as mended"),
        ("contradicted, erratum", "does not hold"),
        ("untested", "untested"),
        ("open, contradicted", "does not hold"),
        ("open, open", "inconclusive"),
        ("supported, not run", "inconclusive"),
    ],
)
def test_the_rule_of_chapter_nine(outcomes, verdict):
    assert stats.verdict(outcomes.split(", ")) == verdict


@pytest.mark.parametrize("mean", np.arange(2.0, 11, 0.5))
def test_compatible_is_welchs_test(mean):
    values = mean + np.linspace(-3, 3, 30)
    cell = {"study": "etf", "scale": 100, "algorithm": "Novelty", "iteration": 10_000}
    ours = stats.beside_paper(pd.DataFrame(cell | {"run": range(30), "best_fitness": values}))
    test = scipy_stats.ttest_ind_from_stats(
        mean, values.std(ddof=1), 30, 6.49, 0.77 * 10**0.5, 10, equal_var=False
    )
    side = "higher" if test.statistic > 0 else "lower"
    assert ours.agreement[0] == ("compatible" if test.pvalue > 0.05 else side)


def test_comparing_means_is_welchs_test():
    a, b = np.random.default_rng(0).normal([[1], [0]], [[1], [3]], (2, 40))
    p = scipy_stats.ttest_ind(a, b, equal_var=False).pvalue
    assert stats.compare_means(a, b) == pytest.approx({"lead": a.mean() - b.mean(), "p": p})
    assert [stats.compare_means([1, 1], [x, x])["p"] for x in (1, 2)] == [1, 0]


@pytest.mark.parametrize("shift, spread, fits", [(0, 1, "both"), (3, 1, "error"), (0, 3, "mean")])
def test_a_column_check_sees_a_shift_and_a_wrong_spread(shift, spread, fits):
    """The paper's NSLC column has means near 6.15, and standard deviations near 3.7."""
    noise = np.random.default_rng(0).normal(size=(3, 300))
    rows = [
        ("etf", s, "NSLC", run, 6.15 + shift + 3.7 * spread * value)
        for s, own in zip([100, 1000, 10000], noise)
        for run, value in enumerate(own)
    ]
    table = pd.DataFrame(rows, columns=["study", "scale", "algorithm", "run", "best_fitness"])
    [found] = stats.column_checks(table).query("seeds == 'separate'").itertuples()
    assert (found.p_mean > 0.05, found.p_error > 0.05) == (fits != "error", fits != "mean")
