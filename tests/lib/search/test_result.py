"""A result's tables and its picture."""

import pickle
import sys

import matplotlib.pyplot as plt
import numpy as np
import pytest

import bdma_lib as bdma


@pytest.fixture(autouse=True)
def no_window():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def of_solutions(solutions, rule=None, **settings):
    """A result that holds these solutions, each a fitness and then a behavior."""
    domain = bdma.Domain(lambda x: (x[0], x[1:]), dimensions=len(solutions[0]), sigma=1)
    settings |= {"initial": solutions, "population_size": len(solutions), "iterations": 0}
    return bdma.run(rule or bdma.Fitness(), domain, **settings)


def test_the_survivors_table_by_hand():
    table = of_solutions([[1, 0, 0], [5, 3, 4], [2, 3, 5], [2, 3, 5]], record=True).to_frame()
    assert list(table.index) == list(table.row) == [1, 2, 3, 0]
    assert list(table.fitness) == list(table.solution_0) == [5, 2, 2, 1]
    assert list(table.isolation) == [np.inf, 1, 0, 5]
    assert list(table.behavior_1) == [4, 5, 5, 0]


def test_isolation_is_by_the_algorithms_metric_also_once_pickled():
    result = of_solutions([[1, 0, 0], [5, 3, 4]], bdma.DNS(metric=lambda a, b: sum(abs(a - b))))
    assert list(pickle.loads(pickle.dumps(result)).to_frame().isolation) == [np.inf, 7]


def test_isolation_picks_out_the_four_peaks():
    table = bdma.run(bdma.BDMA2(), bdma.FourPeaks()).to_frame()
    assert list(table.query("isolation > 20").solution_0.round()) == [130, 40, 70, 10]


def test_the_best_behavior_is_kept_when_the_best_solution_is_lost(each_way):
    result = bdma.run(bdma.Novelty(), bdma.FourPeaks(), iterations=3000)
    assert result.best_fitness > result.fitness.max()
    assert (result.best_behavior == result.best_solution).all()


@pytest.mark.parametrize("domain", [bdma.FourPeaks(), bdma.Arm(), bdma.FocusedAckley()], ids=str)
@pytest.mark.parametrize("record", [False, True])
def test_the_plot(domain, record):
    result = bdma.run(bdma.BDMA2(w=1), domain, iterations=200, record=record)

    def points(held):
        return np.column_stack([held.behaviors, held.fitness])[:, :2]

    given = plt.subplots()[1]
    assert result.plot(given) is given is not result.plot()
    drawn = {line.get_label(): line.get_xydata() for line in given.lines}
    assert (given.collections[0].get_offsets() == points(result)).all()
    assert (drawn.pop("best") == [*result.best_behavior, result.best_fitness][:2]).all()
    if record:
        assert (drawn.pop("all trials") == points(result.record)).all()
        path = points(result.record)[result.record.lineage()]
        assert (drawn.pop("path to the best") == path).all()
    assert not drawn


def test_without_matplotlib_the_plot_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    with pytest.raises(ModuleNotFoundError, match="pip install matplotlib"):
        of_solutions([[1, 2]]).plot()


def test_a_run_in_which_everything_failed():
    domain = bdma.Domain(lambda x: None, skip_failures=True)
    with pytest.warns(UserWarning, match="Every evaluation failed"):
        result = bdma.run(bdma.Fitness(), domain, iterations=3, record=True)
    assert result.to_frame().empty and result.record.to_frame().fitness.isna().sum() == 23
    with pytest.raises(ValueError, match="nothing to plot"):
        result.plot()
