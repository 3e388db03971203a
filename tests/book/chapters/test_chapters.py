"""Every chapter under papermill, at the smallest parameters, with its exercises worked."""

import pickle
import re

import nbformat
import pandas as pd
import papermill
import pytest
from commands import call

from bdma_book import SOURCES
from bdma_book.page import parameters, passages
from bdma_book.site import build
from bdma_book.site.execute import Job

CHAPTERS = build.chapters(SOURCES)
SMALLEST = {"runs": 1, "iterations": 10, "tuning_runs": 1, "search_runs": 1, "populations": 5}
SMALLEST |= {"confirming_runs": 1, "workers": 1}
RUN_JOBS = """
import pathlib, pickle
from bdma_book.site import execute, processes
with execute.our_kernels():
    processes.supervised(lambda: execute.execute(pickle.loads(pathlib.Path("jobs").read_bytes())))
"""


def prose(notebook):
    """All text that the notebook computed, without its pictures and scripts."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    data = [output.get("data", {}) for output in outputs]
    text = "\n".join(d.get("text/markdown", "") + d.get("text/html", "") for d in data)
    return re.sub(r"<script>.*?</script>|<img[^>]*>", "", text, flags=re.S)


def run_all(notebooks, wanted, folder):
    """In a process of their own, where pytest cannot catch their warnings."""
    jobs = {}
    for name, notebook in notebooks.items():
        nbformat.write(notebook, path := folder / f"{name}.ipynb")
        given = {key: wanted[key] for key in wanted if key in parameters.declared(notebook)}
        jobs[name] = Job(path, folder / "done" / path.name, given, folder)
    (folder / "jobs").write_bytes(pickle.dumps(list(jobs.values())))
    call("python", "-c", RUN_JOBS, cwd=folder)
    return {name: nbformat.read(job.output, as_version=4) for name, job in jobs.items()}


def exercises_of(notebook):
    return [cell.source for cell in notebook.cells if cell.source.startswith("**Exercise")]


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    notebooks = {name: nbformat.read(path, as_version=4) for name, path in CHAPTERS.items()}
    for notebook in notebooks.values():
        solutions = re.findall(r"```python\n(.*?)```", "".join(exercises_of(notebook)), flags=re.S)
        notebook.cells += map(nbformat.v4.new_code_cell, solutions)
    return run_all(notebooks, SMALLEST, tmp_path_factory.mktemp("run"))


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_and_its_solutions_run_at_the_smallest_size(name, solved):
    done, exercises = solved[name], exercises_of(solved[name])
    assert len(exercises) in (2, 3) and all("<details>" in text for text in exercises)
    warnings = [
        o.text for c in done.cells for o in c.get("outputs", []) if o.get("name") == "stderr"
    ]
    assert not warnings
    assert not re.search(r"\b(nan|NaN|None)\b", prose(done))
    if name[:2] in ("06", "07", "08", "09", "10", "11", "12", "14", "15", "16"):
        assert passages.NOTE in prose(done) and "once the chapter has run" not in prose(done)
    if name[:2] in ("06", "07", "08", "14"):
        assert "inconclusive" in prose(done)
        of_this_run = re.sub(r"The closest readings.*?</table>", "", prose(done), flags=re.S)
        assert not re.search(r"(<td>|\*)(holds|does not hold)", of_this_run)


def test_a_chapter_takes_other_algorithms_and_scales(tmp_path):
    names = "06_four_peaks", "07_etf", "08_focused_ackley", "11_maze"
    wanted = {"algorithms": ["DNS", "ScaleFree"], "scales": [2.5], "dimensions": [2], "runs": 5}
    notebooks = {name: nbformat.read(CHAPTERS[name], as_version=4) for name in names}
    for name, done in run_all(notebooks, SMALLEST | wanted, tmp_path).items():
        saved = pd.read_csv(tmp_path / "results" / name / "runs.csv")
        assert set(saved.algorithm) == {"DNS", "ScaleFree"}, name
        assert not re.search(r"\bnan\b", prose(done), flags=re.I), name


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_committed_clean_and_documents_its_parameters(name):
    notebook = nbformat.read(CHAPTERS[name], as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    assert all(re.fullmatch(r"\w+: .+ = .+  # .+", line) for line in cell.source.splitlines())
    assert set(papermill.inspect_notebook(CHAPTERS[name])) == set(parameters.declared(notebook))
