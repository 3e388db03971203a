"""Hashes of the library's code, which tell whether cached runs and compiled code are fresh.

Comments, docstrings, annotations and the wording of errors change no result, and no hash.
"""

import ast
import functools
import hashlib
import sys
from pathlib import Path
from types import FunctionType
from typing import Any

ROOT = Path(__file__).parent
SOURCES = {path.relative_to(ROOT).as_posix(): path.read_bytes() for path in ROOT.rglob("*.py")}
DEFINITIONS = ("core", "order", "algorithms", "domains", "variations", "search")  # the plain code


@functools.cache
def of_source(*starts: str) -> str:
    """A hash of the files whose paths start so, as they were when the library was imported."""
    outlines = ", ".join(_outline(file) for file in sorted(SOURCES) if file.startswith(starts))
    return hashlib.sha256(f"[{outlines}]".encode()).hexdigest()[:12]


def of_results() -> str:
    """A hash of all the code that can change a run."""
    return of_source(*DEFINITIONS, "checks", "fast", "experiments")


@functools.cache
def _outline(file: str) -> str:
    return ascii(_without_wording(ast.parse(SOURCES[file])))


def _without_wording(node: Any) -> Any:
    """A syntax tree as nested lists, which are the same in every version of Python."""
    if isinstance(node, list):
        return [_without_wording(part) for part in node if not _is_docstring(part)]
    if not isinstance(node, ast.AST):
        return node
    called = getattr(node.func, "attr", "") if isinstance(node, ast.Call) else ""
    if called in ("warn", "add_note") or isinstance(node, ast.Raise):
        return "a message"
    if isinstance(node, ast.JoinedStr):  # some versions of Python add empty pieces of text
        return [_without_wording(part) for part in node.values if getattr(part, "value", 0) != ""]
    fields = [(name, value) for name, value in ast.iter_fields(node) if value not in (None, [])]
    kept = [
        (name, _without_wording(v)) for name, v in fields if name not in ("annotation", "returns")
    ]
    return [type(node).__name__, *kept]


def _is_docstring(node: Any) -> bool:
    return isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)


def is_ours(thing: Any) -> bool:
    return str(getattr(thing, "__module__", "")).startswith("bdma_lib.")


def file_of(function: Any) -> str:
    return function.__module__.removeprefix("bdma_lib.").replace(".", "/") + ".py"


_names: list[tuple[Any, str]] = []  # each with the module's or the class's dict that holds it
_as_imported: list[Any] = []


def _now() -> list[Any]:
    values = [scope.get(name) for scope, name in _names]
    return [value.__code__ if type(value) is FunctionType else value for value in values]


def note_definitions() -> None:
    """Remember what the plain code's names stand for, once the library is imported."""
    watched = FunctionType | functools.cached_property | int | float | tuple
    for name, module in sys.modules.copy().items():
        if name.startswith(tuple(f"bdma_lib.{folder}." for folder in DEFINITIONS)):
            own = [v for v in vars(module).values() if isinstance(v, type) and v.__module__ == name]
            for scope in map(vars, [module, *own]):
                _names.extend((scope, key) for key in scope if isinstance(scope[key], watched))
    _as_imported.extend(_now()[len(_as_imported) :])


def is_patched() -> bool:
    """Has a definition been replaced in this process, by an assignment or by `%autoreload`?"""
    return _now() != _as_imported
