"""Measure the library and its peers in one run, and print the tables of book/speed.md."""

import contextlib
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import peers
from timing import in_turns, seconds, show
from tricks import tricks

import bdma_lib as bdma
from bdma_book.replication import paper
from bdma_book.replication.paper_experiments import TITLES, Study
from bdma_lib.core import evolve

ROOT = Path(__file__).parents[1]


def one_iteration() -> None:
    def each(call: Callable[..., object], iterations: int) -> float:
        return seconds(partial(call, iterations=iterations)) / iterations

    columns = []
    for name in TITLES:
        _, domain, algorithms = Study(
            name=name, algorithms=[*paper.EIGHT, "DNS", "ScaleFree"]
        ).cells()[0]
        timers: dict[str, Callable[[], float]] = {
            "pyribs": partial(each, partial(peers.pyribs_loop, domain), 1000),
            "DEAP": partial(each, partial(peers.deap_loop, domain), 1000),
        }
        for label, algorithm in algorithms.items():
            timers[label] = partial(each, partial(bdma.run, algorithm, domain), paper.ITERATIONS)
        columns.append(in_turns(timers))

    def cell(t: dict[str, float], label: str) -> str:
        parts = [f"{t[label] * 1e6:.1f} µs"]
        if label in algorithms:
            parts += [f"{t[peer] / t[label]:.0f}×" for peer in ("pyribs", "DEAP")]
        return ", ".join(parts)

    rows = [[label, *(cell(t, label) for t in columns)] for label in columns[0]]
    show("One iteration: time, and speed over pyribs and over DEAP", ["", *TITLES.values()], rows)


def own_function() -> None:
    def bowl(x: Any, rng: Any = None) -> Any:
        return -x @ x, x

    def slow(x: Any) -> Any:
        time.sleep(0.05)
        return bowl(x)

    cheap: Any = bdma.Domain(lambda x: bowl(x), bounds=(-5, 5))
    cheap.landscape, cheap.behavior_dimensions = bowl, 2  # for the peer
    t = in_turns(
        {
            "ours": lambda: seconds(lambda: bdma.run(bdma.BDMA2(w=1), cheap)) / 10_020,
            "pyribs": lambda: seconds(lambda: peers.pyribs_loop(cheap, 1000)) / 1000,
        }
    )
    versus = f"{t['ours'] * 1e6:.1f} µs an iteration, {t['pyribs'] / t['ours']:.0f}× pyribs"
    job = partial(bdma.run, bdma.BDMA2(w=1), bdma.Domain(slow), iterations=12, batch_size=16)
    with ThreadPoolExecutor(1) as one, ThreadPoolExecutor(8) as eight:
        pools = {"one": one, "eight": eight}
        t = in_turns({n: partial(seconds, partial(job, executor=p)) for n, p in pools.items()})
    threads = f"eight threads are {t['one'] / t['eight']:.1f}× as fast as one"
    rows = [["A cheap Python function", versus], ["One that sleeps 50 ms", threads]]
    show("A function of your own", ["Function", "Result"], rows)


def own_rule() -> None:
    """The core's own loop is the limit: it has no checks, no history and no way back."""

    class Fittest(bdma.Rule):
        def rule(self, candidates: Any, keep: int) -> Any:
            return candidates.highest(candidates.fitness, keep)

    rows = []
    domains: list[Any] = [bdma.FourPeaks(), bdma.ETF()]
    for domain in domains:
        formula, settings = domain.formula()

        def landscape(x: Any, formula: Any = formula, settings: Any = settings) -> Any:
            return formula(x, *settings)

        ours = partial(bdma.run, Fittest(), domain)
        core = partial(evolve.run, Fittest().rule, landscape, domain.dimensions, domain.sigma)
        t = in_turns({"run": partial(seconds, ours), "core": partial(seconds, core)})
        cells = [f"{t[name] / 10_020 * 1e6:.0f} µs" for name in t]
        rows.append([str(domain), *cells, f"{t['run'] / t['core']:.2f}"])
    show("A rule of your own", ["Landscape", "`bdma.run`", "The core's `run`", "Ratio"], rows)


