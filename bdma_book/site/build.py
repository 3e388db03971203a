"""Building the book: execute the chapters beside a copy of the sources, then make the site."""

import contextlib
import math
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import Any

import joblib
import nbformat

from bdma_book import SOURCES, parameters
from bdma_book.site.config import execution, read_config, write_config
from bdma_book.site.contents import chapters, docname, pages
from bdma_book.site.execute import Job, NotebookError, execute
from bdma_book.site.progress import Progress
from bdma_book.site.repository import find_repository
from bdma_book.site.sources import PARTS, copy_sources, find_sources
from bdma_lib import fast

VERDICT = "09_verdict"
JUDGED = {"06_four_peaks": "four_peaks", "07_etf": "etf", "08_focused_ackley": "ackley"}
PREVIEW = "Preview: built with few runs. Its numbers and verdicts are not the book's."

# For the chapters that do many runs: about how many seconds each takes in a whole build, and which
# chapters it waits for. The first compiles the accelerator, and the others share their cached runs.
FIRST = "01_stepping_stones"
SCHEDULE = {
    FIRST: (50, []),
    "05_bdma2": (5, [FIRST]),
    "06_four_peaks": (60, [FIRST]),
    "07_etf": (110, [FIRST]),
    "08_focused_ackley": (150, [FIRST]),
    VERDICT: (55, list(JUDGED)),
    "10_sensitivity": (160, [VERDICT]),
    "11_maze": (100, [FIRST]),
    "12_quality_diversity": (90, [FIRST]),
    "13_your_own_problem": (30, [FIRST]),
    "14_what_matters": (120, [VERDICT]),
    "15_scale_free": (20, [FIRST]),
    "16_following_the_stones": (60, [FIRST]),
}
BRIEF, SITE = 6, 20  # seconds for any other chapter, or one of a preview; and for the site


def assign(
    notebooks: dict[str, Path], file: dict[str, Any], flags: dict[str, Any], quick: bool = False
) -> dict[str, dict[str, Any]]:
    """Give each notebook its parameters.

    A name goes to every notebook that has it. A section of the file that is named after a
    notebook overrides that, and `flags` override both. The verdict inherits from its chapters.
    """
    loaded = {name: nbformat.read(path, as_version=4) for name, path in notebooks.items()}
    types = {name: parameters.declared(notebook) for name, notebook in loaded.items()}
    known = dict.fromkeys(key for own in types.values() for key in own)
    file = parameters.by_name("The file", file, [*known, *notebooks])
    for key in [*file, *flags]:
        parameters.check_name(key, known | (dict.fromkeys(notebooks) if key in file else {}))
    assigned = {}
    for name, notebook in loaded.items():
        given = dict(notebook.metadata.get("bdma", {}).get("quick", {})) if quick else {}
        given |= {key: value for key, value in file.items() if key in types[name]}
        given |= parameters.by_name(name, file.get(name) or {}, types[name])
        given |= {key: value for key, value in flags.items() if key in types[name]}
        try:
            for key in given:
                parameters.check_name(key, types[name])
            if parameters.is_ours(notebook):
                assigned[name] = _with_full_paths(parameters.convert_all(given, types[name]))
            else:
                assigned[name] = {k: parameters.as_given(given[k], types[name][k]) for k in given}
        except ValueError as error:
            raise ValueError(f"{name}: {error}") from None
    if VERDICT in assigned:
        _inherit(assigned)
    return assigned


def _with_full_paths(given: dict[str, Any]) -> dict[str, Any]:
    """A chapter runs in a folder of its own."""
    for key, text in given.items():
        is_path = isinstance(text, str) and (key in parameters.PATHS or Path(text).suffix)
        if is_path and os.path.isfile(path := os.path.expanduser(text)):
            given[key] = os.path.abspath(path)
        elif key in parameters.PATHS and text:
            raise ValueError(f"{key} must be a file, got {text!r}")
    return given


def _inherit(assigned: dict[str, dict[str, Any]]) -> None:
    own = assigned[VERDICT]
    for chapter, study in JUDGED.items():
        inherited = {
            k: v
            for k, v in assigned.get(chapter, {}).items()
            if k not in parameters.MACHINE and own.get(k) != v
        }
        if inherited:
            own[study] = inherited | own.get(study, {})


