import sys

import pytest
from commands import call

import bdma_lib as bdma
from bdma_course.checks import Case, OneOf, call_without, check_answer, mark_answer
from bdma_lib.core import landscapes, rules


@pytest.mark.parametrize("result", [None, "text", [[1], 2], [1], [[1, 2]], [1, float("nan")]])
@pytest.mark.parametrize("expected", [[1, 2], OneOf([1, 2])])
def test_a_result_of_the_wrong_form_fails_with_a_report(result, expected):
    with pytest.raises(AssertionError, match=r"(?s)A hint.*input:.*\(7\).*expected:.*got:"):
        check_answer(lambda _: result, Case((7,), expected, "A hint."))


def test_a_blank_answer_is_not_blamed_for_a_mistake():
    def unwritten():
        raise NotImplementedError()

    with pytest.raises(NotImplementedError, match="no answer yet"):
        check_answer(unwritten, Case((), 1, "A hint."))


def test_an_answer_may_change_its_arguments():
    case = Case(([1, 2],), 2)
    assert mark_answer(list.pop, (1, "once", [case]), (2, "again", [case])) == 3


def test_the_library_is_noticed_even_when_it_gives_the_right_value(capsys):
    part, profiler = (2, "spans", [Case(([0, 3],), 3)]), sys.getprofile()
    assert mark_answer(lambda b: bdma.gnp(b), part) == 0
    assert "it calls bdma_lib.order.diversity.gnp" in capsys.readouterr().out
    assert mark_answer(lambda b: bdma.gnp(b), part, banned=()) == 2
    assert sys.getprofile() is profiler


@pytest.mark.parametrize(
    "banned, ready_made",
    [
        ("bdma_lib.algorithms", lambda: rules.count_explorers(4, 0.5)),
        ("bdma_lib.domains", lambda: landscapes.four_peaks([1.0])),
    ],
)
def test_a_ban_on_the_classes_covers_the_core_behind_them_but_not_the_order(banned, ready_made):
    with pytest.raises(AssertionError, match="it calls bdma_lib.core"):
        call_without([banned], ready_made)
    assert call_without([banned], bdma.novelty, [0, 2], 1, [9]).tolist() == [2, 2]
    assert call_without([banned], bdma.domination_ranks, [0, 9], [0, 1]).tolist() == [1, 0]


def test_the_librarys_first_use_in_an_answer_is_no_call_of_what_is_banned():
    code = """
import bdma_lib as bdma
from bdma_course.checks import call_without
answer = lambda: bdma.domination_ranks([0, 9], [[0, 0], [1, 1]])
print(call_without(["bdma_lib.algorithms"], answer))
"""
    assert call("python", "-c", code, BDMA_ACCELERATE="always", BDMA_QUIET=1) == "[1 0]\n"
