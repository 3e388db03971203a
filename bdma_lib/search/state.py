"""All that a search knows. `run`, `Search` and `Archive` each work on one of these."""

import copy
import math
import warnings
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from bdma_lib import digest
from bdma_lib.algorithms import by_select
from bdma_lib.algorithms.base import Rule, check_algorithm
from bdma_lib.checks import Floats, Integers
from bdma_lib.core import evolve
from bdma_lib.core.candidates import Candidates
from bdma_lib.order.metrics import measure_for, remembering
from bdma_lib.search import checkpoints
from bdma_lib.search.pending import Pending
from bdma_lib.search.recorder import Recorder
from bdma_lib.search.solutions import as_rows, copied, key
from bdma_lib.search.variation import check_variation, child_by
from bdma_lib.settings import label
from bdma_lib.variations.multi_scale import MultiScale, NoiseDetector, Steps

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
        self.before_the_error: State | None = None  # if one stopped a run in the middle of a step
        self.best_in_bin: Floats = np.empty(0)  # for the history of a domain that has bins
        self.best_behavior: Floats = np.empty(0)
        self.start_from(np.empty((0, len(genes.low))))
        self.start_afresh()

    def start_from(self, initial: Any) -> None:
        self.initial, self.initial_used, self.solutions = initial, 0, initial[:0]
        self.founders = max(self.founders, len(initial))
        self.best_solution = None if initial.dtype == object else np.full(initial.shape[1], np.nan)

    def start_afresh(self) -> None:
        """Set what a checkpoint does not hold."""
        self.p_add = self.setting("p_add", 0.0)
        self.metric = remembering(self.setting("metric", "euclidean"))
        self.measure, self.noise = measure_for(self.metric), NoiseDetector()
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
        return as_rows(new, like=known), pedigrees

    def blank_pedigrees(self, n: int) -> Integers:
        width = self.recorder.pedigrees.shape[1] if self.recorder else 0
        return np.full((n, width), -1, dtype=np.int64)

    def select(self, candidates: Candidates, keep: int) -> Integers:
        """Ask the algorithm who survives."""
        algorithm, settled = self.algorithm, len(self.fitness)
        may_archive = self.p_add and candidates.born[-1] >= self.founders
        if keep == len(candidates.fitness) and not (may_archive or getattr(algorithm, "grows", 0)):
            return np.arange(keep)
        candidates.ties, candidates.measure = self.setting("ties", "random"), self.measure
        self.candidates = candidates
        if getattr(type(algorithm), "select", None) is Rule.select:
            return algorithm.survivors(candidates, keep, settled)

        selection = by_select.Selection(algorithm, candidates, settled)
        kept = selection.survivors(keep)
        self.p_add = self.setting("p_add", 0.0)
        if not selection.reached_the_rule:  # then nobody would read an archive
            self.candidates, self.p_add = None, 0.0
        return kept

    def note(self, x: Floats, fitness: float, behavior: Floats) -> None:
        """Count an outcome, after its selection. NaN is a failure: a birth, but no candidate."""
        if self.steps:
            self.noise.note(self.steps.get(x.tobytes()), fitness)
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

    def adopt(self, variation: Any) -> None:
        """Go on with this variation in place of the stored one, unless it is None."""
        if variation is None:
            return
        check_variation(variation, self.genes, self.mutation_rate)
        has_state = type(variation) is type(self.variation) and not digest.is_ours(variation)
        if has_state and repr(getattr(variation, "__dict__", 0)) != repr(
            getattr(self.variation, "__dict__", 0)
        ):
            warnings.warn(
                f"The variation {label(variation)} has other attributes than the stored one. To go "
                "on with the stored state, leave out `variation`.",
                stacklevel=3,
            )
        self.variation = variation
        self.steps = self.steps if isinstance(variation, MultiScale) else {}

    def snapshot(self) -> dict[str, Any]:
        """What it takes to come back to this moment. Selection replaces arrays, and edits none."""
        changing = {"steps": dict(self.steps), "pending": replace(self.pending)}
        return vars(self) | changing | {"rng_state": self.rng.bit_generator.state}

    def note_error(self, snapshot: dict[str, Any]) -> None:
        """Keep the last whole state beside this one, which an error has left between two steps."""
        self.before_the_error = whole = State.__new__(State)
        vars(whole).update(snapshot, rng=copy.deepcopy(self.rng), before_the_error=None)
        whole.rng.bit_generator.state = vars(whole).pop("rng_state")

    def __getstate__(self) -> dict[str, Any]:
        return checkpoints.pack(vars(self))

    def __setstate__(self, stored: dict[str, Any]) -> None:
        vars(self).update(checkpoints.unpack(stored))
        self.start_afresh()


Population = State  # its name in checkpoints of formats 1 and 2
