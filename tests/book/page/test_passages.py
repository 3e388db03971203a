"""A passage is shown only when it is true, and a false one stops the book's own build."""

import nbformat
import pytest

from bdma_book import SOURCES
from bdma_book.page import chapter, passages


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
def test_a_false_passage_stops_the_default_build(tmp_path, changes):
    with pytest.raises(passages.StalePassage, match="It wins"):
        page_with(tmp_path, **changes).passage(False, "It wins.")


def test_the_error_names_the_conditions_that_fail(tmp_path):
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
