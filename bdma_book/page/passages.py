"""Written prose about results. Each passage is tied to a condition that the build checks."""

import ast
import json
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from bdma_book import SOURCES
from bdma_book.page.parameters import MACHINE, convert_all, types_in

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


def changed(cell: str, parameters: Mapping[str, Any], scope: dict[str, Any]) -> list[str]:
    """The parameters that differ from the defaults which this cell declares."""
    defaults = {name: eval(code, scope) for name, code in _defaults(cell).items()}
    given = {name: value for name, value in parameters.items() if name not in MACHINE}
    defaults = convert_all({name: defaults[name] for name in given}, types_in(cell))
    return [name for name in given if given[name] != defaults[name]]


def has_other_defaults(chapter: str, cell: str) -> bool:
    """Is this a copy of one of our chapters, in whose parameters cell a value was edited?"""
    path = SOURCES / "notebooks" / f"{chapter}.ipynb"
    cells = json.loads(path.read_bytes())["cells"] if path.is_file() else []
    tagged = [c["source"] for c in cells if "parameters" in c["metadata"].get("tags", [])]
    ours, theirs = _defaults("".join(sum(tagged, []))), _defaults(cell)
    return any(ours.get(name, code) != code for name, code in theirs.items() if name not in MACHINE)


def _defaults(cell: str) -> dict[str, str]:
    lines = [line for line in ast.parse(cell).body if isinstance(line, ast.AnnAssign)]
    return {ast.unparse(line.target): ast.unparse(line.value or line.target) for line in lines}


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
