"""What makes the book's pages: parameters, figures, claims, the build and the `bdma` command."""

from importlib.resources import files
from pathlib import Path

import bdma_lib  # noqa: F401 (it makes the released names of moved modules importable)

_PACKAGE = Path(__file__).resolve().parent

# The folder that holds notebooks/, book/ and _config.yml: inside a wheel, or else the checkout.
SOURCES = _PACKAGE / "original" if (_PACKAGE / "original").is_dir() else _PACKAGE.parent
FOR_THE_SITE = "BDMA_SITE"  # "book" or "preview", while our chapters run for `bdma book`


def bokeh_script() -> Path:
    """The file that draws our sliders' plots."""
    return Path(str(files("bokeh")), "server/static/js/bokeh.min.js")
