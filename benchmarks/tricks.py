"""What each trick of the accelerator buys: a copy of the library without it, against ours."""

import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from timing import in_turns, show

import bdma_lib

JOBS = {
    "BDMA-2 on four peaks": "bdma.run(bdma.BDMA2(), bdma.FourPeaks())",
    "BDMA-2 on ETF": "bdma.run(bdma.BDMA2(w=0.005), bdma.ETF())",
    "NSLC on the arm, population 36": "bdma.run(bdma.NSLC(), bdma.Arm(), population_size=36)",
    "1,000 of 1,100 in 2 dimensions": "bdma.BDMA2(w=1).select(f, b[:, :2], 1000)",
    "1,000 of 1,100 in 10 dimensions": "bdma.BDMA2(w=1000).select(f, b, 1000)",
}
SMALL, ON_ETF, ARCHIVING, FLAT, DEEP = JOBS

# For each trick: the job that it is for, its file in `fast`, and the edit that takes it out.
TRICKS = {
    "A table of distances": (SMALL, "distances", "TABLE_UP_TO = 300", "TABLE_UP_TO = 0"),
    "Inlining": (SMALL, "compiler", "forceinline=True", "forceinline=False"),
    "No reference counts": (ON_ETF, "compiler", "_nrt=False", "_nrt=True"),
    "Remembered neighbors": (ARCHIVING, "neighbors", "row[j] <= known.radius[j]", "True"),
    "Minima of several at a time": (FLAT, "compiler", "most = _n", "most = min, max  # "),
    "Squares in place of roots": (FLAT, "bdma2", "if maybe > surely", "if True"),
    "Each pair only once": (DEEP, "bdma2", "seen = max(seen, i + 1)", "seen = len(f)"),
    "Close pairs": (DEEP, "bdma2", "if len(f) > TABLE_UP_TO", "if False"),
}
PROGRAM = """
import timeit, numpy as np, bdma_lib as bdma
rng = np.random.default_rng(0)
f, b = rng.random(1100), rng.random((1100, 10))
print(min(timeit.repeat(lambda: {}, number=1, repeat=20)))
"""


def took(folder: Path, job: str) -> float:
    """The best of 20 calls, with the library that is in this folder."""
    command = [sys.executable, "-c", PROGRAM.format(JOBS[job])]
    return float(subprocess.check_output(command, cwd=folder, stderr=subprocess.DEVNULL))


def without(trick: str, scratch: str) -> Path:
    job, name, ours, plainer = TRICKS[trick]
    folder, library = Path(scratch, trick), Path(bdma_lib.__file__).parent
    shutil.copytree(library, folder / library.name, ignore=shutil.ignore_patterns("__pycache__"))
    file = folder / library.name / "fast" / f"{name}.py"
    if ours not in (source := file.read_text("utf-8")):
        raise ValueError(f"{name}.py no longer holds {ours!r}; bring TRICKS up to date")
    file.write_text(source.replace(ours, plainer), "utf-8")
    took(folder, job)  # compiles it
    return folder


def tricks() -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(2) as threads:
        folders = list(threads.map(partial(without, scratch=scratch), TRICKS))
        for folder, (trick, (job, *_)) in zip(folders, TRICKS.items()):
            copies = {"with": Path(scratch), "without": folder}
            t = in_turns({name: partial(took, copy, job) for name, copy in copies.items()})
            rows.append([trick, job, f"{t['without'] / t['with']:.2f}×"])
    show("What each trick buys", ["Trick", "Job", "Time without it"], rows)
