"""The CEC 2013 niching suite. One run of one method on all twenty takes about five minutes.

    python benchmarks/cec2013.py --runs 3 --methods ScaleFree DNS

Each run goes into `bdma_book/beyond/niching_runs.csv` as it finishes, and is not done again. So you
can stop at any time. After a change to a rule or to MultiScale, delete that file first.
"""

import argparse
import itertools
from pathlib import Path
from typing import Any

import pandas as pd

import bdma_lib as bdma
from bdma_book.beyond import niching
from bdma_lib._helpers.files import write_atomically

METHODS: dict[str, tuple[Any, Any]] = {
    "ScaleFree": (bdma.ScaleFree(), bdma.MultiScale()),
    "BDMA-2a": (bdma.BDMA2a(), bdma.MultiScale()),
    "DNS": (bdma.DNS(), bdma.MultiScale()),
    "NSLC": (bdma.NSLC(), bdma.MultiScale()),
    "ScaleFree, the paper's breeding": (bdma.ScaleFree(), None),
}


def complete(file: Path, methods: list[str], problems: list[int], runs: int) -> pd.DataFrame:
    """Do the runs that the file lacks. A run's seed is its number."""
    rows = pd.read_csv(file).values.tolist() if file.exists() else []
    columns = ["method", "problem", "seed", *niching.COUNTS]
    for seed, method, number in itertools.product(range(runs), methods, problems):
        if [method, number, seed] not in [row[:3] for row in rows]:
            result = niching.search(number, *METHODS[method], seed)
            found = niching.peaks_found(niching.PROBLEMS[number], result.solutions, result.fitness)
            rows.append([method, number, seed, *found])
            text = pd.DataFrame(sorted(rows), columns=columns).to_csv(index=False)
            write_atomically(file, text.encode())
            print(*rows[-1], flush=True)
    return pd.DataFrame(rows, columns=columns)


if __name__ == "__main__":
    parser, numbers = argparse.ArgumentParser(description=__doc__), list(niching.PROBLEMS)
    parser.add_argument("--runs", type=int, default=1, help="of each method on each problem")
    parser.add_argument("--methods", nargs="+", choices=METHODS, default=list(METHODS))
    parser.add_argument("--problems", nargs="+", type=int, choices=numbers, default=numbers)
    parser.add_argument("--file", type=Path, default=niching.RUNS)
    runs = complete(**vars(parser.parse_args()))
    print(niching.summary(niching.peak_ratios(runs)).round(3).to_string(index=False))
