"""A passage is shown only when it is true, and a false one stops the book's own build."""

import nbformat
import pytest

from bdma_book import SOURCES, chapter, passages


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
