"""Written prose about results. Each passage is tied to a condition that the build checks."""

import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from bdma_book import SOURCES
from bdma_book.parameters import MACHINE

SAMPLING = ("runs", "seed")  # parameters that change only how well we know a result
NOTE = "*The book's comment is left out here, since it may not fit a run with these parameters.*"


class StalePassage(AssertionError):
    """With the book's own parameters, a passage no longer describes the results."""


class Conditions(dict[str, Any]):
    """Conditions by name. It is true if all of them are."""

    def __bool__(self) -> bool:
        return all(self.values())

    def broken(self) -> str:
        return listed(repr(name) for name, holds in self.items() if not holds)


def changed(chapter: str, parameters: Mapping[str, Any]) -> list[str]:
    """The parameters that differ from those of the book's own copy of the chapter."""
    defaults: dict[str, Any] = {}
    path = SOURCES / "notebooks" / f"{chapter}.ipynb"
    if path.is_file():
        for cell in json.loads(path.read_bytes())["cells"]:
            if "parameters" in cell["metadata"].get("tags", []):
                exec("".join(cell["source"]), defaults)
    return [
        name
        for name, value in parameters.items()
        if name not in MACHINE and (name not in defaults or defaults[name] != value)
    ]


def lookup(values: "pd.Series[Any]") -> dict[Any, Any]:
    """A dict that gives NaN for a cell that was not run, so that a condition on it is false."""
    return defaultdict(lambda: math.nan, values.to_dict())


def listed(items: Iterable[Any], nothing: str = "none") -> str:
    """Join words as a sentence does.

    >>> listed("abc"), listed("a"), listed("")
    ('a, b and c', 'a', 'none')
    """
    *first, last = [str(item) for item in items] or [nothing]
    return f"{', '.join(first)} and {last}" if first else last
