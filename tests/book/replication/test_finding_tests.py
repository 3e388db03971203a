"""The tests behind a chapter's findings, on runs whose truth is known."""

import numpy as np
import pandas as pd
import pytest
import scipy.stats
from hypothesis import given
from hypothesis import strategies as st

from bdma_book.replication import findings
from bdma_book.replication.findings import FAILS, HOLDS, NOT_RUN, TOO_FEW

SCORES = st.lists(st.integers(0, 30), min_size=5, max_size=20).filter(lambda x: len(set(x)) > 1)


def runs(**scores):
    rows = [(name, value) for name, values in scores.items() for value in values]
    return pd.DataFrame(rows, columns=["algorithm", "best_fitness"])


@given(SCORES, SCORES, st.integers(-20, 20))
def test_one_rival_is_welchs_test(a, b, shift):
    a = np.add(a, shift)
    test = scipy.stats.ttest_ind(a, b, equal_var=False)
    expected = TOO_FEW if test.pvalue >= 0.05 else HOLDS if test.statistic > 0 else FAILS
    assert findings.beats(runs(A=a, B=b), "A", ["B"]).outcome == expected


def test_all_rivals_must_lose_and_one_that_wins_refutes():
    table = runs(A=range(10, 20), B=range(10), C=range(9, 19), D=range(20, 30))
    assert findings.beats(table, "A", ["B"]) == (HOLDS, "A: 14.5; B: 4.5")
    assert findings.beats(table, "A", ["B", "C"]).outcome == TOO_FEW
    assert findings.beats(table, "A", ["B", "C", "D"]).outcome == FAILS
    assert findings.beats(table, "A", ["E"]).outcome == NOT_RUN
    assert findings.beats(runs(A=[0] * 4, B=[9] * 4), "A", ["B"]).outcome == TOO_FEW


def test_a_lead_overall_does_not_hide_a_loss_at_one_size():
    small, large = runs(A=range(50, 60), B=range(10)), runs(A=range(10), B=range(10, 20))
    table = pd.concat([small.assign(scale=1), large.assign(scale=2)])
    assert findings.beats(table, "A", ["B"], at_each="scale") == (
        FAILS,
        "A: 54.5, 4.5; B: 4.5, 14.5",
    )


@pytest.mark.parametrize(
    "successes, total, outcome",
    [
        (9, 10, HOLDS),
        (8, 10, TOO_FEW),
        (2, 10, TOO_FEW),
        (1, 10, FAILS),
        (0, 5, TOO_FEW),
        (0, 0, NOT_RUN),
    ],
)
def test_most(successes, total, outcome):
    """Nine or more of ten, either way, has a chance of 22 in 1,024, and eight of 112."""
    assert findings.most(np.arange(total) < successes).outcome == outcome
