"""A real scheduler and two worker processes on loopback."""

import json
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import papermill
import pytest
from distributed import Client

import bdma_lib as bdma
from bdma_book import SOURCES


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """The tests share it, and the last two take it apart."""
    file = tmp_path_factory.mktemp("dask") / "scheduler.json"
    shared = ["--host", "127.0.0.1", "--scheduler-file", file, "--no-dashboard"]
    shared += ["--dashboard-address", "127.0.0.1:0"]
    roles = [["scheduler", "--port", "0"]] + 2 * [["worker", "--nthreads", "1", "--no-nanny"]]
    processes = [subprocess.Popen([sys.executable, "-m", "dask", *r, *shared]) for r in roles]
    try:
        while not (file.exists() and file.read_text().endswith("}")):
            time.sleep(0.1)
        with Client(scheduler_file=str(file), timeout=5) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes, json.loads(file.read_text())["address"]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_a_chapter_takes_the_schedulers_address(cluster, tmp_path, monkeypatch):
    client, _, address = cluster
    monkeypatch.setenv("BDMA_CACHE", str(tmp_path))
    parameters = {"scheduler": address, "runs": 2, "iterations": 50}
    chapter = SOURCES / "notebooks/08_focused_ackley.ipynb"
    papermill.execute_notebook(chapter, tmp_path / "out.ipynb", parameters, cwd=tmp_path)
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 30


def test_a_mended_function_is_run_again(cluster, tmp_path):
    client, file = cluster[0], tmp_path / "calibration"
    domain = bdma.Domain(lambda x, rng: (float(file.read_text()) + rng.random(), x))
    job, executor = (bdma.BDMA2(), domain), client.get_executor()
    calls = [
        lambda on: bdma.experiment(*job, runs=2, iterations=9, executor=on, cache=False).to_csv(),
        lambda on: bdma.run(*job, iterations=9, batch_size=8, executor=on).solutions.tolist(),
    ]
    errors = [pytest.raises(FileNotFoundError, call, executor) for call in calls]  # held on to
    file.write_text("1")
    assert errors and all(call(executor) == call(client) == call(None) for call in calls)


def test_losing_a_worker_midway_changes_nothing(cluster, tmp_path):
    client, (_, worker, _), _ = cluster
    job = [bdma.BDMA2(), bdma.NSLC()], bdma.FourPeaks()
    local = bdma.experiment(*job, runs=100, cache=False)
    with ThreadPoolExecutor(1) as background:
        settings = {"runs": 100, "executor": client.get_executor(), "cache": tmp_path}
        remote = background.submit(bdma.experiment, *job, **settings)
        while (done := len(list(tmp_path.rglob("*.gz")))) < 30 and not remote.done():
            time.sleep(0.01)
        worker.kill()
        assert done < 200
        assert remote.result(timeout=300).to_csv() == local.to_csv()
    assert len(client.nthreads()) == 1


def test_a_lost_scheduler_is_named_and_finished_runs_are_kept(cluster, tmp_path):
    client, (scheduler, *_), _ = cluster
    job, settings = (bdma.BDMA2(), bdma.FourPeaks()), {"runs": 5000, "cache": tmp_path}
    with ThreadPoolExecutor(1) as background:
        remote = background.submit(bdma.experiment, *job, executor=client, **settings)
        while len(kept := set(tmp_path.rglob("*.gz"))) < 3 and not remote.done():
            time.sleep(0.01)
        scheduler.kill()
        error = remote.exception(timeout=300)
    assert "the scheduler was lost" in str(error) and "runs are cached" in error.__notes__[-1]
    assert kept <= set(tmp_path.rglob("*.gz"))
    with pytest.raises(RuntimeError, match="the scheduler was lost"):
        bdma.run(*job, batch_size=2, executor=client)