def own_variation() -> None:
    def bowl(x: Any, rng: Any = None) -> Any:
        return -x @ x, x

    def gaussian(solutions: Any, rng: Any) -> Any:
        return solutions[rng.integers(len(solutions))] + rng.normal(0, 0.1, 2)

    cheap: Any = bdma.Domain(lambda x: bowl(x), bounds=(-5, 5))
    cheap.landscape, cheap.behavior_dimensions = bowl, 2  # for the peer
    ours = {"A Gaussian step in Python": gaussian, "IsoLine": bdma.IsoLine()}
    rows, job = [], partial(bdma.run, bdma.DNS(), cheap, iterations=980)
    for label, variation in (ours | {"MultiScale": bdma.MultiScale()}).items():
        peer = partial(peers.pyribs_loop, cheap, 1000, iso_line=label == "IsoLine")
        calls: dict[str, Any] = {"ours": partial(job, variation=variation), "pyribs": peer}
        t = in_turns({name: partial(seconds, call) for name, call in calls.items()})
        cells = [f"{t[name] * 1e3:.0f} µs" for name in t]
        rows.append([label, *cells, f"{t['pyribs'] / t['ours']:.1f}×"])
    show("A variation of your own", ["Variation", "Ours", "pyribs", "Ratio"], rows)


def recording() -> None:
    rows = []
    for name in TITLES:
        _, domain, algorithms = Study(name=name).cells()[0]
        rows.append([TITLES[name]])
        for label in "Fitness", "BDMA-2":
            job = partial(bdma.run, algorithms[label], domain, iterations=100_000)
            t = in_turns(
                {f"{on}": partial(seconds, partial(job, record=on)) for on in (False, True)}
            )
            rows[-1].append(f"{t['True'] / t['False']:.2f}×")
    show("Keeping a record: time with it over time without", ["", "Fitness", "BDMA-2"], rows)

    run = "bdma.run(bdma.Fitness(), bdma.FocusedAckley(), iterations={}, record={})"
    without, rows = child(run.format(1000, False))[1], []
    for n in 10**5, 10**6, 4 * 10**6:
        megabytes = child(run.format(n, True))[1] - without
        rows.append([f"{n:,}", f"{megabytes:,.0f} MB", f"{megabytes * 2**20 / n:.0f}"])
    show("Keeping a record: memory", ["Evaluations", "Extra peak memory", "Bytes each"], rows)


def large_selection() -> None:
    def ours(f: Any, b: Any, w: float) -> float:
        return seconds(lambda: bdma.BDMA2(w=w).select(f, b, 1000, seed=0))

    def theirs(f: Any, b: Any) -> float:
        return seconds(peers.pyribs_add(f, b))

    rng, rows = np.random.default_rng(0), []
    for m in 2, 10:
        f, b = rng.random(1100), rng.random((1100, m))
        timers: dict[str, Callable[[], float]] = {"pyribs": partial(theirs, f, b)}
        timers |= {f"w = {w}": partial(ours, f, b, w) for w in (1, 1000)}
        t = in_turns(timers)
        rows.append([f"{m}", *(f"{x * 1e3:.1f} ms, {t['pyribs'] / x:.1f}×" for x in t.values())])
    show("Selecting 1,000 of 1,100", ["Dimensions", *timers], rows)


def large_archives() -> None:
    def adding(archive: Any, n: int) -> Callable[[], float]:
        def add(count: int) -> None:
            archive.add(rng.random((count, 1)), rng.random(count), rng.random((count, 2)))

        add(n)
        return partial(seconds, partial(add, 100))

    rng, rows = np.random.default_rng(0), []
    for n in 1000, 10_000, 100_000:
        archives: dict[str, Any] = {
            "ScaleFree": bdma.Archive(bdma.ScaleFree(), capacity=n, solution_dim=1)
        }
        if n <= 10_000:  # beyond that, pyribs' table of all pairs does not fit in memory
            archives["BDMA-2"] = bdma.Archive(bdma.BDMA2(w=1), capacity=n, solution_dim=1)
            archives["pyribs"] = peers.dns_archive(n, 2)
        t = in_turns({name: adding(archive, n) for name, archive in archives.items()})
        cells = [
            f"{t[name] * 1e3:,.1f} ms"
            + (f", {t['pyribs'] / t[name]:.0f}×" if "pyribs" in t else "")
            for name in t
        ]
        rows.append([f"{n:,}", *cells, *["–"] * (3 - len(t))])
    show("Adding 100 to a full archive", ["Members", "ScaleFree", "BDMA-2", "pyribs"], rows)


