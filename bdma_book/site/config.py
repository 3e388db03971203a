"""A book's _config.yml: what it says about executing notebooks, and what we add to it."""

from pathlib import Path
from typing import Any

import nbformat
import yaml

from bdma_lib import checks
from bdma_lib.files import read_text

EXECUTE = {"execute_notebooks": "force", "exclude_patterns": [], "timeout": -1}
IN_NOTEBOOK = {
    "execution_mode": "execute_notebooks",
    "execution_timeout": "timeout",
    "execution_allow_errors": "allow_errors",
    "execution_in_temp": "run_in_temp",
}


def read_config(source: Path) -> dict[str, Any]:
    path = source / "_config.yml"
    try:
        config = (yaml.safe_load(read_text(path)) if path.exists() else None) or {}
        execute = config["execute"] = EXECUTE | (config.get("execute") or {})
    except (yaml.YAMLError, AttributeError, TypeError) as error:
        raise ValueError(f"{path} must have settings such as `title: My book`: {error}") from None
    mode = execute["execute_notebooks"] or "off"  # YAML reads it as False
    checks.choice(f"{path}: execute_notebooks", mode, ("auto", "force", "cache", "inline", "off"))
    if not isinstance(patterns := execute["exclude_patterns"], list):
        raise ValueError(f"{path}: exclude_patterns must be a list, got {patterns!r}")
    return config


def execution(config: dict[str, Any], path: Path, has_parameters: bool) -> dict[str, Any] | None:
    """The settings for running a notebook, or None if Jupyter Book would not run it."""
    notebook = nbformat.read(path, as_version=4)
    own = notebook.metadata.get("mystnb", {})
    settings = config["execute"] | {name: own[k] for k, name in IN_NOTEBOOK.items() if k in own}
    mode = settings["execute_notebooks"] or "off"
    is_complete = all(cell.outputs for cell in notebook.cells if cell.cell_type == "code")
    if mode == "off" or any(map(path.match, settings["exclude_patterns"])):
        return None
    if mode == "auto" and is_complete and not has_parameters:
        return None
    return settings | notebook.metadata.get("execution", {})


def write_config(config: dict[str, Any], stage: Path, notice: str) -> None:
    """Leave to Jupyter Book only the notebooks that are written in Markdown."""
    config["execute"]["exclude_patterns"] = [*config["execute"]["exclude_patterns"], "*.ipynb"]
    config.setdefault("only_build_toc_files", True)
    sphinx = config["sphinx"] = config.get("sphinx") or {}
    sphinx["config"] = (sphinx.get("config") or {}) | {"nb_execution_raise_on_error": True}
    ours = ["sphinx-mathjax-offline", "bdma_book.site.sphinx_extension"]
    given = [name for name in sphinx.get("extra_extensions") or [] if "bdma_" not in name]
    sphinx["extra_extensions"] = list(dict.fromkeys([*given, *ours]))
    if notice:
        config.setdefault("html", {})["announcement"] = notice
    (stage / "_config.yml").write_text(yaml.safe_dump(config), encoding="utf-8")
