"""`bdma sweep`: one chapter for each value of one parameter, gathered into two tables."""

import contextlib
import os
import re
import sys
from pathlib import Path
from typing import Any

import nbformat
import pandas as pd

from bdma_book import FROM_THE_NOTEBOOK
from bdma_book.page import parameters
from bdma_book.records import record
from bdma_book.rerun import sweep_page
from bdma_book.site import processes, single_page
from bdma_book.site.execute import Job, NotebookError, execute_with_progress, our_kernels
from bdma_book.site.progress import Progress
from bdma_book.site.run import find_notebook, job_for, only_writer
from bdma_course.intake.sheets import as_csv
from bdma_lib._helpers.files import write_atomically


def sweep(
    notebook: str,
    name: str,
    values: list[str],
    file: dict[str, Any],
    flags: dict[str, Any],
    output: Path,
) -> dict[str, NotebookError]:
    """Write the tables and the page into `output`. Return the error of each value that failed."""
    jobs = _jobs(find_notebook(notebook), name, values, file, flags, output)
    failures: dict[str, NotebookError] = {}
    with only_writer(output / sweep_page.FILE):
        for stale in sweep_page.FILE, "sweep_runs.csv", "sweep_findings.csv":
            (output / stale).unlink(missing_ok=True)
        progress = Progress({job.name: 1 for job in jobs.values()}, sys.stderr, "values")
        with our_kernels(), contextlib.closing(progress.bar):
            os.environ[FROM_THE_NOTEBOOK] = "."
            processes.supervised(
                lambda: execute_with_progress([*jobs.values()], progress, failures)
            )
        done = {value: job for value, job in jobs.items() if job.name not in failures}
        pages = {value: single_page.write(job) for value, job in done.items()}
        results = {
            value: record.read(job.results)
            for value, job in done.items()
            if job.results and (job.results / record.FILE).is_file()
        }
        first = next(iter(jobs.values()))
        chapter = first.results.name if first.results else first.notebook.stem
        errors = {
            value: str(failures[job.name]) for value, job in jobs.items() if value not in done
        }
        runs = _runs(name, results, sweep_page.measure_of(chapter).table)
        found = _findings(name, results)
        write_atomically(output / "sweep_runs.csv", as_csv(runs).encode())
        write_atomically(output / "sweep_findings.csv", as_csv(found).encode())
        shared = {k: v for k, v in first.parameters.items() if k not in (name, *parameters.MACHINE)}
        gathered = sweep_page.Sweep(chapter, name, list(jobs), shared, runs, found, pages, errors)
        write_atomically(output / sweep_page.FILE, sweep_page.as_html(gathered))
    return failures


def _jobs(
    path: Path, name: str, values: list[str], file: Any, flags: dict[str, Any], output: Path
) -> dict[str, Job]:
    """A job for each value, as text. All are checked here, before the first one runs."""
    if name in flags:
        raise ValueError(f"{name} is the parameter of the sweep, so -p cannot set it too")
    if "output" in (name, *flags, *file):
        raise ValueError("A sweep gives each value a folder: use --output, not output")
    cells = nbformat.read(path, as_version=4).cells
    declaring = "\n".join(cell.source for cell in cells if parameters.declared_in(cell))
    jobs: dict[str, Job] = {}
    for given in values:
        job = job_for(path, file, flags | {name: given}, output)
        value = parameters.as_text(job.parameters[name])
        if value in jobs:
            raise ValueError(f"The values of {name} must all differ, but {value} comes twice")
        if job.results:
            with contextlib.suppress(NameError, SyntaxError):  # the defaults need the notebook
                parameters.check_together(parameters.defaults_in(declaring, {}) | job.parameters)
        folder = output / f"{len(jobs) + 1}_{name}_{_as_file_name(value)}"
        job = job_for(path, file, flags | {name: given}, folder)
        jobs[value] = job._replace(title=f"{name} = {value}")
    return jobs


def _as_file_name(value: str) -> str:
    return re.sub(r"[^\w.+-]+", "_", value)[-40:].strip("_.")


def _runs(name: str, results: dict[str, record.Results], table: str) -> pd.DataFrame:
    """The chapter's main table of runs for all values, under both readings if it has two."""
    tables = []
    for value, saved in results.items():
        own = [saved.table(table)] if table in saved.tables else []
        if own and f"{table}_fitted" in saved.tables:
            fitted = saved.table(f"{table}_fitted")
            own = [own[0].assign(reading="as printed"), fitted.assign(reading="fitted")]
        tables += [_with_column(name, value, runs) for runs in own]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=[name])


def _findings(name: str, results: dict[str, record.Results]) -> pd.DataFrame:
    """Each value's comparison with the published outcomes, and its numbers."""
    tables = []
    for value, saved in results.items():
        if saved.record["findings"]:
            table = record.read_table(saved.folder / record.COMPARISON)
            numbers = {finding["name"]: finding["numbers"] for finding in saved.record["findings"]}
            tables.append(
                _with_column(name, value, table.assign(numbers=table["name"].map(numbers)))
            )
    columns = [name, "name", "statement", "published", "this_run", "numbers"]
    return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame(columns=columns)


def _with_column(name: str, value: str, table: pd.DataFrame) -> pd.DataFrame:
    """Put the value first. A column that has its name already, such as `seed`, is the run's."""
    table = table.rename(columns={name: f"run_{name}"})
    table.insert(0, name, value)
    return table
