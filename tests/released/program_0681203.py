"""A program as a user of release 0681203 wrote it, with what that release added. Do not edit it."""

import tempfile
from pathlib import Path

import numpy as np

import bdma_lib as bdma


def ripples(x):
    return np.cos(3 * x).sum(axis=-1), x[..., :2]


def blend(solutions, rng):
    first, second = rng.choice(solutions, 2)
    return (first + second) / 2 + rng.normal(0, 0.3, 3)


def nudge(solutions, rng):
    child = rng.choice(solutions)
    child[rng.integers(3)] += rng.choice([-1, 1])
    return child


def retype(words, rng):
    word, at = words[rng.integers(len(words))], rng.integers(4)
    return word[:at] + "abcd"[rng.integers(4)] + word[at + 1 :]


def spelling(word):
    return sum(a == b for a, b in zip(word, "dcba")), word.count("a")


def summary(result):
    parts = result.fitness, result.behaviors, result.history.to_numpy()
    sums = [np.nan_to_num(part).ravel() @ np.arange(1, part.size + 1) for part in parts]
    return [result.best_fitness, result.evaluations, result.search.evaluations, *sums]


def runs():
    one = bdma.Domain(ripples, dimensions=3, bounds=(-4, 4))
    many = bdma.Domain(ripples, dimensions=3, bounds=(-4, 4), vectorized=True)
    fitted = bdma.ETF(toe_length=2.5, inward_toes=True, diagonal_reach=0.25, vector_behavior=True)
    jobs = {
        "MultiScale": (one, {"variation": bdma.MultiScale()}),
        "MultiScale in batches": (many, {"variation": bdma.MultiScale(), "batch_size": 8}),
        "IsoLine": (one, {"variation": bdma.IsoLine(sigma=0.1, line_sigma=0.5)}),
        "a blend": (one, {"variation": blend}),
        "whole numbers": (one, {"variation": nudge, "initial": [np.array([0, 1, 2])]}),
        "words": (bdma.Domain(spelling), {"variation": retype, "initial": ["aaaa", "bbbb"]}),
        "the fitted ETF": (fitted, {}),
        "the fitted Ackley": (bdma.FocusedAckley(dimensions=3, radius="root_of_sum"), {}),
    }
    return {
        f"{rule} with {name}": summary(
            bdma.run(rule, domain, iterations=40, population_size=9, **settings)
        )
        for rule in (bdma.ScaleFree(), bdma.BDMA2(w=0.5, ties="newest"), bdma.NSLC(p_add=0.3))
        for name, (domain, settings) in jobs.items()
    }


def evaluated_again():
    search = bdma.Search(bdma.DNS(), bounds=(0, 3), variation=bdma.MultiScale(), population_size=6)
    for step in range(12):
        x = search.ask(4)
        with tempfile.TemporaryDirectory() as folder:
            search.save(Path(folder, "checkpoint"))
            search = bdma.Search.load(Path(folder, "checkpoint"))
        search.tell(*ripples(x))
        again = search.solutions[:2]
        search.tell(ripples(again)[0] - step, again, solutions=again, replace=True)
    return {"evaluated again": [search.best_fitness, *search.best_solution, *search.fitness]}


def results():
    found = runs() | evaluated_again()
    return {name: np.asarray(values, dtype=float).tolist() for name, values in found.items()}
