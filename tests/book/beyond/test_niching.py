"""Our account of the CEC 2013 niching suite, against `ioh`'s and against hand calculations."""

import numpy as np
import pandas as pd
import pytest
from commands import call

from bdma_book import SOURCES
from bdma_book.beyond import niching


@pytest.mark.parametrize("number, problem", list(niching.PROBLEMS.items()))
def test_the_known_optima_count_once_each_at_every_accuracy(number, problem):
    optima = np.array([optimum.x for optimum in niching.function(number).optima])
    domain, x = niching.domain(number), np.vstack([optima, optima])
    assert (domain.bounds.lb <= x).all() and (x <= domain.bounds.ub).all()
    assert niching.peaks_found(problem, x, domain.evaluate(x)[0]) == [len(optima)] * 5
    x = np.vstack([optima[1:], optima[1:]])
    assert niching.peaks_found(problem, x, np.full(len(x), problem.height))[0] == len(optima) - 1


@pytest.mark.parametrize(
    "x, fitness, found",
    [
        ([0, 5], [-0.05, -0.0005], [2, 1, 1, 0, 0]),
        ([0, 1], [0, 0], [1] * 5),  # exactly one radius apart is the same peak
        ([0.8, 0, 1.6], [-0.002, 0, -0.003], [2, 2, 1, 1, 1]),  # one that is hidden hides nobody
        ([0, 2, 4, 6], [0, 0, 0, 0], [3] * 5),  # never more than there are
    ],
)
def test_counting_by_hand(x, fitness, found):
    problem = niching.Problem("", dimensions=1, peaks=3, height=0, radius=1, budget=0)
    assert niching.peaks_found(problem, np.array(x)[:, None], np.array(fitness)) == found


def test_the_published_results_give_the_competitions_means():
    means = niching.summary(pd.read_csv(niching.PUBLISHED)).set_index("method")["all"]
    assert means.round(2).to_dict() == {"NMMSO": 0.82, "NEA2": 0.79, "Crowding DE": 0.57}


def test_the_script_resumes_and_repeats_a_recorded_run(tmp_path):
    file, method = tmp_path / "runs.csv", "DNS"
    pd.DataFrame([[method, 2, 0, *[0] * 5]], columns=pd.read_csv(niching.RUNS).columns).to_csv(
        file, index=False
    )
    script = SOURCES / "benchmarks/cec2013.py"
    call("python", script, "--file", file, "--methods", method, "--problems", 2, 4)
    kept, new = pd.read_csv(file).values.tolist()
    assert kept[3:] == [0] * 5 and new in pd.read_csv(niching.RUNS).values.tolist()
