import ast

import pytest
from course.attempts import STYLES
from course.students import NAMES, blank, cell, edited, questions, solved, source
from nbformat import v4

from bdma_course.marking import copies


class Renamer(ast.NodeTransformer):
    def visit_Name(self, node):
        return ast.Name(f"my_{node.id}", node.ctx)

    def visit_arg(self, node):
        return ast.arg(f"my_{node.arg}")


def with_answer(assignment, question, code):
    notebook = blank(assignment)
    cell(notebook, question).source = code
    return copies.flags(assignment, notebook)


@pytest.mark.parametrize("assignment", NAMES)
def test_copies_are_flagged_and_other_right_answers_are_not(assignment):
    [flag] = copies.flags(assignment, solved(assignment))
    assert flag.count("question") == len(questions(assignment)) + 1
    assert copies.flags(assignment, blank(assignment)) == []
    for number, question in enumerate(questions(assignment), start=1):
        tree = Renamer().visit(ast.parse(cell(source(assignment), question).source))
        disguised = "# All my own work\nimport os\n" + ast.unparse(tree).replace("    ", "\t")
        assert with_answer(assignment, question, disguised)[0].endswith(f"to question {number}")
        for style in STYLES[question]:
            assert with_answer(assignment, question, edited(assignment, question, style)) == []


def test_a_copy_in_a_cell_of_the_students_own_is_seen():
    notebook, prose = blank("a2_order"), cell(source("a2_order"), "noise").source
    notebook.cells.append(v4.new_markdown_cell(prose.partition("| Rubric")[0][20:].upper()))
    assert copies.flags("a2_order", notebook)[0].endswith("question 5")
