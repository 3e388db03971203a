"""What makes the book's pages: parameters, figures, claims, the build and the `bdma` command."""

import subprocess
from importlib.resources import files
from pathlib import Path

import bdma_lib  # noqa: F401 (it makes the released names of moved modules importable)

_PACKAGE = Path(__file__).resolve().parent

# The folder that holds notebooks/, book/ and _config.yml: inside a wheel, or else the checkout.
SOURCES = _PACKAGE / "original" if (_PACKAGE / "original").is_dir() else _PACKAGE.parent
FOR_THE_SITE = "BDMA_SITE"  # "book" or "preview" under `bdma book`, or "pages" under Jupyter Book
FROM_THE_NOTEBOOK = "BDMA_RESULTS_ADDRESS"  # the way from an executed notebook to its `output`


def bokeh_script() -> Path:
    """The file that draws our sliders' plots."""
    return Path(str(files("bokeh")), "server/static/js/bokeh.min.js")


def git(source: Path, *arguments: str) -> str:
    """What git says about this folder, or nothing if it is no repository."""
    if not (source / ".git").exists():  # a repository further up is someone else's
        return ""
    try:
        done = subprocess.run(["git", "-C", source, *arguments], capture_output=True, text=True)
    except FileNotFoundError:
        return ""
    return done.stdout.strip()
