"""The steady-state loop that all the paper's experiments share (section 4).

Here is the paper's first experiment, BDMA-2 on four peaks, from the core alone. A solution has one
gene between 0 and 150. It starts below 1, and mutates in steps of about 1.

>>> from bdma_lib.core import landscapes, rules
>>> genes = Genes(low=[0], high=[150], sigma=[1], start_low=np.zeros(1), start_high=np.ones(1))

The loop needs three functions: one to breed, one to evaluate and one to select.

>>> def breed(population):
...     if population.births < population.size:
...         return founder(genes, population.rng)
...     return child(genes, mutation_rate=1, parents=population.solutions, rng=population.rng)
>>> def evaluate(solution):
...     fitness, behavior = landscapes.four_peaks(solution)
...     return Children(np.array([solution]), np.array([fitness]), np.array([behavior]))
>>> def select(candidates, keep):
...     return rules.bdma2(candidates, keep, w=16)

After 10,000 children, the best solution is on the highest peak.

>>> population = Population(size=20, rng=np.random.default_rng(0))
>>> search = evolve(population, breed, evaluate, select)
>>> while population.births < 20 + 10_000:
...     children = next(search)
>>> round(population.fitness.max())
200
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from bdma_lib.core.arithmetic import Floats, Integers, joined
from bdma_lib.core.candidates import Candidates, NoveltyArchive, in_order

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


def step(population: Population, children: Children, select: Select) -> Integers:
    """Let the children compete with the population. Return which of all the candidates survive."""
    if not len(children.fitness):
        return np.arange(len(population.fitness))
    births = population.births + len(children.fitness)
    solutions = joined(population.solutions, children.solutions)
    fitness = joined(population.fitness, children.fitness)
    behaviors = joined(population.behaviors, children.behaviors)
    born = joined(population.born, np.arange(population.births, births, dtype=np.int64))

    candidates = Candidates(fitness, behaviors, born, population.archive, population.tie_seed)
    kept = in_order(select(candidates, min(population.size, len(fitness))), len(fitness))

    population.archive = archived(population, children)
    population.solutions, population.fitness = solutions[kept], fitness[kept]
    population.behaviors, population.born = behaviors[kept], born[kept]
    population.births, population.tie_seed = births, int(population.rng.random() * 2**53)
    return kept


def archived(population: Population, children: Children) -> NoveltyArchive:
    """Each child but a founder joins the archive with chance `p_add` (section 2.2.1)."""
    archive, p_add = population.archive, population.p_add
    bred = range(max(population.founders - population.births, 0), len(children.fitness))
    chosen = [i for i in bred if p_add and population.rng.random() < p_add]
    if not chosen:
        return archive
    return NoveltyArchive(
        joined(archive.fitness, children.fitness[chosen]),
        joined(archive.behaviors, children.behaviors[chosen]),
    )


class Genes(NamedTuple):
    """For each gene: its bounds, its mutation's deviation, and where the founders lie."""

    low: Floats
    high: Floats
    sigma: Floats
    start_low: Floats
    start_high: Floats


def offspring(
    population: Population, first: Callable[..., Any], later: Callable[..., Any], n: int = 1
) -> list[Any]:
    """Return n new solutions: `first(rng)` for a founder, and then `later(parents, rng)`."""
    founders = (
        min(max(population.founders - population.births, 0), n) if len(population.fitness) else n
    )
    drawn = [first(population.rng) for _ in range(founders)]
    return drawn + [later(population.solutions, population.rng) for _ in range(n - founders)]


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
