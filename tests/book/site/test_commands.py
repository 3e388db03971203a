"""The `bdma` command and plain papermill, run as a user runs them."""

import json
import os
import re
import shutil
import signal
import subprocess
import time

import nbformat
import numpy as np
import pandas as pd
import psutil
import pytest
from commands import BIN, call

import bdma_lib as bdma
from bdma_book import SOURCES

ETF = SOURCES / "notebooks/07_etf.ipynb"
SMALL = "-p", "runs", "2", "-p", "iterations", "2e2"


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def test_any_folder_kernel_and_number_of_workers_give_the_same_tables(tmp_path):
    (elsewhere := tmp_path / "résultats {à} moi").mkdir()
    notebook = nbformat.read(ETF, as_version=4)
    notebook.metadata.kernelspec.name = "someone-elses"
    nbformat.write(notebook, elsewhere / "07_etf.ipynb")
    given = *SMALL, "-p", "scales", "[100, 1000]", "-p", "equal_wins", "false", "-p", "workers"
    call("bdma", "run", "07_etf.ipynb", *given, 2, cwd=elsewhere, BDMA_CACHE=tmp_path / "a")
    call("papermill", ETF, "out.ipynb", *given, 1, cwd=tmp_path, BDMA_CACHE=tmp_path / "b")
    ours = tables(elsewhere / "results/07_etf")
    assert len(ours) > 4 and ours == tables(tmp_path / "results/07_etf")
    record = json.loads((tmp_path / "results/07_etf/record.json").read_text())
    assert record["format"] == 2 and len(record["run_seeds"]) == 2 and "numba" in record["versions"]
    assert record["parameters"]["scales"] == [100, 1000]
    assert record["parameters"]["equal_wins"] is False


@pytest.mark.parametrize("command", [("bdma", "run", "07_etf"), ("papermill", ETF, "out.ipynb")])
@pytest.mark.parametrize(
    "given, cause", [(("rusn", 5), "Did you mean 'runs'"), (("runs", 2.5), "runs must be a whole")]
)
def test_a_bad_parameter_fails_before_any_run(tmp_path, command, given, cause):
    cache = tmp_path / "cache"
    assert cause in call(*command, "-p", *given, cwd=tmp_path, fails=True, BDMA_CACHE=cache)
    assert not cache.exists()


@pytest.fixture
def one_chapter(tmp_path):
    """An editable book that has only chapter 8, and a site from an earlier build."""
    call("bdma", "init", tmp_path)
    toc = "format: jb-book\nroot: book/errata\nparts:\n- chapters:\n  - file: notebooks/{}\n"
    (tmp_path / "_toc.yml").write_text(toc.format("08_focused_ackley"))
    (tmp_path / "_build/html").mkdir(parents=True)
    (tmp_path / "_build/html/.buildinfo").write_text("the last good site")
    return tmp_path


def test_a_failing_cell_is_named_and_the_site_stays(one_chapter):
    path = one_chapter / "notebooks/08_focused_ackley.ipynb"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.insert(2, nbformat.v4.new_code_cell("1 / 0"))
    nbformat.write(notebook, path)
    said = call("bdma", "book", cwd=one_chapter, fails=True)
    assert "08_focused_ackley.ipynb, cell 3 (`1 / 0`)" in said and "ZeroDivisionError" in said
    assert (one_chapter / "_build/html/.buildinfo").read_text() == "the last good site"
    assert "already has" in call("bdma", "init", one_chapter, fails=True)


def test_ctrl_c_shows_progress_and_keeps_the_site_and_finished_runs(one_chapter, request):
    cache, log = one_chapter / "cache", one_chapter / "log"
    with log.open("w") as file:
        command = [BIN / "bdma", "book", "-p", "runs", "5000"]
        environment = os.environ | {"BDMA_CACHE": str(cache)}
        process = subprocess.Popen(
            command,
            cwd=one_chapter,
            env=environment,
            stderr=file,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
        )
    request.addfinalizer(process.kill)
    while not (finished := set(cache.rglob("*.gz"))) and process.poll() is None:
        time.sleep(0.1)
    assert re.search(r"1 of 1 chapters left: 08_focused_ackley\n", log.read_text())
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 130 and "Stopped in 08_focused_ackley.ipynb, cell" in log.read_text()
    assert finished and finished <= set(cache.rglob("*.gz"))
    assert (one_chapter / "_build/html/.buildinfo").read_text() == "the last good site"


def test_the_size_of_the_kept_runs_is_shown_and_only_older_ones_are_dropped(tmp_path):
    bdma.experiment(bdma.Fitness(), bdma.ETF(), runs=3, iterations=1, cache=tmp_path)
    [current] = tmp_path.glob("runs-v1/*")
    for name in "0123456789ab-numpy2.4.0-numba0.68.0", "my notes":
        shutil.copytree(current, current.with_name(name))
    said = call("bdma", "cache", BDMA_CACHE=tmp_path)
    assert "This code: 3 runs" in said and "Other code: 3 runs" in said and "--prune" in said
    call("bdma", "cache", tmp_path, "--prune")
    assert {path.name for path in tmp_path.glob("runs-v1/*")} == {current.name, "my notes"}
    assert len(list(current.rglob("*.gz"))) == 3


