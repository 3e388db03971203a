"""Running notebooks with papermill, in this environment and several at a time."""

import json
import multiprocessing
import os
import re
import signal
import sys
import tempfile
import time
from collections.abc import Collection, Mapping
from multiprocessing.connection import wait
from pathlib import Path
from typing import Any, NamedTuple

import joblib
import nbformat
from papermill.engines import NBClientEngine
from papermill.execute import remove_error_markers
from papermill.iorw import load_notebook_node
from papermill.parameterize import parameterize_notebook
from papermill.translators import PythonTranslator, papermill_translators

from bdma_book.site.progress import Progress

# A forked process need not import papermill again, which takes seconds. Only Linux forks safely.
CAN_FORK = sys.platform == "linux"
PROCESSES: Any = multiprocessing.get_context("fork" if CAN_FORK else "spawn")


class Job(NamedTuple):
    notebook: Path
    output: Path
    parameters: dict[str, Any]
    folder: Path  # where it runs
    settings: Mapping[str, Any] = {}  # as under `execute` in _config.yml
    after: Collection[str] = ()  # it waits for the jobs that have these names
    is_ours: bool = False  # a chapter of this book, whose libraries we know

    @property
    def name(self) -> str:
        return self.notebook.stem


class NotebookError(RuntimeError):
    """A notebook failed. The message names it and the cell."""


class _WithTuples(PythonTranslator):
    """Papermill would pass a tuple as text."""

    @classmethod
    def translate(cls, val: Any) -> str:
        return repr(val) if isinstance(val, tuple) else super().translate(val)


def execute(jobs: list[Job], at_once: int = 1, progress: Progress | None = None) -> None:
    """Run the jobs in order. On a failure or Ctrl-C, stop them all and say where they were."""
    waiting = list(jobs)
    if CAN_FORK and any(job.is_ours for job in jobs):
        from bdma_book.site import forking

        forking.import_what_chapters_share()
    running: dict[Any, tuple[Job, float]] = {}
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        _write_kernel(scratch)
        try:
            while waiting or running:
                unfinished = {job.name for job in waiting} | {j.name for j, _ in running.values()}
                ready = [job for job in waiting if not unfinished.intersection(job.after)]
                for job in ready[: at_once - len(running)]:
                    waiting.remove(job)
                    variables = {"BDMA_QUIET": "1"} if progress else {}
                    if job.is_ours and waiting and joblib.cpu_count() <= at_once:
                        variables["LOKY_MAX_CPU_COUNT"] = "1"  # the other cores have chapters too
                    running[_start(job, scratch, variables)] = job, time.monotonic()
                if progress:
                    progress.show({j.name: time.monotonic() - at for j, at in running.values()})
                wait([process.sentinel for process in running], timeout=1)
                for process in [process for process in running if not process.is_alive()]:
                    job, began = running.pop(process)
                    if process.exitcode:
                        raise NotebookError(f"{_position(job)} failed:\n{_cause(job, scratch)}")
                    if progress:
                        progress.took[job.name] = time.monotonic() - began
        except KeyboardInterrupt:
            _stop(running)
            places = " and ".join(_position(job) for job, _ in running.values())
            raise KeyboardInterrupt(f"Stopped in {places}") from None
        finally:
            _stop(running)


def _stop(processes: Collection[Any]) -> None:
    for process in processes:
        process.terminate()  # papermill takes its kernel with it
    for process in processes:
        process.join(10)
        process.kill()


def _write_kernel(scratch: Path) -> None:
    """Whatever kernel a notebook names, and whatever "python3" means here, use this Python."""
    argv = [sys.executable, "-m", "ipykernel_launcher", "--log-level=CRITICAL"]
    spec = {"argv": [*argv, "-f", "{connection_file}"], "display_name": "Python 3"}
    (folder := scratch / "kernels/python3").mkdir(parents=True)
    (folder / "kernel.json").write_text(json.dumps(spec | {"language": "python"}))


