"""Ours beside pycma and pyribs, on public problems at equal budgets: book/which_method.md.

Each tool runs in two settings, which were fixed before the first run and serve for all problems.
"""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from typing import Any

import cma
import ioh
import numpy as np
from joblib import Parallel, delayed
from ribs import archives, emitters, schedulers
from timing import show

import bdma_lib as bdma
from bdma_book.beyond import niching

CELLS = 20  # along each of the two axes of a grid


class Problem:
    """A function to maximize. It clips what it is given, and logs it."""

    low: Any
    high: Any
    ranges: Any = None  # of the behavior, if that is not the solution itself

    def __init__(self) -> None:
        self.log: list[tuple[Any, float, Any]] = []

    def __call__(self, x: Any) -> tuple[float, Any]:
        x = np.clip(x, self.low, self.high)
        self.log.append((x, *self.evaluate(x)))
        return self.log[-1][1:]

    def evaluate(self, x: Any) -> tuple[float, Any]:
        raise NotImplementedError

    def score(self, answer: Any) -> float:
        raise NotImplementedError


class OneOptimum(Problem):
    """A BBOB function. The score is the error of the best solution; under noise, of the answer."""

    def __init__(self, number: int, genes: int, noise: float, seed: int) -> None:
        super().__init__()
        self.function = ioh.get_problem(number, seed + 1, genes)
        self.low, self.high = np.full(genes, -5.0), np.full(genes, 5.0)
        self.noise, self.rng = noise, np.random.default_rng([seed, 1])

    def error(self, x: Any) -> float:
        return self.function(np.clip(x, -5, 5)) - self.function.optimum.y

    def evaluate(self, x: Any) -> tuple[float, Any]:
        return -self.error(x) + self.rng.normal(0, self.noise), x

    def score(self, answer: Any) -> float:
        return max(self.error(answer) if self.noise else -max(f for _, f, _ in self.log), 1e-8)


class ManyOptima(Problem):
    """A CEC 2013 niching problem. The score counts the peaks hit to within 0.01."""

    def __init__(self, number: int, seed: int) -> None:
        super().__init__()
        self.problem, self.function = niching.PROBLEMS[number], niching.function(number)
        self.low, self.high = self.function.bounds.lb, self.function.bounds.ub

    def evaluate(self, x: Any) -> tuple[float, Any]:
        return self.function(x), x

    def score(self, answer: Any) -> float:
        x, f, _ = map(np.array, zip(*self.log))
        high = f > self.problem.height - 0.01
        return niching.peaks_found(self.problem, x[high], f[high])[1] if high.any() else 0


class Repertoire(Problem):
    """One of pyribs' examples. The score is the QD score of a grid that is offered every trial."""

    def __init__(self, domain: Any, bound: float, reach: float, seed: int) -> None:
        super().__init__()
        self.domain, self.ranges = domain, [(-reach, reach)] * 2
        self.low, self.high = np.full(domain.dimensions, -bound), np.full(domain.dimensions, bound)

    def evaluate(self, x: Any) -> tuple[float, Any]:
        return self.domain.evaluate(x)

    def score(self, answer: Any) -> float:
        grid = grid_for(self, 0)
        grid.add(*map(np.array, zip(*self.log)))
        return float(grid.stats.qd_score)


def grid_for(problem: Problem, seed: int) -> Any:
    ranges = problem.ranges or list(zip(problem.low, problem.high))[:2]
    shape: dict[str, Any] = {"solution_dim": len(problem.low), "dims": (CELLS, CELLS)}
    return archives.GridArchive(**shape, ranges=ranges, seed=seed)


def ours(members: int, batch: int, problem: Problem, budget: int, seed: int) -> Any:
    domain = bdma.Domain(problem, bounds=(problem.low, problem.high), dimensions=len(problem.low))
    settings: dict[str, Any] = {"population_size": members, "batch_size": batch, "seed": seed}
    settings |= {"variation": bdma.MultiScale(), "iterations": budget - members}
    return bdma.run(bdma.ScaleFree(), domain, **settings).best_solution


