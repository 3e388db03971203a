"""ScaleFree against seven rivals on our own 24 tasks, by best fitness, with the paper's breeding.

    python benchmarks/own_tasks.py

Sixteen tasks shaped ScaleFree, and eight were held out. The rule and this analysis were fixed
before those were run. The aims were the best mean rank among the untuned rules, a mean rank within
noise of the best tuned rival's, and the last rank on no task. This is the second rule to be tested:
the first lost to a tuned BDMA-2a on eight of the sixteen, which were then held out.
"""

import argparse
from typing import Any

import numpy as np
import pandas as pd
import scipy.stats

import bdma_lib as bdma
from bdma_book.beyond import fresh_tasks, tasks, tuning
from bdma_book.replication import stats

UNTUNED = {
    "ScaleFree": bdma.ScaleFree(),
    "BDMA-2": bdma.BDMA2(),
    "BDMA-2a": bdma.BDMA2a(),
    "NSLC": bdma.NSLC(),
    "LSNF": bdma.LSNF(),
    "DNS": bdma.DNS(),
    "MAP-Elites": bdma.MapElites(),
    "Fitness": bdma.Fitness(),
}


def ladders(task: Any, seed: int, iterations: int, population_size: int) -> dict[str, Any]:
    """Each rival's settings, from one limit to the other. A pilot run gives the task's scale."""
    pilot = bdma.run(
        bdma.BDMA2a(), task, seed=seed + 2, iterations=iterations, population_size=population_size
    )
    width = bdma.gnp(pilot.behaviors) or 1
    weights = (np.ptp(pilot.fitness) or 1) / width * np.array([0, 0.01, 0.1, 1, 10, 100, 1e30])
    sides = width * np.array([1e-6, 0.01, 0.03, 0.1, 0.3, 1, 1e6])
    ks, shares = [1, 2, 3, 5, 8, 12, population_size], [0, 0.1, 0.25, 0.5, 0.75, 0.9, 1]
    return {
        "BDMA-2": tuning.ladder(bdma.BDMA2, "w", weights),
        "BDMA-2a": tuning.ladder(bdma.BDMA2a, "novelty_share", shares),
        "NSLC": tuning.ladder(bdma.NSLC, "k", ks),
        "LSNF": tuning.ladder(bdma.LSNF, "p", shares),
        "DNS": tuning.ladder(bdma.DNS, "k", ks),
        "MAP-Elites": tuning.ladder(bdma.MapElites, "bin_size", sides),
        "Fitness": tuning.ladder(bdma.Fitness, "ties", ["random", "oldest", "newest"]),
    }


def contests(tuning_runs: int, **effort: Any) -> dict[str, pd.DataFrame]:
    held_out, iterations, size = fresh_tasks.TEST, effort["iterations"], effort["population_size"]
    test = bdma.experiment(UNTUNED, held_out, **effort)
    tuned = [test[test.algorithm == "ScaleFree"]]
    for kind, task in held_out.items():
        job = ladders(task, effort["seed"], iterations, size), {kind: task}, ["best_fitness"]
        tuned.append(tuning.tuned(*job, tuning_runs=tuning_runs, **effort)[1])

    fewer = effort | {"runs": -(-effort["runs"] // 2)}
    larger = fewer | {"population_size": 3 * size, "iterations": iterations * 2 // 5}
    seen = {f"{k} {i}": s[k] for k in held_out for i, s in [(1, tasks.FIRST), (2, tasks.SECOND)]}
    return {
        "held out": test,
        "held out, rivals tuned": pd.concat(tuned, ignore_index=True),
        "held out, three times the population": bdma.experiment(UNTUNED, held_out, **larger),
        "design tasks": bdma.experiment(UNTUNED, seen, **fewer),
    }


def ranks(found: Any) -> Any:
    """From shape (tasks, rules, runs): on each task, the rules by the mean rank of their runs."""
    pooled = scipy.stats.rankdata(found.reshape(len(found), -1), axis=1).reshape(found.shape)
    return scipy.stats.rankdata(-pooled.mean(axis=2), axis=1)


def report(title: str, table: pd.DataFrame) -> None:
    """Fitness is rounded to three digits, so that a hair's difference is a tie."""
    kinds = list(table.domain.unique())
    wide = table.pivot(index=["domain", "algorithm"], columns="run", values="best_fitness")
    wide = wide.loc[[(kind, name) for kind in kinds for name in UNTUNED]]
    found = stats.rounded(wide).reshape(len(kinds), len(UNTUNED), -1)
    grid = pd.DataFrame(ranks(found), kinds, list(UNTUNED))
    mean = grid.loc["mean"] = grid.mean()
    rival = 1 + mean.iloc[1:].argmin()
    picks = np.random.default_rng(0).integers(found.shape[2], size=(500, *found.shape))
    again = np.array([ranks(np.take_along_axis(found, p, axis=2)).mean(axis=0) for p in picks])
    low, high = np.quantile(again[:, rival] - again[:, 0], [0.025, 0.975])
    print(f"\n## Ranks: {title}\n\n{grid.round(1).to_string()}\n")
    lead = f"{mean.iloc[rival] - mean.iloc[0]:.2f}, with a 95% interval of {low:.2f} to {high:.2f}"
    print(f"ScaleFree's lead over {mean.index[rival]} is {lead}.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    defaults = {"runs": 20, "tuning-runs": 4, "iterations": 5000, "population-size": 20, "seed": 0}
    for name, default in (defaults | {"workers": None}).items():
        parser.add_argument(f"--{name}", type=int, default=default)
    for title, table in contests(**vars(parser.parse_args())).items():
        report(title, table)
