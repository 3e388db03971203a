"""A passage is shown only when it is true, and a false one stops the book's own build."""

import nbformat
import pytest

from bdma_book import FOR_THE_SITE, SOURCES
from bdma_book.page import chapter, passages
from bdma_book.records import published


@pytest.fixture(autouse=True)
def outside_a_build(monkeypatch):
    monkeypatch.delenv(FOR_THE_SITE, raising=False)


def page_with(folder, **changes):
    cells = nbformat.read(SOURCES / "notebooks/08_focused_ackley.ipynb", as_version=4).cells
    [cell] = [cell.source for cell in cells if "parameters" in cell.metadata.get("tags", [])]
    scope = {"In": [cell]}
    exec(cell, scope)
    return chapter.Chapter("08_focused_ackley", scope | changes | {"output": str(folder)})


@pytest.mark.parametrize(
    "changes, holds, shown",
    [
        ({}, True, True),
        ({"seed": 3, "runs": 20}, True, True),
        ({"seed": 3}, False, False),
        ({"sigma": 1}, True, False),  # the passage is about another experiment
        ({"radius": "root_of_sum"}, False, False),
    ],
)
def test_a_passage_or_a_note(tmp_path, changes, holds, shown):
    page = page_with(tmp_path, **changes)
    page.passage(holds, "It wins.", opening=True)
    assert page.answer == ("It wins." if shown else passages.NOTE)


@pytest.mark.parametrize("changes", [{}, {"workers": 1}, {"runs": "100"}])
def test_a_false_passage_stops_the_default_build_and_no_rerun(tmp_path, changes, monkeypatch):
    page_with(tmp_path, **changes).passage(False, "It wins.")
    monkeypatch.setenv(FOR_THE_SITE, "book")
    with pytest.raises(passages.StalePassage, match="It wins"):
        page_with(tmp_path, **changes).passage(False, "It wins.")


def test_a_build_whose_experiment_or_runs_are_not_ours_goes_on_and_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv(FOR_THE_SITE, "book")
    page, runs = page_with(tmp_path), published.of("08_focused_ackley").table("runs")
    page.save("runs", runs)
    assert page.is_as_published
    page.save("runs", runs.assign(best_fitness=runs.best_fitness + (runs.run == 3)))
    page.passage(False, "It wins.")
    said = page.report.shown(is_finished=True)["text/plain"]
    assert "Of 1,500 runs that have a published seed, 1,485 give" in said and "runs.csv" in said

    page = page_with(tmp_path)
    page.define(loop={"population_size": 60})
    page.passage(True, "It wins.", opening=True)
    assert page.answer == passages.NOTE
    assert "loop / population_size: 20 → 60" in page.report.shown(False)["text/plain"]


def test_the_error_names_the_conditions_that_fail(tmp_path, monkeypatch):
    monkeypatch.setenv(FOR_THE_SITE, "book")
    with pytest.raises(passages.StalePassage, match="What fails is 'by far':"):
        page_with(tmp_path).passage({"it wins": True, "by far": False}, "It wins by far.")


def test_an_unknown_radius_is_named(tmp_path):
    with pytest.raises(ValueError, match="radius.*root_of_sum.*euclid"):
        page_with(tmp_path, radius="euclid")


@pytest.mark.parametrize("name", ["mine", "05_bdma2"])
def test_the_defaults_are_those_of_the_running_notebook(tmp_path, name):
    cell = 'w: float = 3\noutput: str = "results"'
    page = chapter.Chapter(name, {"In": [cell], "w": 3, "output": str(tmp_path)})
    page.passage(True, "It wins.", opening=True)
    assert page.answer == "It wins." and not page.changed
    assert chapter.Chapter(name, {"In": [cell], "w": 4, "output": str(tmp_path)}).changed == ["w"]


def test_a_false_passage_stops_a_new_chapter_but_not_a_copy_with_edited_defaults(tmp_path):
    scope = {"In": ['runs: int = 3\noutput: str = "results"'], "runs": 3, "output": str(tmp_path)}
    chapter.Chapter("08_focused_ackley", scope).passage(False, "It wins.")
    with pytest.raises(passages.StalePassage):
        chapter.Chapter("mine", scope).passage(False, "It wins.")


def test_a_default_that_was_edited_is_named_as_a_change(tmp_path):
    cells = nbformat.read(SOURCES / "notebooks/08_focused_ackley.ipynb", as_version=4).cells
    scope = {"In": [cells[1].source.replace("sigma: float = 0.25", "sigma: float = 1")]}
    exec(scope["In"][0], scope)
    page = chapter.Chapter("08_focused_ackley", scope | {"output": str(tmp_path), "runs": 10})
    assert page.report.lines(False) == ["Changed: runs 100 → 10, sigma 0.25 → 1"]


def test_a_function_with_an_output_is_not_the_parameters_cell(tmp_path):
    cells = ['runs: int = 3\noutput: str = "results"', "def save(output: str):\n    pass", "a b"]
    page = chapter.Chapter("mine", {"In": cells, "runs": "4", "output": str(tmp_path)})
    assert page.parameters["runs"] == 4


def test_a_record_is_not_written_beside_the_tables_of_another_run(tmp_path):
    first, second = page_with(tmp_path, seed=1), page_with(tmp_path, seed=2)
    first.write("runs.csv", "mine")
    second.write("runs.csv", "theirs")
    with pytest.raises(ValueError, match="Something else has changed .*runs.csv"):
        first.finish()
    assert not (first.folder / "record.json").exists()
