"""The record of a search as its user sees it: every evaluation, and who descends from whom."""

import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from bdma_lib._helpers import checks
from bdma_lib._helpers.checks import Floats, Integers

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Record:
    """Every solution that a search has evaluated. Row i of each array is the i-th of them.

    Attributes:
        solutions: Shape (n, dimensions), or (n,) if they are objects such as lists or strings.
        fitness: Shape (n,). It is NaN where the evaluation failed.
        behaviors: Shape (n, m), and likewise NaN for a failure.
        parents: Shape (n, 2): the rows of each solution's parents, or -1 for none or unknown.
        donors: Shape (n, dimensions): for each gene, the row of the parent that gave it, or -1.
        deleted: Shape (n,): the row at whose selection each solution left the population, or -1
            if it is alive. A batch is selected at its last row. A failure has its own row.
        survivors: The rows that are alive, in the order of the search's `solutions`.
        best: The row of the search's `best_solution`, or -1 if there is none.

    >>> import bdma_lib as bdma
    >>> record = bdma.run(bdma.BDMA2(), bdma.FourPeaks(), record=True).record
    >>> ancestors = record.lineage()
    >>> record.solutions[ancestors[[0, -1]], 0].round().tolist()  # from the start to the top
    [1.0, 130.0]
    """

    solutions: Any
    fitness: Floats
    behaviors: Floats
    parents: Integers
    donors: Integers
    deleted: Integers
    survivors: Integers
    best: int

    def __len__(self) -> int:
        return len(self.fitness)

    def __repr__(self) -> str:
        return f"<Record of {len(self):,} evaluations>"

    def lineage(self, row: int | None = None, gene: int = 0) -> Integers:
        """Return the rows from a founder to `row`, each the parent that gave this gene to the next.

        The line starts later than a founder if an ancestor's parents are unknown.

        Args:
            row: Where the line ends. The default is the best solution.
            gene: Which gene to follow through each crossover.
        """
        if self.best < 0 and row is None:
            raise ValueError("There is no best solution to trace, since no evaluation succeeded")
        row = self.best if row is None else checks.whole("row", row, 0, len(self) - 1)
        gene = checks.whole("gene", gene, 0, self.donors.shape[1] - 1)
        rows = ancestors(self, row, gene)
        if (self.donors[rows[1:], gene] < 0).any():
            warnings.warn(
                f"Your variation took two parents, and we cannot know which gave gene {gene}. "
                "There this line follows the one that it took first.",
                stacklevel=2,
            )
        return rows

    def to_frame(self) -> "pd.DataFrame":
        """Return a table of all evaluations, whose index is the row."""
        columns = {"fitness": self.fitness, "behavior": self.behaviors, "parent": self.parents}
        columns |= {"deleted": self.deleted, "solution": self.solutions}
        return as_table(columns).rename_axis("row")


def ancestors(record: Record, row: int, gene: int) -> Integers:
    """Follow a gene back. Where its donor is unknown, take the first parent."""
    rows = []
    while row >= 0:
        rows.append(row)
        donor = record.donors[row, gene]
        row = donor if donor >= 0 else record.parents[row, 0]
    return np.array(rows[::-1], dtype=np.int64)


def as_table(arrays: dict[str, Any]) -> "pd.DataFrame":
    """An array of vectors gets a numbered column for each element. Anything else gets one."""
    import pandas as pd  # only here, so that a run needs nothing but NumPy

    columns: dict[str, Any] = {}
    for name, values in arrays.items():
        if values.ndim == 2:
            columns |= {f"{name}_{i}": column for i, column in enumerate(values.T)}
        else:
            columns[name] = values if values.ndim == 1 else list(values)
    return pd.DataFrame(columns)
