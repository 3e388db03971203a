"""Every chapter under papermill, at the smallest parameters, with its exercises worked."""

import re

import nbformat
import pandas as pd
import papermill
import pytest

from bdma_book import SOURCES, parameters, passages
from bdma_book.site import build

CHAPTERS = build.chapters(SOURCES)
SMALLEST = {"runs": 1, "iterations": 10, "tuning_runs": 1, "search_runs": 1, "populations": 5}
SMALLEST |= {"confirming_runs": 1, "workers": 1}


def prose(notebook):
    """All text that the notebook computed, without its pictures and scripts."""
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    data = [output.get("data", {}) for output in outputs]
    text = "\n".join(d.get("text/markdown", "") + d.get("text/html", "") for d in data)
    return re.sub(r"<script>.*?</script>|<img[^>]*>", "", text, flags=re.S)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_and_its_solutions_run_at_the_smallest_size(name, tmp_path):
    notebook = nbformat.read(CHAPTERS[name], as_version=4)
    exercises = [cell.source for cell in notebook.cells if cell.source.startswith("**Exercise")]
    assert len(exercises) in (2, 3) and all("<details>" in text for text in exercises)
    solutions = re.findall(r"```python\n(.*?)```", "".join(exercises), flags=re.S)
    notebook.cells += map(nbformat.v4.new_code_cell, solutions)
    given = {key: value for key, value in SMALLEST.items() if key in parameters.declared(notebook)}
    done = papermill.execute_notebook(notebook, None, given, cwd=tmp_path, progress_bar=False)
    warnings = [
        o.text for c in done.cells for o in c.get("outputs", []) if o.get("name") == "stderr"
    ]
    assert not warnings
    assert not re.search(r"\b(nan|NaN|None)\b", prose(done))
    if name[:2] in ("06", "07", "08", "09", "10", "11", "12", "14", "15"):
        assert passages.NOTE in prose(done) and "once the chapter has run" not in prose(done)
    if name[:2] in ("06", "07", "08", "14"):
        assert "inconclusive" in prose(done)
        of_this_run = re.sub(r"The closest readings.*?</table>", "", prose(done), flags=re.S)
        assert not re.search(r"(<td>|\*)(holds|does not hold)", of_this_run)


@pytest.mark.parametrize("name", ["06_four_peaks", "07_etf", "08_focused_ackley", "11_maze"])
def test_a_chapter_takes_other_algorithms_and_scales(name, tmp_path):
    types = parameters.declared(nbformat.read(CHAPTERS[name], as_version=4))
    wanted = SMALLEST | {
        "algorithms": ["DNS", "ScaleFree"],
        "scales": [2.5],
        "dimensions": [2],
        "runs": 5,
    }
    given = {key: value for key, value in wanted.items() if key in types}
    done = papermill.execute_notebook(CHAPTERS[name], None, given, cwd=tmp_path, progress_bar=False)
    saved = pd.read_csv(tmp_path / "results" / name / "runs.csv")
    assert set(saved.algorithm) == {"DNS", "ScaleFree"}
    assert not re.search(r"\bnan\b", prose(done), flags=re.I)


@pytest.mark.parametrize("name", CHAPTERS)
def test_a_chapter_is_committed_clean_and_documents_its_parameters(name):
    notebook = nbformat.read(CHAPTERS[name], as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    [cell] = [cell for cell in notebook.cells if "parameters" in cell.metadata.get("tags", [])]
    assert all(re.fullmatch(r"\w+: .+ = .+  # .+", line) for line in cell.source.splitlines())
    assert set(papermill.inspect_notebook(CHAPTERS[name])) == set(parameters.declared(notebook))
