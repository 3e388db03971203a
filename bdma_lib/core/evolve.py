"""The steady-state loop that all the paper's experiments share (section 4).

This is the whole of an experiment: BDMA-2 on four peaks.

>>> from functools import partial
>>> from bdma_lib.core import landscapes, rules
>>> genes = Genes(*np.array([[0], [150], [1], [0], [1]], dtype=float))
>>> breed = partial(offspring, first=partial(founder, genes), later=partial(child, genes, 1))
>>> def evaluate(solutions):
...     fitness, behaviors = zip(*map(landscapes.four_peaks, solutions))
...     return Children(np.array(solutions), np.array(fitness), np.array(behaviors))
>>> population = Population(size=20, rng=np.random.default_rng(0))
>>> for _ in evolve(population, breed, evaluate, partial(rules.bdma2, w=16)):
...     if population.births == 20 + 10_000:
...         break
>>> round(population.fitness.max())
200
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from bdma_lib.core.order import Floats, Integers, joined
from bdma_lib.core.rules import Candidates, NoveltyArchive

Select = Callable[[Candidates, int], Integers]


class Population:
    """The survivors, one in each row of `solutions`, `fitness`, `behaviors` and `born`."""

    def __init__(self, size: int, rng: Generator, p_add: float = 0.0) -> None:
        self.size = size  # at most so many survive
        self.founders = size  # so many are drawn at random before breeding starts
        self.rng, self.p_add = rng, p_add
        self.solutions, self.behaviors = np.empty((0, 0)), np.empty((0, 0))
        self.fitness, self.born = np.empty(0), np.empty(0, dtype=np.int64)
        self.archive, self.births = NoveltyArchive(), 0
        self.tie_seed = int(rng.integers(2**53))


@dataclass
class Children:
    """New solutions that have been evaluated."""

    solutions: Floats  # (n, genes)
    fitness: Floats  # (n,)
    behaviors: Floats  # (n, m)


def evolve(
    population: Population,
    breed: Callable[[Population], Any],
    evaluate: Callable[[Any], Any],
    select: Select,
) -> Iterator[Any]:
    """Breed, evaluate and select, for as long as the caller asks for more `Children`."""
    while True:
        children = evaluate(breed(population))
        step(population, children, select)
        yield children


def step(p: Population, children: Children, select: Select) -> Integers:
    """Let the children compete with the population. Return which of all the candidates survive."""
    n = len(children.fitness)
    if not n:
        return np.arange(len(p.fitness))
    x = joined(p.solutions, children.solutions)
    f, b = joined(p.fitness, children.fitness), joined(p.behaviors, children.behaviors)
    born = joined(p.born, np.arange(p.births, p.births + n, dtype=np.int64))

    candidates = Candidates(f, b, born, p.archive, p.tie_seed)
    kept = in_order(select(candidates, min(p.size, len(f))), len(f))

    archive = archived(p, children)
    p.solutions, p.fitness, p.behaviors, p.born = x[kept], f[kept], b[kept], born[kept]
    p.archive, p.births, p.tie_seed = archive, p.births + n, int(p.rng.random() * 2**53)
    return kept


def in_order(survivors: Integers, n: int) -> Integers:
    """The last of the n candidates moves into each row that falls empty, starting at the back.

    Parents are drawn by their row, so a seed's result depends on this order.
    """
    rows, dropped = np.arange(n), np.ones(n, dtype=bool)
    dropped[survivors] = False
    for last, row in enumerate(dropped.nonzero()[0][::-1], start=1):
        rows[row] = rows[-last]
    return rows[: len(survivors)]


def archived(p: Population, children: Children) -> NoveltyArchive:
    """Each child but a founder joins the archive with chance `p_add`, survivor or not."""
    bred = range(max(p.founders - p.births, 0), len(children.fitness))
    chosen = [i for i in bred if p.p_add and p.rng.random() < p.p_add]
    if not chosen:
        return p.archive
    return NoveltyArchive(
        joined(p.archive.fitness, children.fitness[chosen]),
        joined(p.archive.behaviors, children.behaviors[chosen]),
    )


class Genes(NamedTuple):
    """For each gene: its bounds, its mutation's deviation, and where the founders lie."""

    low: Floats
    high: Floats
    sigma: Floats
    start_low: Floats
    start_high: Floats


def offspring(
    p: Population, first: Callable[..., Any], later: Callable[..., Any], n: int = 1
) -> list[Any]:
    """Return n new solutions: `first(rng)` for a founder, and then `later(parents, rng)`."""
    founders = min(max(p.founders - p.births, 0), n) if len(p.fitness) else n
    drawn = [first(p.rng) for _ in range(founders)]
    return drawn + [later(p.solutions, p.rng) for _ in range(n - founders)]


def founder(genes: Genes, rng: Generator) -> Floats:
    return genes.start_low + (genes.start_high - genes.start_low) * rng.random(len(genes.low))


def child(
    genes: Genes, mutation_rate: float, parents: Floats, rng: Generator, pedigree: Any = None
) -> Floats:
    """Uniform crossover of two parents, and then Gaussian mutation.

    If there is a `pedigree` to fill in, it gets the two parents, and then each gene's donor.
    """
    n, x = len(parents), np.empty(len(genes.low))
    mother = int(rng.random() * n)
    father = (mother + 1 + int(rng.random() * (n - 1))) % n  # another one, if there is one
    for gene in range(len(x)):
        donor = mother if rng.random() < 0.5 else father
        value = parents[donor, gene]
        if mutation_rate == 1 or rng.random() < mutation_rate:
            value += genes.sigma[gene] * rng.standard_normal()
        x[gene] = min(max(value, genes.low[gene]), genes.high[gene])
        if pedigree is not None:
            pedigree[2 + gene] = donor
    if pedigree is not None:
        pedigree[0], pedigree[1] = mother, father if father != mother else -1
    return x
