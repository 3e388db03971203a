"""The search loop turned inside out, for problems that are evaluated elsewhere."""

import pickle
import warnings
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from bdma_lib import checks, copying, digest
from bdma_lib.algorithms.base import Algorithm
from bdma_lib.checks import Floats, Seed
from bdma_lib.core.evolve import step
from bdma_lib.domains.genes import PAPER_BOUNDS, PAPER_SIGMA, gene_limits, warn_of_unsuitable_sigma
from bdma_lib.files import write_atomically
from bdma_lib.search.evaluation import batch_of, outcomes_of
from bdma_lib.search.pending import Pending
from bdma_lib.search.record import Record
from bdma_lib.search.recorder import Recorder
from bdma_lib.search.solutions import (
    as_rows,
    checked_initial,
    copied,
    handed_out,
    key,
    nearest_equal,
    objects,
)
from bdma_lib.search.state import State
from bdma_lib.search.variation import check_variation, name_of, warn_of_ignored_settings


class Search:
    """Ask for solutions, evaluate them as you like, and tell the results.

    The first `population_size` solutions are random; later ones are children of the survivors.
    Without `initial`, asking for `batch_size` at a time gives exactly what `run` gives.

    Args:
        algorithm: The ranking rule.
        dimensions: The number of genes. By default the other arguments say it, or else it is 2.
        bounds: The limits of the genes, in any form that `Domain` takes.
        sigma: The standard deviation of the paper's mutation.
        start: Where the first solutions lie. The default is anywhere within the bounds.
        population_size: How many solutions survive each selection.
        mutation_rate: The chance that each gene of a child gets Gaussian noise.
        seed: The same seed gives the same search.
        skip_failures: Count a result of NaN, infinity or None as a failure, and go on.
        variation: How to breed, as in `run`.
        initial: Solutions to start from, as in `run`.
        record: Keep every result and its parents, in `record`.

    >>> import bdma_lib as bdma
    >>> search = bdma.Search(bdma.BDMA2(w=1), dimensions=2, bounds=(-5, 5), sigma=0.3)
    >>> for _ in range(200):
    ...     x = search.ask(8)
    ...     search.tell(fitness=-(x**2).sum(axis=1), behaviors=x)
    >>> bool(search.fitness.max() > -0.1)
    True
    """

    skip_failures = False

    def __init__(
        self,
        algorithm: Algorithm,
        *,
        dimensions: int | None = None,
        bounds: Any = PAPER_BOUNDS,
        sigma: ArrayLike = PAPER_SIGMA,
        start: Any = None,
        population_size: int = 20,
        mutation_rate: float = 1.0,
        seed: Seed = 0,
        skip_failures: bool = False,
        variation: Any = None,
        initial: Any = None,
        record: bool = False,
    ) -> None:
        size = checks.whole("population_size", population_size, 1, 10**6)
        genes = gene_limits(dimensions, bounds, sigma, start)
        checks.fits_in_memory(f"A population of {size:,}", size * len(genes.low))
        rate = checks.number("mutation_rate", mutation_rate, 0, 1)
        self.state = State(algorithm, size, genes, rate, checks.generator(seed))
        checks.choice("skip_failures", skip_failures, (False, True))
        self.skip_failures, self.state.variation = skip_failures, variation
        if variation is None:
            warn_of_unsuitable_sigma(genes)
        else:
            check_variation(variation, genes, rate)
        is_users = callable(variation) and not digest.is_ours(variation)
        self.state.start_from(checked_initial(initial, genes, is_users))
        warn_of_ignored_settings(variation, genes, self.state.initial, bounds, sigma)
        checks.choice("record", record, (False, True))
        if record:
            self.state.recorder = Recorder.empty(self.state.solutions, len(genes.low))

    def ask(self, n: int = 1) -> Any:
        """Return n new solutions, shape (n, dimensions). They are `pending` until they are told."""
        n, dimensions = checks.whole("n", n, 1), len(self.state.genes.low)
        checks.fits_in_memory(f"{n:,} solutions", n * (dimensions + 20))  # with each one's array
        self.state.before_the_error = None
        solutions, pedigrees = self.state.breed(n)
        self.state.pending.add(solutions, pedigrees)
        return handed_out(solutions)

    def tell(
        self,
        fitness: ArrayLike,
        behaviors: ArrayLike,
        *,
        solutions: Any = None,
        replace: bool = False,
    ) -> None:
        """Give results, and select. A refused call changes nothing.

        Args:
            fitness: Shape (n,).
            behaviors: Shape (n, m) or (n,).
            solutions: Whose results they are, shape (n, dimensions): any solutions, in any order,
                asked for or not. The default is the last `ask`, in its order.
            replace: If one of the solutions is a survivor, forget its old result. That is how
                to evaluate a noisy problem again.
        """
        state, outcomes = self.state, outcomes_of(fitness, behaviors, self.skip_failures)
        if solutions is None:
            told, pending = state.pending.implied(len(outcomes)), Pending()
            unasked, pedigrees = told[:0], state.pending.pedigrees[-len(told) :]
        else:
            if state.initial.dtype == object:
                told = objects("solutions", solutions)
            else:
                told = checks.solutions("solutions", solutions, len(state.genes.low))
            if len(told) != len(outcomes):
                raise ValueError(f"solutions has {len(told)} rows, got {len(outcomes)} results")
            pedigrees = state.blank_pedigrees(len(told))
            pending, unasked = state.pending.without(told, pedigrees)
            if replace:
                told = self._recognized(told, unasked)
        batch = batch_of(told, outcomes)
        shape, m = batch.behaviors.shape, state.behaviors.shape[1]
        if len(state.fitness) and len(batch.fitness) and shape[1] != m:
            raise ValueError(f"behaviors must have shape (n, {m}) as before, got {shape}")
        if not replace and state.holds(unasked).any():
            warnings.warn(
                "Some of these solutions are survivors already. Their old results stay, and the "
                "new ones compete as copies. To forget the old ones: tell(..., replace=True).",
                stacklevel=2,
            )
        if state.recorder:
            if replace and solutions is not None:
                state.recorder.inherit(state, told, pedigrees)
            state.recorder.write(state, batch, pedigrees)
        before = dict(vars(state))
        try:
            if replace:
                state.forget(batch.solutions)
            step(state, batch, state.select)
        except BaseException:
            vars(state).update(before)
            raise
        for x, outcome in zip(told, outcomes):
            state.note(x, *outcome)
        state.pending, state.before_the_error = pending, None

    def _recognized(self, told: Any, unasked: Any) -> Any:
        """Put back the originals of solutions that have been through a file."""
        state, told, strangers = self.state, told.copy(), {key(x) for x in unasked}
        known = as_rows([*state.solutions, state.best_solution], told)
        for i in [i for i, x in enumerate(told) if key(x) in strangers]:
            if (match := nearest_equal(known, told[i])) is not None:
                told[i] = known[match]
            else:
                warnings.warn(
                    "replace=True replaced nothing for some of these solutions, since no survivor "
                    "equals them. They compete as new ones.",
                    stacklevel=3,
                )
        return told

    @property
    def pending(self) -> Any:
        """The solutions that were asked for and not yet told, oldest first, or None.

        A repaired solution matches none of them. So after 100 such, each strikes out the oldest.
        """
        return None if self.state.pending.rows is None else handed_out(self.state.pending.rows)

    @property
    def best_fitness(self) -> float:
        """The best of all results that were told, survivors or not."""
        return self.state.best_fitness

    @property
    def best_solution(self) -> Any:
        """That solution, shape (dimensions,)."""
        return copied(self.state.best_solution)

    @property
    def best_behavior(self) -> Floats:
        """Its behavior, shape (m,)."""
        return self.state.best_behavior.copy()

    @property
    def record(self) -> Record | None:
        """The `Record` of all results so far, if the search has `record=True`, or else None."""
        state = self.state
        if state.recorder is None:
            return None
        return state.recorder.record(state, state.best_fitness, state.best_solution)

    @property
    def evaluations(self) -> int:
        """How many results have been told, failures included."""
        return self.state.births

    @property
    def failures(self) -> int:
        """How many of them were skipped as failures."""
        return self.state.failures

    @property
    def solutions(self) -> Any:
        """The survivors, shape (n, dimensions)."""
        return handed_out(self.state.solutions)

    @property
    def fitness(self) -> Floats:
        """The survivors' fitness, shape (n,)."""
        return self.state.fitness.copy()

    @property
    def behaviors(self) -> Floats:
        """The survivors' behaviors, shape (n, m)."""
        return self.state.behaviors.copy()

    def save(self, path: str | Path) -> None:
        """Write a checkpoint. If that is interrupted, the previous one remains."""
        write_atomically(Path(path), copying.for_checkpoint(self), is_sole_writer=True)

    @classmethod
    def load(cls, path: str | Path, *, variation: Any = None) -> "Search":
        """Read a checkpoint. It is a pickle, which can run code: load only those you trust.

        Args:
            path: The file that `save` wrote.
            variation: Go on with this one, in place of the one that was stored.
        """
        data = Path(path).read_bytes()
        try:
            search = pickle.loads(data)
        except Exception as error:  # damage can raise nearly anything
            raise ValueError(f"{path} is damaged or cannot be read here: {error}") from error
        if not isinstance(search, cls):
            raise ValueError(f"{path} must hold a Search, got {type(search).__name__}")
        stored = search.state.variation
        if variation is None and stored is not None and not copying.is_live(stored):
            warnings.warn(
                f"The variation {name_of(stored)} is the checkpoint's copy, with the global "
                "variables as they were then. To run your own: Search.load(path, variation=...).",
                stacklevel=2,
            )
        search.state.adopt(variation)
        return search

    def __setstate__(self, stored: dict[str, Any]) -> None:
        if "_population" in stored:  # before format 3, what was pending stood beside the state
            stored["state"] = stored.pop("_population")
            for rows in stored.pop("_earlier", None), stored.pop("_asked", None):
                if rows is not None:
                    stored["state"].pending.add(rows, stored["state"].blank_pedigrees(len(rows)))
        vars(self).update(stored)
