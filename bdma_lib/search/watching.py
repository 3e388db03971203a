"""Seeing which survivors a user's variation takes, without changing what it does."""

from typing import Any

import numpy as np

from bdma_lib.search.solutions import Parents


class WatchedArray(np.ndarray):
    """The survivors as an array. `taken` lists the rows that were read, or all if we lose track."""

    taken: list[int]
    original: Any = None  # stays None in an array that is made from this one

    @classmethod
    def of(cls, survivors: Any) -> "WatchedArray":
        watched = survivors.copy().view(cls)
        watched.original, watched.taken = survivors, []
        return watched

    def __getitem__(self, which: Any) -> Any:
        plain = self.view(np.ndarray)
        if self.original is not None:
            row_of_each = np.broadcast_to(np.arange(len(plain)), plain.T.shape).T
            for row in dict.fromkeys(np.ravel(row_of_each[which]).tolist()):
                if row not in self.taken and plain[row].tobytes() != self.original[row].tobytes():
                    _take_all(self)  # the rows have been moved or overwritten
                self.taken.append(row)
        return plain[which]

    def __array_finalize__(self, source: Any) -> None:  # a copy, a transpose and the like
        _take_all(source)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        _take_all(self)  # arithmetic on the whole array
        return array[()] if return_scalar else array

    def __array_function__(self, function: Any, types: Any, arguments: Any, settings: Any) -> Any:
        if function not in (np.shape, np.ndim, np.size):
            _take_all(self)
        return super().__array_function__(function, types, arguments, settings)


def _take_all(array: Any) -> None:
    if isinstance(array, WatchedArray) and array.original is not None:
        array.taken.extend(range(len(array)))


class WatchedGenerator(np.random.Generator):
    """Draws the same numbers, but its `choice` reads the survivors by index, where we see it."""

    def choice(self, a: Any, *more: Any, **settings: Any) -> Any:  # type: ignore[override]
        if isinstance(a, WatchedArray | Parents) and len(more) < 4 and not settings.get("axis"):
            chosen = a[super().choice(len(a), *more, **settings)]
            return chosen.copy() if isinstance(a, WatchedArray) else chosen
        return super().choice(a, *more, **settings)
