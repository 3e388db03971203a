"""Sums in a fixed order, so that a seed gives the same result everywhere. You can skip this."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]


def joined(first: Any, second: Any) -> Any:
    """The rows of both arrays. An empty one may have any shape."""
    if not len(first):
        return second
    return np.concatenate([first, second]) if len(second) else first


def squared_distances(a: Floats, b: Floats) -> Floats:
    """From each row of `a` to each row of `b`, shape (len(a), len(b))."""

    def along(axis: int) -> Floats:
        return (a[:, axis, None] - b[:, axis]) ** 2

    # A seed's result depends on rounding, and rounding on the order of a sum. So the order is
    # fixed: an odd last axis first, and then the others in pairs.
    m = a.shape[1]
    total = along(m - 1) if m % 2 else np.zeros((len(a), len(b)))
    for axis in range(0, m - 1, 2):
        total += along(axis) + along(axis + 1)
    return total


def mean(values: Floats) -> Floats:
    """The mean of each row, summed from the left. An empty row gives 0."""
    return sum(values.T, np.zeros(values.shape[:-1])) / max(values.shape[-1], 1)
