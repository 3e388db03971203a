"""The order of a build's chapters, and its one display."""

import io
import re

import nbformat
from nbformat import v4

from bdma_book import SOURCES
from bdma_book.site import processes, progress
from bdma_book.site.execute import Job, execute, our_kernels
from bdma_book.site.schedule import SCHEDULE
from bdma_book.site.sources import chapters


def shown_on(stream, monkeypatch):
    clock = [1000]
    monkeypatch.setattr(progress.time, "monotonic", lambda: clock[0])
    display = progress.Progress({"a": 120, "b": 60}, stream)
    for clock[0] in range(1000, 1090):
        display.show(["a"])
    display.finish("a")
    display.show(["b"])
    return stream.getvalue()


def test_a_log_gets_a_whole_line_for_news_and_once_a_minute(monkeypatch):
    lines = shown_on(io.StringIO(), monkeypatch).splitlines()
    assert [line.partition("] ")[2] for line in lines] == [
        *["2 of 2 chapters left: a"] * 2,
        "1 of 2 chapters left: b",
    ]
    assert re.match(r"\[\d\d:\d\d so far, \d\d:\d\d to go\]", lines[-1])


def test_a_terminal_gets_one_line(monkeypatch):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    said = shown_on(Terminal(), monkeypatch)
    assert "\n" not in said and "1 of 2 chapters left: b" in said.rpartition("\r")[2]


def test_the_schedule_names_the_chapters_and_each_waits_only_for_earlier_ones():
    assert list(SCHEDULE) == list(chapters(SOURCES))
    for name, cost in SCHEDULE.items():
        assert all(other < name and other in SCHEDULE for other in cost.after)


def test_a_job_waits_for_another_and_each_has_a_fresh_kernel(tmp_path):
    sources = {
        "second": "import math; print(open('note').read(), hasattr(math, 'mark'))",
        "first": "import math, time; math.mark = time.sleep(1); open('note', 'w').write('done')",
    }
    jobs = []
    for name, source in sources.items():
        path = tmp_path / f"{name}.ipynb"
        nbformat.write(v4.new_notebook(cells=[v4.new_code_cell(source)]), path)
        after = ["first", "one that this book leaves out"] if name == "second" else []
        jobs.append(Job(path, tmp_path / "out" / path.name, {}, tmp_path, {}, after))
    with our_kernels():
        processes.supervised(lambda: execute(jobs, at_once=2))
    assert nbformat.read(jobs[0].output, 4).cells[0].outputs[0].text == "done False\n"
