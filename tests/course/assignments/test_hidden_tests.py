"""The hidden tests against many answers. They run here without a kernel, which is quicker."""

import ast
import re

import pytest
from course.attempts import MISTAKES, PLANTED, STYLES
from course.students import NAMES, cell, edited, questions, source

pytestmark = pytest.mark.filterwarnings("ignore")  # as the grader does
QUESTIONS = [(name, question) for name in NAMES for question in questions(name)]


def points(assignment, question, change):
    cells, scope = source(assignment).cells, {"__name__": "__main__"}
    for each in cells[: cells.index(cell(source(assignment), question))]:
        if each.cell_type == "code" and not each.metadata.nbgrader.grade:
            exec(each.source, scope)
    for helper in cells:
        if helper.id == f"{question}_judge":
            exec(helper.source, scope)
    exec(edited(assignment, question, change), scope)
    *body, last = ast.parse(cell(source(assignment), f"{question}_hidden").source).body
    exec(compile(ast.Module(body, []), "hidden", "exec"), scope)
    return eval(compile(ast.Expression(last.value), "hidden", "eval"), scope)


@pytest.mark.parametrize("assignment, question", QUESTIONS)
def test_five_mistakes_lose_marks_and_learn_why(assignment, question, capsys):
    full = questions(assignment)[question]
    got = [points(assignment, question, change) for change in MISTAKES[question]]
    assert len(got) == 5 and [i for i in range(5) if got[i] >= full] == []
    said = capsys.readouterr().out
    assert said.count("Failed: ") - said.count("further cases") == said.count("  It tried: ")


@pytest.mark.parametrize("assignment, question", [q for q in QUESTIONS if q[1] != "design"])
def test_a_planted_fault_fails_only_the_group_that_is_about_it(assignment, question, capsys):
    for topic, fault in PLANTED[question].items():
        points(assignment, question, fault)
        failed = re.findall(r"(?m)^Failed: (.*?) \(0 of.*\n(.*)", capsys.readouterr().out)
        blamed = [name for name, hint in failed if name == topic or "it also fails" not in hint]
        assert blamed == [topic]


def test_a_fault_in_the_ordinary_cases_blames_no_special_one(capsys):
    assert points("a1_novelty", "novelty", (" if j != i]", "]")) == 0
    failed = re.findall(r"(?m)^Failed: (.*?) \(0 of (.)", capsys.readouterr().out)
    assert failed == [("ordinary populations", "1"), ("further cases", "3")]


@pytest.mark.parametrize("assignment, question", QUESTIONS)
def test_three_styles_get_full_marks(assignment, question):
    got = [points(assignment, question, change) for change in STYLES[question]]
    assert got == [questions(assignment)[question]] * 3
