"""The reading of the paper that is fitted to its tables. The library's defaults follow its text."""

from dataclasses import is_dataclass, replace
from typing import Any, TypeVar

Settings = TypeVar("Settings")

FITTED: dict[str, Any] = {
    "toe_length": 2.5,  # chapter 7 tells how these were found
    "diagonal_reach": 0.25,
    "inward_toes": True,
    "vector_behavior": True,
    "ties": "newest",
    "radius": "root_of_sum",  # and chapter 8 this one
}


def fitted(original: Settings) -> Settings:
    """Return a copy of one of our domains or algorithms, under the book's fitted reading.

    >>> import bdma_lib as bdma
    >>> print(bdma.fitted(bdma.ETF()))
    ETF(toe_length=2.5, diagonal_reach=0.25, vector_behavior=True, inward_toes=True)
    >>> print(bdma.fitted(bdma.FocusedAckley()), bdma.fitted(bdma.BDMA2(w=0.005)))
    FocusedAckley(radius='root_of_sum') BDMA-2(ties='newest', w=0.005)
    """
    if not is_dataclass(original) or isinstance(original, type):
        raise ValueError(f"fitted needs an object such as bdma.ETF(), got {original!r}")
    return replace(original, **{name: FITTED[name] for name in FITTED if hasattr(original, name)})