def pycma(growth: int, problem: Problem, budget: int, seed: int) -> Any:
    """CMA-ES with restarts. Its answer is the mean of the last run's distribution."""
    start = partial(np.random.default_rng(seed).uniform, problem.low, problem.high)
    options = {"bounds": [problem.low, problem.high], "maxfevals": budget}
    options |= {"seed": seed + 1, "verbose": -9}
    sigma = 0.2 * (problem.high - problem.low).max()
    _, strategy = cma.fmin2(
        lambda x: -problem(x)[0], start, sigma, options, restarts=10**6, incpopsize=growth
    )
    return strategy.result.xfavorite


def pyribs(kind: str, problem: Problem, budget: int, seed: int) -> Any:
    """Where the behavior is the solution, the grid is over its first two genes."""
    grid, width = grid_for(problem, seed), (problem.high - problem.low).max()
    shared = {"x0": np.random.default_rng(seed).uniform(problem.low, problem.high), "seed": seed}
    emitter: Any
    if kind == "CMA-ME":
        emitter = emitters.EvolutionStrategyEmitter(grid, sigma0=0.05 * width, **shared)
    else:
        emitter = emitters.IsoLineEmitter(grid, iso_sigma=0.01 * width, batch_size=50, **shared)
    scheduler = schedulers.Scheduler(grid, [emitter])
    while len(problem.log) < budget:
        fitness, behaviors = map(np.array, zip(*map(problem, scheduler.ask())))
        scheduler.tell(fitness, behaviors[:, :2])
    return grid.best_elite["solution"]


METHODS: dict[str, Callable[..., Any]] = {
    "Ours, 20": partial(ours, 20, 1),
    "Ours, 200": partial(ours, 200, 50),
    "CMA-ES": partial(pycma, 1),
    "IPOP-CMA-ES": partial(pycma, 2),
    "CMA-ME": partial(pyribs, "CMA-ME"),
    "MAP-Elites": partial(pyribs, "MAP-Elites"),
}
PROBLEMS: dict[str, Callable[[int], Problem]] = {
    "Error: sphere, 5 genes": partial(OneOptimum, 1, 5, 0),
    "Error: sphere, 20 genes": partial(OneOptimum, 1, 20, 0),
    "Error: sphere with noise, 5": partial(OneOptimum, 1, 5, 1),
    "Error: plateaus, 5": partial(OneOptimum, 7, 5, 0),
    "Error: Rosenbrock, 5": partial(OneOptimum, 8, 5, 0),
    "Error: rotated ellipsoid, 5": partial(OneOptimum, 10, 5, 0),
    "Error: rotated Rastrigin, 5": partial(OneOptimum, 15, 5, 0),
    "Error: Gallagher's peaks, 5": partial(OneOptimum, 21, 5, 0),
    "Peaks of 18: Shubert, 2": partial(ManyOptima, 6),
    "Peaks of 36: Vincent, 2": partial(ManyOptima, 7),
    "Peaks of 6: composition 1, 2": partial(ManyOptima, 11),
    "QD score: sphere, 20": partial(Repertoire, bdma.Sphere(dimensions=20), 5.12, 51.2),
    "QD score: arm, 12": partial(Repertoire, bdma.Arm(dimensions=12), np.pi, 1),
}


def trial(name: str, method: str, budget: int, seed: int) -> float:
    problem = PROBLEMS[name](seed)
    with warnings.catch_warnings(action="ignore"):
        answer = METHODS[method](problem, budget, seed)
    del problem.log[budget:]  # a last batch may go past it
    return problem.score(answer)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--evaluations", type=int, default=5000)
    parser.add_argument("--runs", type=int, default=9)
    parser.add_argument("--workers", type=int, default=-1)
    given, rows = parser.parse_args(), []
    with Parallel(given.workers) as parallel:
        for name in PROBLEMS:
            job, seeds = partial(delayed(trial), name), range(given.runs)
            scores = [parallel(job(m, given.evaluations, s) for s in seeds) for m in METHODS]
            texts = [f"{float(f'{np.median(each):.3g}'):,g}" for each in scores]
            best = texts[(np.argmin if "Error" in name else np.argmax)(np.median(scores, axis=1))]
            rows.append([name, *(f"**{text}**" if text == best else text for text in texts)])
    show(f"Medians of {given.runs} runs of {given.evaluations:,}", ["Problem", *METHODS], rows)
