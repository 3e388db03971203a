"""The order of a build's chapters, and its one display."""

import sys

import nbformat
import pytest
from nbformat import v4

from bdma_book import SOURCES
from bdma_book.site import build, progress
from bdma_book.site.execute import Job, execute
from bdma_book.site.progress import Progress


def test_the_time_left_follows_the_pace_of_this_machine():
    display = Progress({"a": 60, "b": 100, "c": 200}, at_once=2, afterwards=30)
    assert display.seconds_left({}) == 360 / 2 + 30
    display.took["a"] = 180  # with the minute that it starts from, half as quick as expected
    assert display.seconds_left({"b": 50}) == (150 + 400) / 2 + 30
    assert display.seconds_left({"b": 1000}) > display.seconds_left({"b": 500})


@pytest.mark.parametrize("is_terminal", [False, True])
def test_a_log_gets_whole_lines_and_a_terminal_one_line(capsys, monkeypatch, is_terminal):
    clock = [0]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    monkeypatch.setattr(sys.stderr, "isatty", lambda: is_terminal)
    display = Progress({"a": 120, "b": 60}, at_once=1, afterwards=0)
    for clock[0] in range(90):
        display.show({"a": clock[0]})
    display.took["a"] = 120
    display.show({"b": 0})
    said = capsys.readouterr().err
    lines = [
        "[0:00] 2 of 2 chapters left, about 3 min: a",
        "[1:00] 2 of 2 chapters left, about 2 min: a",
        "[1:29] 1 of 2 chapters left, about 1 min: b",
    ]
    if is_terminal:
        assert "\n" not in said and all(line in said for line in lines)
    else:
        assert said == "\n".join(lines) + "\n"


def test_the_schedule_names_chapters_and_each_waits_only_for_earlier_ones():
    assert set(build.SCHEDULE) <= set(build.chapters(SOURCES))
    for name, (_, after) in build.SCHEDULE.items():
        assert all(other < name and other in build.SCHEDULE for other in after)


@pytest.mark.parametrize("is_ours", [False, True])
def test_a_job_waits_for_another_and_each_has_a_fresh_kernel(tmp_path, is_ours):
    sources = {
        "second": "import math; print(open('note').read(), hasattr(math, 'mark'))",
        "first": "import math, time; math.mark = time.sleep(1); open('note', 'w').write('done')",
    }
    jobs = []
    for name, source in sources.items():
        path = tmp_path / f"{name}.ipynb"
        nbformat.write(v4.new_notebook(cells=[v4.new_code_cell(source)]), path)
        after = ["first", "one that this book leaves out"] if name == "second" else []
        jobs.append(Job(path, tmp_path / "out" / path.name, {}, tmp_path, {}, after, is_ours))
    execute(jobs, at_once=2)
    assert nbformat.read(jobs[0].output, 4).cells[0].outputs[0].text == "done False\n"
