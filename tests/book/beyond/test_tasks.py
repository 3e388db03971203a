import numpy as np
import pytest

from bdma_book.beyond import fresh_tasks


@pytest.mark.parametrize(
    "task, genes, fitness",
    [
        (fresh_tasks.terraces, [5, 6, 7, 0, 0], 2),
        (fresh_tasks.terraces, [5, 6, 7, 2, 0], 0),
        (fresh_tasks.funnels, [2.5] * 5, 0),
        (fresh_tasks.funnels, [-3] * 5, -5),
        (fresh_tasks.ripples, [0] * 6, 0),
        (fresh_tasks.rings, [1, 0] * 14, -5),  # the inner wall stops the second step
        (fresh_tasks.gears, [16, 19, 43, 49], 5.784),  # the known optimum
        (fresh_tasks.basins, [0, -1, 0, -1], -9),
        (fresh_tasks.furrows, [2.20, 1.57], 1.801),
        (fresh_tasks.tilted, [1, 2, -3], -10),
    ],
)
def test_the_held_out_tasks_have_their_known_values(task, genes, fitness):
    assert task(np.array(genes, float))[0] == pytest.approx(fitness, abs=1e-3)
