"""Submissions as students would make them: the student version with answers filled in."""

import copy
import csv
import functools

import nbformat
from nbgrader.utils import is_solution

from bdma_book.cli import main
from bdma_course.student.release import ASSIGNMENTS, student_version

NAMES = sorted(path.stem for path in ASSIGNMENTS.glob("*.ipynb"))


@functools.cache
def source(assignment):
    return nbformat.read(ASSIGNMENTS / f"{assignment}.ipynb", as_version=4)


def cell(notebook, name):
    return next(c for c in notebook.cells if c.id == name)


def blank(assignment):
    return student_version(source(assignment))


def solved(assignment, **answers):
    """The model answers, except for those given."""
    notebook = blank(assignment)
    for mine, model in zip(notebook.cells, source(assignment).cells):
        if is_solution(mine):
            mine.source = answers.pop(mine.id, model.source)
    assert not answers
    return notebook


def questions(assignment):
    """The points of each autograded question."""
    hidden = [c for c in source(assignment).cells if c.id.endswith("_hidden")]
    return {c.id.removesuffix("_hidden"): c.metadata.nbgrader.points for c in hidden}


def edited(assignment, question, change):
    """An answer: either the text that is given, or the model with an edit (old, new)."""
    model = cell(source(assignment), question).source
    assert isinstance(change, str) or change[0] in model, change
    return change if isinstance(change, str) else model.replace(*change)


def without(notebook, *names):
    notebook = copy.deepcopy(notebook)
    notebook.cells = [c for c in notebook.cells if c.id not in names]
    return notebook


def save(notebook, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(nbformat.v4.writes(notebook), encoding="utf-8")
    return path


def bdma_course(*arguments):
    return main(["course", *map(str, arguments)])


def scores(course, student, assignment):
    """Each graded cell's automatic score, from nbgrader's database."""
    with course.gradebook() as gradebook:
        grades = gradebook.find_submission_notebook(assignment, assignment, student).grades
        return {grade.name: grade.auto_score for grade in grades}


def gradebook_rows(course):
    with open(course.root / "gradebook.csv", encoding="utf-8-sig", newline="") as file:
        return {(row["student"], row["assignment"]): row for row in csv.DictReader(file)}