def _start(job: Job, scratch: Path, variables: dict[str, str]) -> Any:
    job.output.parent.mkdir(parents=True, exist_ok=True)
    job.output.unlink(missing_ok=True)
    process = PROCESSES.Process(target=_run_job, args=(job, scratch, variables))
    process.start()
    return process


def _run_job(job: Job, scratch: Path, variables: dict[str, str]) -> None:
    """The whole life of a job's process."""
    if hasattr(os, "setsid"):
        os.setsid()  # Ctrl-C goes to `execute` alone
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    path = os.pathsep.join(filter(None, [str(scratch), os.environ.get("JUPYTER_PATH")]))
    os.environ.update(variables, JUPYTER_PATH=path)
    os.environ.pop("MPLBACKEND", None)
    try:
        _run_papermill(job, scratch)
    except Exception as error:
        cause = str(error) or repr(error)
        plain = re.sub(r"\x1b\[[\d;]*m", "", cause)
        (scratch / f"{job.name}.txt").write_text(plain, encoding="utf-8")
        sys.exit(1)


def _run_papermill(job: Job, scratch: Path) -> None:
    """Its `execute_notebook` would pass `sys.exit(0)`, and fail a cell that may raise.

    It would also save the notebook twice for each cell, which takes longer than most cells do.
    """
    notebook = remove_error_markers(load_notebook_node(str(job.notebook.resolve())))
    if job.parameters:
        papermill_translators.register("python3", _WithTuples)
        parameterize_notebook(notebook, job.parameters, kernel_name="python3", language="python")
    skipped = [(c, dict(c)) for c in notebook.cells if "skip-execution" in c.metadata.tags]
    output = job.output.resolve()

    def save_and_leave(*_: Any) -> None:
        nbformat.write(notebook, output)
        os._exit(1)

    signal.signal(signal.SIGTERM, save_and_leave)
    os.chdir(tempfile.mkdtemp(dir=scratch) if job.settings.get("run_in_temp") else job.folder)
    try:
        _run_cells(notebook, job)
        for cell, saved in skipped:  # Jupyter Book shows the outputs that these were saved with
            cell.update(saved)
    finally:
        nbformat.write(notebook, output)


def _run_cells(notebook: Any, job: Job) -> None:
    settings: dict[str, Any] = {"timeout": job.settings.get("timeout")}
    settings["allow_errors"] = bool(job.settings.get("allow_errors"))
    if CAN_FORK and job.is_ours:
        from bdma_book.site import forking

        settings["kernel_manager_class"] = forking.ForkingManager
    for tries_left in 2, 1, 0:  # kernels that start together can be given the same port
        try:
            NBClientEngine.execute_notebook(notebook, "python3", progress_bar=False, **settings)
            break
        except RuntimeError:
            if _started(notebook) or not tries_left:
                raise
    if notebook.metadata.papermill["exception"]:
        raise NotebookError(_error_of(_started(notebook)[-1]))


def _started(notebook: Any) -> list[Any]:
    return [cell for cell in notebook.cells if cell.metadata.papermill["start_time"]]


def _error_of(cell: Any) -> str:
    for error in cell.outputs:
        if error.output_type == "error":
            is_plain = error.ename in ("ValueError", "SystemExit")
            return f"{error.ename}: {error.evalue}" if is_plain else "\n".join(error.traceback)
    return "It shows no error."


def _position(job: Job) -> str:
    """The saved notebook has the state of each cell."""
    try:
        cells = _started(nbformat.read(job.output, as_version=4))
    except (OSError, ValueError):
        cells = []
    cells = [cell for cell in cells if "injected-parameters" not in cell.metadata.tags]
    if not cells:
        return job.notebook.name
    start = cells[-1].source.partition("\n")[0][:60]
    return f"{job.notebook.name}, cell {len(cells)} (`{start}`)"


def _cause(job: Job, scratch: Path) -> str:
    report = scratch / f"{job.name}.txt"
    cause = report.read_text(encoding="utf-8") if report.exists() else "It was killed."
    return f"{cause}\nThe notebook so far is in {job.output}"
