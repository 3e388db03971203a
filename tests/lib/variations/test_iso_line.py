import numpy as np
import pytest
import scipy.stats
from ribs.archives import GridArchive
from ribs.emitters import IsoLineEmitter
from ribs.emitters.operators import IsoLineOperator

import bdma_lib as bdma

PARENTS = np.array([[0.0, 0, 0], [1, 2, 0], [4, -1, 3]])


class Scripted:
    """Picks the parents that it is told to, and leaves the noise to a seeded generator."""

    def __init__(self, picks, seed):
        self.picks, self.normal = iter(picks), np.random.default_rng(seed).normal

    def integers(self, n):
        return next(self.picks)


@pytest.mark.parametrize("seed, pair", [(0, (0, 1)), (1, (2, 0)), (2, (1, 1))])
def test_the_same_draws_give_the_child_of_pyribs_operator(seed, pair):
    theirs = IsoLineOperator(iso_sigma=0.3, line_sigma=0.7, seed=seed).ask(
        PARENTS[[pair]].reshape(2, 1, 3)
    )
    ours = bdma.IsoLine(sigma=0.3, line_sigma=0.7)(PARENTS, Scripted(pair, seed))
    assert ours == pytest.approx(theirs[0], abs=1e-14)


def test_a_search_breeds_as_pyribs_emitter_does():
    archive = GridArchive(solution_dim=3, dims=[3], ranges=[(0, 3)], seed=0)
    archive.add(PARENTS, np.zeros(3), [[0.5], [1.5], [2.5]])
    emitter = IsoLineEmitter(archive, x0=PARENTS[0], bounds=[(-1, 4)] * 3, batch_size=4000, seed=0)
    search = bdma.Search(
        bdma.Fitness(), dimensions=3, bounds=(-1, 4), population_size=3, variation=bdma.IsoLine()
    )
    search.tell([0, 0, 0], [0, 1, 2], solutions=PARENTS)
    ours, theirs = search.ask(4000), emitter.ask()
    for direction in [*np.eye(3), [2, -1, 0]]:  # the last is across the first two parents' line
        assert scipy.stats.ks_2samp(ours @ direction, theirs @ direction).pvalue > 0.001


@pytest.mark.parametrize("name", ["sigma", "line_sigma"])
def test_a_negative_deviation_is_refused(name):
    with pytest.raises(ValueError, match=f"^{name} must be a finite number of at least 0"):
        bdma.IsoLine(**{name: -1})
