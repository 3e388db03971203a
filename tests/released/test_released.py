"""What people hold from each release keeps working. `record.py` made its zip with that release."""

import importlib
import json
import pickle
import re
import shutil
from pathlib import Path

import nbformat
import numpy as np
import pytest
from commands import call
from packaging.version import Version
from released import program, program_0681203, program_8c68791, program_caabedd

import bdma_lib as bdma

A = "a2_order"
SMALLEST = "-p", "runs", 1, "-p", "iterations", 10
PROGRAMS = {
    "bad6870": program,
    "caabedd": program_caabedd,
    "0681203": program_0681203,
    "8c68791": program_8c68791,
}
AFTER_THE_FIRST = list(PROGRAMS)[1:]


@pytest.fixture(params=PROGRAMS)
def held(request, tmp_path):
    shutil.unpack_archive(Path(__file__).with_name(f"{request.param}.zip"), tmp_path)
    return tmp_path


def assert_same_results(recorded, now):
    then = json.loads(recorded.read_text())
    assert list(now) == list(then)
    for name in then:  # another machine's exp and cos may round differently
        assert now[name] == pytest.approx(then[name], rel=1e-9, nan_ok=True), name


def test_a_program_that_uses_each_public_name_gives_the_same_results(held):
    names = re.findall(r"auto(?:class|function):: (\w+)", (held / "book/book/api.md").read_text())
    source = "".join(Path(each.__file__).read_text() for each in PROGRAMS.values())
    assert set(names) <= set(re.findall(r"bdma\.(\w+)", source))
    assert_same_results(held / "program.json", program.results())


@pytest.mark.parametrize(
    "held, name", [(name, name) for name in AFTER_THE_FIRST], indirect=["held"]
)
@pytest.mark.parametrize("mode", ["never", "always"])
def test_what_a_release_added_gives_the_same_results(held, name, mode, monkeypatch):
    monkeypatch.setenv("BDMA_ACCELERATE", mode)
    assert_same_results(held / f"program_{name}.json", PROGRAMS[name].results())


@pytest.mark.parametrize("held", AFTER_THE_FIRST, indirect=True)
def test_the_version_is_higher_than_a_releases(held):
    [wheel] = held.glob("course/release/*.whl")
    assert Version(bdma.__version__) > Version(wheel.name.split("-")[1])


@pytest.mark.parametrize("held", ["0681203", "8c68791"], indirect=True)
@pytest.mark.parametrize("name", ["MultiScale", "words"])
def test_a_checkpoint_with_a_variation_goes_on_as_it_would_have(held, name, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    search = bdma.Search.load(held / f"{name}.checkpoint")
    evaluate = program_0681203.spelling if name == "words" else program_0681203.ripples
    for step in range(15):
        search.tell(*zip(*map(evaluate, search.ask(3) if step else search.pending)))
    assert search.fitness == pytest.approx(np.loadtxt(held / f"{name}.txt"), rel=1e-9)


@pytest.mark.parametrize("held", AFTER_THE_FIRST, indirect=True)
def test_a_checkpoint_with_two_asks_under_way_opens_whole(held):
    search, asked = (
        bdma.Search.load(held / "two_asks.checkpoint"),
        np.loadtxt(held / "two_asks.txt"),
    )
    assert (search.pending == asked).all()
    assert (search.evaluations, search.failures, search.best_fitness) == (6, 1, 3)
    search.tell([4, 5], asked[:2], solutions=asked[:2])
    assert (search.pending == asked[2:]).all() and (search.best_solution == asked[1]).all()


@pytest.mark.parametrize("held", ["8c68791"], indirect=True)
def test_a_checkpoint_with_a_record_and_a_users_rule_resumes(held, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    as_stored = importlib.import_module("program_8c68791")  # the checkpoint names this module
    then = json.loads((held / "program_8c68791.json").read_text())["resumed"]
    assert as_stored.second_half(held / "recorded.checkpoint") == pytest.approx(then, rel=1e-9)


@pytest.mark.parametrize("name", ["NSLC", "BDMA2a", "MapElites"])
def test_a_checkpoint_between_ask_and_tell_goes_on_as_it_would_have(held, name):
    search = bdma.Search.load(held / f"{name}.checkpoint")
    assert search.evaluations == 90
    for step in range(30):
        x = search.ask(3) if step else search.pending
        search.tell(np.floor(x[:, 0] / 50), np.floor(x / 10))
    assert (search.solutions == np.loadtxt(held / f"{name}.txt")).all()


def test_pickled_archives_results_and_domains_open(held, monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent)
    archive, result, maze, domain = pickle.loads((held / "things.pickle").read_bytes())
    assert archive.add_single([9], 9, [81])["status"] == 2 and len(archive) == 5
    assert result.history.equals(bdma.run(bdma.BDMA2a(), bdma.ETF(), iterations=50).history)
    assert maze == bdma.Maze() and maze.evaluate(np.zeros(54))[0] == -95
    assert len(bdma.run(bdma.Fitness(), domain, iterations=5).fitness) == 20


@pytest.mark.parametrize("held", ["8c68791"], indirect=True)
def test_results_with_a_record_of_format_1_can_be_verified(held):
    assert json.loads((held / "results/02_spooky_action/record.json").read_text())["format"] == 1
    assert "3 of 3 tables agree" in call("bdma", "verify", "--against", held / "results")


@pytest.mark.slow
def test_a_copy_of_the_book_builds(held):
    small = *SMALLEST, "-p", "populations", 5, "-p", "workers", 1, "-p", "confirming_runs", 1
    assert "html/index.html" in call("bdma", "book", "--quick", *small, cwd=held / "book")
    records = list(held.glob("book/_build/html/notebooks/results/*/record.json"))
    assert len(records) == len(list(held.glob("book/notebooks/*.ipynb"))) >= 13


@pytest.mark.slow
def test_a_downloaded_chapter_runs(held):
    call("papermill", "07_etf.ipynb", "out.ipynb", *SMALLEST, cwd=held)
    assert (held / "results/07_etf/verdicts.csv").exists()


@pytest.mark.slow
def test_a_handout_passes_its_checks_once_it_is_answered(held):
    path = held / "a3_bdma2.ipynb"
    handout, model = (
        nbformat.read(p, 4) for p in (path, held / "course/source/a3_bdma2" / path.name)
    )
    for cell, answer in zip(handout.cells, model.cells):
        cell.source = answer.source if cell.metadata.nbgrader.solution else cell.source
    nbformat.write(handout, path)
    assert "the visible tests pass" in call("bdma", "course", "check", path)


@pytest.mark.slow
def test_a_graded_course_keeps_its_marks_and_grades_on(held):
    course, before = held / "course", (held / "course/gradebook.csv").read_bytes()
    assert b"s01,a2_order,19.0" in before and b"is empty" in before
    late = shutil.copy(course / f"submitted/s01/{A}/{A}.ipynb", held / f"s03_{A}.ipynb")
    call("bdma", "course", "grade", course, late)
    call("bdma", "course", "report", course)
    after = (course / "gradebook.csv").read_bytes()
    assert after.startswith(before) and b"s03,a2_order,15.0" in after
    assert "One step is missing." in (course / f"feedback/s01/{A}/{A}.html").read_text("utf-8")
