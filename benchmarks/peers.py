"""The steady-state loop at population 20, written as a user of each peer library would.

Both call our landscapes without the checks of `evaluate`, so that they pay little for them.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from deap import base, creator, tools
from ribs.archives import DNSArchive
from ribs.emitters import GaussianEmitter, IsoLineEmitter
from ribs.schedulers import Scheduler

creator.create("Both", base.Fitness, weights=(1.0, 1.0))
creator.create("Member", list, fitness=creator.Both)


def pyribs_loop(domain: Any, iterations: int, iso_line: bool = False) -> None:
    """Dominated Novelty Search with a Gaussian or an iso-line emitter of batch size 1."""
    n, m, rng = domain.dimensions, domain.behavior_dimensions, np.random.default_rng(0)
    archive = DNSArchive(solution_dim=n, measure_dim=m, capacity=20, k_neighbors=5, seed=0)
    kind: Any = IsoLineEmitter if iso_line else partial(GaussianEmitter, sigma=domain.sigma)
    emitter = kind(archive, x0=np.full(n, 0.5), bounds=[domain.bounds] * n, batch_size=1)
    scheduler = Scheduler(archive, [emitter])
    for _ in range(iterations):
        fitness, behavior = domain.landscape(scheduler.ask()[0], rng)
        scheduler.tell([fitness], [behavior])


def deap_loop(domain: Any, iterations: int) -> None:
    """NSGA-NF without an archive: novelty by NumPy, and selection by selNSGA2(nd="log")."""
    rng = np.random.default_rng(0)

    def member(x: Any) -> Any:
        return creator.Member([x, *domain.landscape(x, rng)])

    population = [member(x) for x in rng.random((20, domain.dimensions))]
    for _ in range(iterations):
        parent = population[rng.integers(20)][0]
        population.append(member(rng.normal(parent, domain.sigma).clip(*domain.bounds)))
        b = np.array([each[2] for each in population])
        novelty = np.sort(np.linalg.norm(b[:, None] - b, axis=2), axis=1)[:, 1:6].mean(axis=1)
        for each, score in zip(population, novelty.tolist()):
            each.fitness.values = each[1], score
        population = tools.selNSGA2(population, 20, nd="log")


def dns_archive(capacity: int, m: int) -> Any:
    return DNSArchive(solution_dim=1, measure_dim=m, capacity=capacity, k_neighbors=5)


def pyribs_add(f: Any, b: Any) -> Callable[[], object]:
    """Fill an archive with the first 1,000, and return the call that adds the rest."""
    archive = dns_archive(1000, b.shape[1])
    archive.add(f[:1000, None], f[:1000], b[:1000])
    return lambda: archive.add(f[1000:, None], f[1000:], b[1000:])
