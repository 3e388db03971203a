"""What a run returns, and its tables."""

import pickle
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from bdma_lib._helpers.checks import Floats, Integers
from bdma_lib.order.diversity import isolation
from bdma_lib.search.ask_tell import Search
from bdma_lib.search.checkpoints import behavior_of_best
from bdma_lib.search.plotting import plot
from bdma_lib.search.record import Record, as_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Result:
    """What a run found.

    Attributes:
        best_fitness: The best of all solutions evaluated, survivors or not.
        best_solution: That solution, shape (dimensions,), or of the kind given as `initial`.
        best_behavior: Its behavior, shape (m,).
        solutions: The final population, shape (n, dimensions), or a list of that kind.
        fitness: Its fitness, shape (n,).
        behaviors: Its behaviors, shape (n, m).
        evaluations: How many solutions were evaluated, the first population included.
        failures: How many of those were skipped, if the domain has `skip_failures`.
        last_failure: What the latest of them gave or raised, and for which solution.
        search: The `Search` as the run left it, to save or to go on with.
        record: The `Record` of every evaluation if the run had `record=True`, and otherwise None.
    """

    best_fitness: float
    best_solution: Any
    solutions: Any
    fitness: Floats
    behaviors: Floats
    _columns: dict[str, Any] = field(repr=False)
    evaluations: int | None = None
    failures: int = 0
    last_failure: str | None = None
    search: Search | None = field(default=None, repr=False)
    best_behavior: Any = None
    record: Record | None = None

    def __getstate__(self) -> dict[str, Any]:
        try:
            pickle.dumps(self.search)
        except (pickle.PicklingError, AttributeError, TypeError):  # it holds a lambda, say
            return vars(self) | {"search": None, "_isolation": self._isolation}
        return vars(self)

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if "best_behavior" not in stored:
            stored["best_behavior"] = behavior_of_best(stored)
        vars(self).update(stored)

    @cached_property
    def history(self) -> "pd.DataFrame":
        """A table of `iteration`, `best_fitness`, the domain's measures and any adapted `w`."""
        return as_table(self._columns)

    def to_frame(self) -> "pd.DataFrame":
        """Return a table of the survivors, best first.

        Its index is each one's place in `solutions`. `isolation` is the distance to the nearest
        fitter survivor, by the algorithm's metric and in the behaviors' own units. Of two that are
        equally fit, the one that stands higher in the table counts as fitter. The best has
        infinity. With a record, `row` says where each survivor is in it.
        """
        columns: dict[str, Any] = {"fitness": self.fitness, "isolation": self._isolation}
        columns |= {"behavior": self.behaviors}
        if self.record is not None:
            columns["row"] = self.record.survivors
        is_list = isinstance(self.solutions, list)
        columns["solution"] = np.fromiter(self.solutions, object) if is_list else self.solutions
        return as_table(columns).iloc[self._best_first]

    @property
    def _best_first(self) -> Integers:
        return np.argsort(-self.fitness, kind="stable")

    @cached_property
    def _isolation(self) -> Floats:
        metric = self.search.state.selector.metric if self.search else "euclidean"
        return isolation(self.behaviors[self._best_first], metric)[self._best_first.argsort()]

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the population, and with a record also every trial and the path to the best.

        With one behavior dimension, fitness is the height. With more, the axes are the first two
        dimensions and fitness is the color. This needs Matplotlib.

        Args:
            ax: Where to draw. The default is a new figure. The axes are returned.
        """
        return plot(self, ax)
