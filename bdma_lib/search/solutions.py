"""How solutions are held: as rows of real numbers, or else as objects in an array of one axis."""

import copy
import pickle
from collections.abc import Mapping, Sequence, Set
from typing import Any

import numpy as np

from bdma_lib import checks
from bdma_lib.core.evolve import Genes


def first_ones(initial: Any, genes: Genes, may_be_objects: bool) -> Any:
    """Check `initial`. Whether it holds vectors or objects decides that for the whole search."""
    low, high = genes.low, genes.high
    if initial is not None and may_be_objects:
        given = objects("initial", initial)
        is_single = len(given) == len(low) and all(isinstance(x, float) for x in given)
        if not (is_single or all(_is_vector(x, len(low)) for x in given)):
            return given
        initial = given.tolist()
    known = checks.solutions("initial", [] if initial is None else initial, len(low))
    if len(outside := np.argwhere((known < low) | (known > high))):
        row, gene = outside[0]
        raise ValueError(
            f"initial must lie within the bounds, but gene {gene} of row {row} is "
            f"{known[row, gene]}, outside ({low[gene]}, {high[gene]})"
        )
    return known


def _is_vector(x: Any, genes: int) -> bool:
    is_row = isinstance(x, list) or (isinstance(x, np.ndarray) and x.ndim == 1)
    return is_row and len(x) == genes and all(isinstance(v, float | np.floating) for v in x)


def objects(name: str, values: Any) -> Any:
    """An array of copies, into which NumPy has not looked."""
    if isinstance(values, str | bytes | Mapping | Set) or not np.iterable(values):
        raise ValueError(f"{name} must be a list of solutions, got {values!r}")
    rows = values.to_numpy() if hasattr(values, "to_numpy") else values  # or a table gives labels
    return np.fromiter(map(copied, rows), dtype=object)


def copied(x: Any) -> Any:
    return x.copy() if type(x) is np.ndarray and x.dtype != object else copy.deepcopy(x)


def handed_out(rows: Any) -> Any:
    """Copies for the user: one array if they are arrays that stack, and otherwise a list."""
    if rows.dtype != object:
        return rows.copy()
    return np.stack(rows) if _stack(rows) else [copied(x) for x in rows]


def _stack(rows: Any) -> bool:
    is_numeric = all(type(x) is np.ndarray and x.dtype != object for x in rows)
    return is_numeric and len({(x.shape, x.dtype) for x in rows}) == 1


def as_parents(rows: Any) -> Any:
    """Like `handed_out`, but an object is copied only if the variation looks at it."""
    return handed_out(rows) if rows.dtype != object or _stack(rows) else Parents(rows)


class Parents(Sequence[Any]):
    def __init__(self, rows: Any) -> None:
        self.rows, self.is_copy = rows.copy(), np.zeros(len(rows), dtype=bool)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: Any) -> Any:
        for i in np.ravel(np.arange(len(self))[which]):
            if not self.is_copy[i]:
                self.rows[i], self.is_copy[i] = copied(self.rows[i]), True
        return self.rows[which]

    def __array__(self, *_: Any, **__: Any) -> Any:  # for `rng.choice`
        return self[:]


def key(x: Any) -> bytes | str:
    """The same for a solution and its copies."""
    if type(x) is np.ndarray and x.dtype != object:
        return x.tobytes()
    try:
        return pickle.dumps(copied(x))
    except (pickle.PicklingError, AttributeError, TypeError):  # such as a tree that holds a lambda
        return repr(x)


def text(x: Any) -> str:
    return repr(x.tolist() if isinstance(x, np.ndarray) else x)