@pytest.mark.parametrize("n", [500, pytest.param(50_000, marks=pytest.mark.slow)])
def test_a_table_comes_back_ranked(tmp_path, n):
    cost, mass = np.random.default_rng(0).random((2, n)).round(6)
    cost[:2] = -5, -4.9
    labels = ["<b>bold</b>", "=1+1"] * (n // 2)
    table = pd.DataFrame({"label": labels, "Cost": cost, "<i>mass $": mass, "rank": "mine"})
    table.loc[len(table)] = "failed", np.nan, 0.5, "mine"
    table.to_csv(tmp_path / "<b>.csv", sep=";", decimal=",", encoding="utf-16", index=False)
    given = {"table": "<b>.csv", "fitness_column": "cost", "behavior_columns": ["<i>mass $"]}
    (tmp_path / "p.json").write_text(json.dumps(given | {"minimize": True, "w": 30}))
    call(
        "bdma",
        "run",
        "13",
        "-f",
        "p.json",
        "-p",
        "runs",
        1,
        "-p",
        "iterations",
        20,
        "-p",
        "workers",
        1,
        cwd=tmp_path,
    )
    back = pd.read_csv(tmp_path / "results/13_your_own_problem/ranked.csv")
    assert back.iloc[-1].isna().tolist() == [False, True, False, False, True, True]
    back = back[:-1]
    assert list(back.cost) == list(cost) and set(back["rank"]) == {"mine"}
    assert list(back.label[:2]) == ["<b>bold</b>", "'=1+1"]
    assert ((back.bdma_rank == 0) == (back.bdma_critical_w < 30)).all()
    for i in range(1, 50):
        slopes = (cost[i] - cost)[cost < cost[i]] / abs(mass - mass[i])[cost < cost[i]].clip(1e-300)
        assert min(back.bdma_critical_w[i], 1e99) == pytest.approx(min(slopes.max(), 1e99))
    cells = nbformat.read(tmp_path / "results/13_your_own_problem.ipynb", as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    for output in outputs:
        if "text/html" in output.get("data", {}):  # its plain text is never read as markup
            output.data.pop("text/plain", None)
    shown = str(outputs)
    assert f"1 of the {n + 1:,} rows" in shown
    assert "&lt;b&gt;bold" in shown and "<b>" not in shown and "<i>" not in shown


def test_a_users_function_is_minimized_too(tmp_path):
    notebook = nbformat.read(SOURCES / "notebooks/13_your_own_problem.ipynb", as_version=4)
    [cell] = [cell for cell in notebook.cells if cell.source.startswith("def simulate")]
    cell.source = "def simulate(x):\n    return x[3] + 100, x[:2]"  # from 110 to 220
    nbformat.write(notebook, tmp_path / "mine.ipynb")
    given = "-p", "minimize", "true", "-p", "runs", 1, "-p", "iterations", 200, "-p", "workers", 1
    call("bdma", "run", "mine.ipynb", *given, cwd=tmp_path)
    [best] = re.findall(r"Best: ([-\d.]+) at", (tmp_path / "results/mine.ipynb").read_text())
    folder = tmp_path / "results/13_your_own_problem"
    assert 110 <= float(best) < 112
    assert pd.read_csv(folder / "runs.csv").best_fitness.between(110, 120).all()
    ranked = pd.read_csv(folder / "ranked.csv")
    assert ranked.critical_w[ranked.iloc[:, 1].idxmin()] == 0 and ranked.iloc[:, 1].min() >= 110


STUBBORN = """import os, subprocess, sys, time
page = Chapter("mine", globals())
worker = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"], process_group=0)
page.write("pids", f"{os.getpid()} {worker.pid}")
time.sleep(99)"""


@pytest.mark.parametrize("command", [["run", "mine.ipynb"], ["book"]], ids=["run", "book"])
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL], ids=["Ctrl-C", "kill"])
def test_no_process_and_no_old_record_outlives_the_command(tmp_path, command, stop):
    cells = [
        nbformat.v4.new_code_cell('output: str = "results"', metadata={"tags": ["parameters"]})
    ]
    cells += map(nbformat.v4.new_code_cell, ["from bdma_book.chapter import Chapter", STUBBORN])
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "mine.ipynb")
    (tmp_path / "_toc.yml").write_text("root: mine")
    (old := tmp_path / "results/mine/record.json").parent.mkdir(parents=True)
    old.write_text("{}")
    with subprocess.Popen(
        [BIN / "bdma", *command],
        cwd=tmp_path,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as in a terminal
    ) as process:
        while not (found := list(tmp_path.rglob("pids"))):
            assert process.poll() is None, process.stderr.read()
            time.sleep(0.1)
        started = psutil.Process(process.pid).children(recursive=True)
        assert set(map(int, found[0].read_text().split())) < {each.pid for each in started}
        process.send_signal(stop)
        said = process.stderr.read()  # which ends when nobody is left to write to it
    alive = psutil.wait_procs(started, timeout=5)[1]
    assert all(each.status() == psutil.STATUS_ZOMBIE for each in alive)
    assert not found[0].with_name("record.json").exists()
    if stop == signal.SIGINT:
        assert process.returncode == 130 and "Stopped in mine.ipynb, cell 3 (`import os" in said
