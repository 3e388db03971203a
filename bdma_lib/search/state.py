"""All that a search knows. `run`, `Search` and `Archive` each work on one of these."""

import math
from functools import partial
from typing import Any

import numpy as np

from bdma_lib.algorithms.base import Rule, SearchSeed, check_algorithm
from bdma_lib.checks import Floats, Integers
from bdma_lib.core import evolve
from bdma_lib.core.candidates import Candidates
from bdma_lib.order.metrics import remembering, squared_distances
from bdma_lib.search import checkpoints
from bdma_lib.search.pending import Pending
from bdma_lib.search.recorder import Recorder
from bdma_lib.search.solutions import copied, key
from bdma_lib.search.variation import child_by
from bdma_lib.settings import label
from bdma_lib.variations.multi_scale import MultiScale, Steps

NO_LIMIT = 2**62


class State(evolve.Population):
    """The population of `core`, with its algorithm and its breeding, and the best so far."""

    def __init__(
        self, algorithm: Any, size: int, genes: evolve.Genes, mutation_rate: float, rng: Any
    ) -> None:
        check_algorithm(algorithm)
        super().__init__(size, rng)
        self.algorithm, self.genes, self.mutation_rate = algorithm, genes, mutation_rate
        if getattr(algorithm, "grows", False) and not self.setting("capped", False):
            self.size = NO_LIMIT
        self.pending, self.best_fitness, self.failures = Pending(), -math.inf, 0
        self.variation: Any = None  # which means the paper's breeding
        self.steps: Steps = {}  # what MultiScale has learned
        self.recorder: Recorder | None = None
        self.best_behavior: Floats = np.empty(0)
        self.start_from(np.empty((0, len(genes.low))))
        self._start_afresh()

    def start_from(self, initial: Any) -> None:
        self.initial, self.initial_used, self.solutions = initial, 0, initial[:0]
        self.founders = max(self.founders, len(initial))
        self.best_solution = None if initial.dtype == object else np.full(initial.shape[1], np.nan)

    def _start_afresh(self) -> None:
        """Set what a checkpoint does not hold."""
        self.p_add = self.setting("p_add", 0.0)
        self.metric = remembering(self.setting("metric", "euclidean"))
        self.candidates: Candidates | None = None  # those of the latest selection by our own rule

    def setting(self, name: str, default: Any) -> Any:
        """Only in our own algorithms and their subclasses do we know what a name means."""
        is_rule = isinstance(self.algorithm, Rule)
        return getattr(self.algorithm, name, default) if is_rule else default

    def breed(self, n: int) -> tuple[Any, Integers]:
        """Return n solutions and their pedigrees: initial ones, then founders, then children."""
        known = self.initial[self.initial_used :][:n]
        child: Any = partial(evolve.child, self.genes, self.mutation_rate)
        if isinstance(self.variation, MultiScale):
            child = self.variation.breeder(self, self.genes, self.steps, self.pending.rows)
        elif self.variation is not None:
            child = partial(child_by, self.variation, self.genes)
        is_object = known.dtype == object  # those cannot be drawn, so we vary the initial ones
        founder = partial(child, self.initial) if is_object else partial(evolve.founder, self.genes)
        filled = []

        def recorded(parents: Any, rng: np.random.Generator) -> Any:
            filled.append(self.blank_pedigrees(1)[0])
            return child(parents, rng, filled[-1])

        later = recorded if self.recorder else child
        new = [*known, *evolve.offspring(self, founder, later, n - len(known))]
        self.initial_used += len(known)
        pedigrees = self.blank_pedigrees(n)
        if self.recorder and filled:  # the children come last
            pedigrees[-len(filled) :] = self.recorder.as_rows(self, np.array(filled))
        return np.fromiter(new, dtype=object) if is_object else np.array(new), pedigrees

    def blank_pedigrees(self, n: int) -> Integers:
        width = self.recorder.pedigrees.shape[1] if self.recorder else 0
        return np.full((n, width), -1, dtype=np.int64)

    def select(self, c: Candidates, keep: int) -> Integers:
        """Ask the algorithm who survives. It sees the candidates by age."""
        algorithm, n = self.algorithm, len(c.fitness)
        may_archive = self.p_add and c.born[-1] >= self.founders  # if the algorithm reads that
        if keep == n and not (may_archive or getattr(algorithm, "grows", False)):
            return np.arange(n)
        c.ties = self.setting("ties", "random")
        c.measure = partial(squared_distances, metric=self.metric)
        seed = SearchSeed(c.tie_seed % 2**32)
        seed.algorithm, seed.candidates, seed.settled = algorithm, c, len(self.fitness)
        by_age = seed.by_age = c.born.argsort()
        f, b = c.fitness[by_age], c.behaviors.take(by_age, axis=0)
        seed.given = [f.tobytes(), b.tobytes()]
        answer = algorithm.select(f, b, keep, seed=seed)
        kept = np.asarray(answer)
        is_valid = kept.ndim == 1 and kept.dtype.kind in "iu" and 1 <= len(kept) <= keep
        if not (is_valid and len(set(kept.tolist()).intersection(range(n))) == len(kept)):
            raise ValueError(
                f"{label(algorithm)}.select must return 1 to {keep} different indices "
                f"from 0 to {n - 1}, got {answer!r}"
            )
        self.candidates = c if seed.was_used else None
        self.p_add = self.setting("p_add", 0.0) if seed.was_used else 0.0  # nobody would read it
        return by_age[kept]

    def note(self, x: Floats, fitness: float, behavior: Floats) -> None:
        """Count an outcome, after its selection. NaN is a failure: a birth, but no candidate."""
        if math.isnan(fitness):
            self.births, self.failures = self.births + 1, self.failures + 1
        elif fitness > self.best_fitness:
            self.best_fitness, self.best_solution = float(fitness), copied(x)
            self.best_behavior = behavior.copy()

    def holds(self, solutions: Floats) -> Any:
        """For each survivor, whether it is one of these solutions."""
        known = {key(x) for x in solutions}
        return np.array([key(x) in known for x in self.solutions] if known else [], dtype=bool)

    def forget(self, solutions: Floats) -> None:
        """Drop the results of these solutions, also if one of them was the best so far."""
        stays = np.delete(np.arange(len(self.fitness)), self.holds(solutions).nonzero())
        self.solutions, self.fitness = self.solutions[stays], self.fitness[stays]
        self.behaviors, self.born = self.behaviors[stays], self.born[stays]
        if key(self.best_solution) in map(key, solutions):
            self.best_fitness = -math.inf
            for survivor in zip(self.solutions, self.fitness, self.behaviors):
                self.note(*survivor)

    def __getstate__(self) -> dict[str, Any]:
        return checkpoints.pack(vars(self))

    def __setstate__(self, stored: dict[str, Any]) -> None:
        vars(self).update(checkpoints.unpack(stored))
        self._start_afresh()


Population = State  # its name in checkpoints of formats 1 and 2