def ranks_and_thinning() -> None:
    rng = np.random.default_rng(0)
    f, b = rng.random((2, 100_000))
    rotated = np.column_stack([f + b, f - b])
    t = in_turns(
        {
            "ours": partial(seconds, lambda: bdma.domination_ranks(f, b)),
            "moocore": partial(seconds, lambda: moocore.pareto_rank(rotated, maximise=True)),
        }
    )
    versus = f"{t['ours'] * 1e3:.0f} ms, {t['ours'] / t['moocore']:.2f} of moocore's time"
    rows = [["Ranks of 100,000 on a line", versus]]
    thin, b = bdma.BDMA2(w=1e9, novelty_share=0).select, rng.random((8000, 2))
    t = in_turns({f"{n}": partial(seconds, partial(thin, f[:n], b[:n], 10)) for n in (2000, 8000)})
    power = np.log(t["8000"] / t["2000"]) / np.log(4)
    rows.append(["Thinning a front of 2,000 or 8,000 to 10", f"time grows as n^{power:.1f}"])
    took, megabytes = child("bdma.domination_ranks(rng.random(50_000), rng.random((50_000, 2)))")
    rows.append(["Ranks of 50,000 in two dimensions", f"{took:.1f} s, {megabytes:.0f} MB in all"])
    show("Ranks and thinning", ["Task", "Result"], rows)


def child(code: str) -> tuple[float, float]:
    """The seconds that `code` takes once it is warm, and its process's peak megabytes."""
    program = f"""
import time, numpy as np, bdma_lib as bdma
rng = np.random.default_rng(0)
{code}
start = time.perf_counter()
{code}
print(time.perf_counter() - start, open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""
    took, peak = subprocess.check_output([sys.executable, "-c", program]).split()
    return float(took), float(peak) / 1024


def growth() -> None:
    many = "bdma.experiment(bdma.BDMA2(), bdma.FourPeaks(), workers=1, cache=False, progress=False"
    one = "bdma.run(bdma.%s(), bdma.FourPeaks(), iterations={})"
    varied = "bdma.run(bdma.DNS(), bdma.FourPeaks(), iterations={}, variation=%s)"
    tasks = {
        "BDMA-2, iterations": (one % "BDMA2", 200_000),
        "BDMA-2, runs": (many + ", runs={})", 20),
        "Novelty, iterations": (one % "Novelty", 50_000),
        "A variation in Python, iterations": (varied % "lambda x, r: r.normal(x[0])", 2000),
        "MultiScale, iterations": (varied % "bdma.MultiScale()", 2000),
    }
    tasks["MultiScale, members"] = (
        "bdma.run(bdma.Fitness(), bdma.FourPeaks(), variation=bdma.MultiScale(), "
        "population_size={}, iterations=2500, batch_size=250)",
        1000,
    )
    rows = []
    for label, (code, n) in tasks.items():
        small, large = child(code.format(n)), child(code.format(10 * n))
        rows.append([f"{label} from {n:,}", *(f"{b / a:.2f}×" for a, b in zip(small, large))])
    show("Ten times the work", ["Task", "Time", "Peak memory"], rows)


def first_result() -> None:
    """Whole processes, as a user starts them, with no run cached from before."""
    [readme] = re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)
    one = "import bdma_lib as bdma; bdma.run(bdma.BDMA2(), bdma.FourPeaks(), iterations={})"
    jobs = {"The README's example": readme}
    jobs |= {f"BDMA-2 on four peaks, {n:,} iterations": one.format(n) for n in (3000, 10_000)}

    def start(code: str, folders: list[str]) -> float:
        with tempfile.TemporaryDirectory() as empty:
            usual = os.environ | {"BDMA_ACCELERATE": "auto"} | dict.fromkeys(folders, empty)
            command = [sys.executable, "-c", code]
            return seconds(partial(subprocess.check_output, command, env=usual, cwd=empty))

    rows, cases = [], {"cold": ["BDMA_CACHE", "NUMBA_CACHE_DIR"], "warm": ["BDMA_CACHE"]}
    for label, code in jobs.items():
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            exec(code, {"print": lambda *_: None})  # compiles what it needs
        cold, warm = in_turns({c: partial(start, code, e) for c, e in cases.items()}).values()
        rows.append([label, f"{cold:.1f} s", f"{warm:.1f} s", f"{cold / warm:.2f}"])
    show("A new process", ["Job", "Nothing compiled", "Compiled code on disk", "Ratio"], rows)


def lines() -> None:
    layers = "core", "fast", "order", "algorithms", "domains", "variations", "search", "experiments"
    folders = [f"bdma_lib/{name}" for name in layers]
    rows = [
        [folder, f"{sum(f.read_bytes().count(10) for f in (ROOT / folder).rglob('*.py')):,}"]
        for folder in ("bdma_lib", *folders, "bdma_book", "bdma_course")
    ]
    show("Lines of Python", ["Folder", "Lines"], rows)


if __name__ == "__main__":
    os.environ["BDMA_ACCELERATE"] = "always"
    sections = one_iteration, own_function, own_rule, own_variation, recording, large_selection
    for section in (
        *sections,
        large_archives,
        ranks_and_thinning,
        growth,
        first_result,
        lines,
        tricks,
    ):
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            section()
