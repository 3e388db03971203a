"""Each assignment, answered in several ways and graded by nbgrader."""

import copy
import re

import nbformat
import pytest
from course import answers
from course.students import (
    NAMES,
    bdma_course,
    blank,
    cell,
    edited,
    questions,
    save,
    scores,
    solved,
    source,
)
from nbgrader.utils import is_grade, is_solution

from bdma_course.folder import Course


def answered(assignment, changes):
    names = questions(assignment).keys() & changes.keys()
    return solved(assignment, **{name: edited(assignment, name, changes[name]) for name in names})


def parroted(assignment):
    changes = {}
    for name in questions(assignment).keys() - {"design"}:  # a design has no input to vary
        model = cell(source(assignment), name).source
        kind, function = re.match(r"(def|class) (\w+)", model).groups()
        target = function if kind == "def" else f"{function}.select"
        changes[name] = model + answers.PARROT.format(name=target, skip=int(kind == "class"))
    return answered(assignment, changes)


def without_demonstrations(notebook):
    """These cells are slow and no mark depends on them, so only the model runs them."""
    notebook = copy.deepcopy(notebook)
    for c in notebook.cells:
        c.source = "" if c.id in ("run", "study", "measure") else c.source
    return notebook


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    root = tmp_path_factory.mktemp("course")
    assert bdma_course("init", root) == 0
    return Course(root)


@pytest.fixture(scope="module", params=[pytest.param(n, marks=pytest.mark.slow) for n in NAMES])
def assignment(request, course, tmp_path_factory):
    name, folder = request.param, tmp_path_factory.mktemp("handed_in")
    work = {
        "blank": blank(name),
        "also_right": answered(name, answers.ALSO_RIGHT),
        "borrowed": answered(name, answers.BORROWED),
        "parrot": parroted(name),
    }
    for i in range(2):
        work[f"wrong{i}"] = answered(name, {q: both[i] for q, both in answers.WRONG.items()})
    model = save(solved(name), tmp_path_factory.mktemp("model") / f"model_{name}.ipynb")
    assert bdma_course("grade", course.root, model) == 0
    for student, notebook in work.items():
        save(without_demonstrations(notebook), folder / f"{student}_{name}.ipynb")
    save(without_demonstrations(source(name)), course.notebook("source", name))
    assert bdma_course("grade", course.root, folder) == 0
    return name


def earned(course, student, assignment):
    found = scores(course, student, assignment)
    return {name: found[f"{name}_hidden"] for name in questions(assignment)}


def failing_cells(course, student, assignment):
    cells = nbformat.read(course.notebook("autograded", assignment, student), as_version=4).cells
    return {c.id for c in cells if any(o.output_type == "error" for o in c.get("outputs", []))}


@pytest.mark.parametrize("student", ["model", "also_right"])
def test_right_answers_get_full_marks(course, assignment, student):
    assert earned(course, student, assignment) == questions(assignment)
    assert failing_cells(course, student, assignment) == set()


def test_the_blank_version_gets_nothing_and_needs_no_marking(course, assignment):
    assert set(scores(course, "blank", assignment).values()) == {0}


@pytest.mark.parametrize("student", ["wrong0", "wrong1"])
def test_mistakes_lose_marks_and_fail_a_visible_test(course, assignment, student):
    got, failing = earned(course, student, assignment), failing_cells(course, student, assignment)
    assert [q for q, points in questions(assignment).items() if got[q] >= points] == []
    assert [q for q in got if f"{q}_visible" not in failing] == []
    assert [name for name in failing if name.endswith("_hidden")] == []


def test_mistakes_can_earn_partial_credit(course, assignment):
    assert any(any(earned(course, s, assignment).values()) for s in ("wrong0", "wrong1"))


def test_calling_a_library_loses_that_answer_alone(course, assignment):
    expected = {q: 0 if q in answers.BORROWED else n for q, n in questions(assignment).items()}
    assert earned(course, "borrowed", assignment) == expected


def test_repeating_the_visible_values_earns_nothing(course, assignment):
    got = earned(course, "parrot", assignment)
    assert {q for q in got if got[q]} <= {"design"}
    assert not any(c.endswith("_visible") for c in failing_cells(course, "parrot", assignment))


@pytest.mark.parametrize("name", NAMES)
def test_stated_points_and_rubrics_add_up(name):
    cells = source(name).cells
    points = [c.metadata.nbgrader.points for c in cells if is_grade(c)]
    headings = [int(n) for c in cells for n in re.findall(r"^## .*\((\d+) points\)", c.source)]
    assert headings == [n for n in points if n]
    assert f"**Points.** {sum(points)}:" in cells[0].source
    assert "**Goals.**" in cells[0].source and "**Prerequisites.**" in cells[0].source
    for written in (c for c in cells if is_grade(c) and is_solution(c)):
        rubric = re.findall(r"\| (\d+) \|$", written.source, flags=re.MULTILINE)
        assert sum(map(int, rubric)) == written.metadata.nbgrader.points
        assert written.source.startswith("**Model answer")