def run(notebook: str, file: dict[str, Any], flags: dict[str, Any], output: Path) -> Path:
    """Execute one notebook, given by its path or its name, and return the executed copy."""
    source, path = find_sources(), Path(notebook)
    notebooks = {each.stem: each for each in sorted(SOURCES.glob("notebooks/*.ipynb"))}
    notebooks |= {} if source == SOURCES else chapters(source)
    if not path.is_file():
        matches = [name for name in notebooks if path.stem in (name, *name.split("_", 1))]
        if not matches or path.name != notebook:
            raise ValueError(
                f"{notebook} is no file and no chapter. There are: {', '.join(notebooks)}"
            )
        path = notebooks[matches[0]]
    result = output / path.name
    if result.resolve() == path.resolve():
        raise ValueError(f"That would overwrite {path}; choose another --output")
    loaded = nbformat.read(path, as_version=4)
    types = parameters.declared(loaded)
    if (file or flags) and not types:
        raise ValueError(
            f"{path} has no cell tagged parameters with Python lines such as `runs = 10`"
        )
    given = assign(notebooks | {path.stem: path}, file, {})[path.stem] if file else {}
    given |= assign({path.stem: path}, {}, flags)[path.stem]
    if parameters.is_ours(loaded) and "output" in types:
        given["output"] = str(Path(given.get("output", output)).expanduser().resolve())
    is_installed = path.resolve().parent == SOURCES / "notebooks" and path.stem[:2].isdigit()
    execute([Job(path, result, given, Path.cwd() if is_installed else path.resolve().parent)])
    return result


def build(
    output: Path,
    file: dict[str, Any],
    flags: dict[str, Any],
    quick: bool = False,
    pdf: bool = False,
) -> Path:
    """Build the site in `output`/html. The last one stays until the new one is complete."""
    from bdma_book.site.pdf import find_browser, print_book

    source, output, browser = find_sources(), output.resolve(), pdf and find_browser()
    site, stage = output / "html", output / "bdma-stage"
    notebooks, config, notice = chapters(source), read_config(source), PREVIEW if quick else ""
    assigned = assign(notebooks, file, flags, quick)
    ours = [name for name in notebooks if parameters.is_ours(nbformat.read(notebooks[name], 4))]
    if any("output" in assigned[name] for name in ours):
        raise ValueError("The book keeps its results in the site: use --output, not output")
    if site.exists() and any(site.iterdir()) and not (site / ".buildinfo").exists():
        raise ValueError(f"{site} exists and is not a built book; choose another --output")
    if any(output.is_relative_to(source / part) for part in PARTS) and output.name != "_build":
        raise ValueError(f"--output must lie outside the book's sources, got {output}")
    shutil.rmtree(stage, ignore_errors=True)
    stage.mkdir(parents=True)
    copy_sources(source, stage, parts=None)
    jobs, expected = [], {}
    for name, path in notebooks.items():
        staged, (seconds, after) = stage / path.relative_to(source), SCHEDULE.get(name, (BRIEF, []))
        if settings := execution(config, path, bool(assigned[name])):
            is_ours = name in ours
            jobs.append(Job(path, staged, assigned[name], staged.parent, settings, after, is_ours))
            expected[name] = BRIEF if quick and after else seconds
        else:
            print(f"{name}: not executed, by the book's settings")
    asked = assign(notebooks, file, flags) if quick else assigned  # a preview sets `workers` itself
    at_once = min([2, joblib.cpu_count(), *(asked[name].get("workers") or 2 for name in ours)])
    if ours:  # their kernels are quiet, so this tells if an edit has turned the accelerator off
        fast.opens("evolve", math.inf)
    with contextlib.closing(Progress(expected, at_once, SITE)) as progress:
        execute(jobs, at_once, progress)
        progress.show({})
    write_config(config, stage, notice)
    _make_site(source, stage, pdf)
    if browser:
        names = [docname(page) for page in pages(source)]
        print_book(stage / "_build/html", names, str(config.get("title", "")), notice, browser)
    if site.exists():
        site.rename(stage / "previous")
    (stage / "_build/html").rename(site)
    shutil.rmtree(stage)
    return site / "index.html"


def _make_site(source: Path, stage: Path, pdf: bool) -> None:
    url, branch = find_repository(source)
    environment = os.environ | {
        "BDMA_REPOSITORY": url,
        "BDMA_BRANCH": branch,
        "BDMA_PDF": "1" if pdf else "",
    }
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    command += [str(stage), "--all", "-q"]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise NotebookError(f"Jupyter Book failed:\n{done.stdout}{done.stderr}")
    print(done.stderr.replace(str(stage), str(source)), end="", file=sys.stderr)  # its warnings
