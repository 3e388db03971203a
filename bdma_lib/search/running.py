"""One run of one algorithm on one domain."""

import math
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bdma_lib import checks, fast, parallel
from bdma_lib.algorithms.base import Algorithm
from bdma_lib.checks import Floats, Integers, Seed
from bdma_lib.core.evolve import evolve
from bdma_lib.domains.base import Landscape, check_domain
from bdma_lib.domains.genes import DefaultSigma
from bdma_lib.progress import bar
from bdma_lib.search import accelerated
from bdma_lib.search.ask_tell import Search
from bdma_lib.search.evaluation import MAY_BE_BATCHED, Batch, Evaluator, takes_rng
from bdma_lib.search.history import History
from bdma_lib.search.pending import Pending
from bdma_lib.search.result import Result
from bdma_lib.search.resuming import resumed
from bdma_lib.search.solutions import key
from bdma_lib.search.state import State
from bdma_lib.settings import label
from bdma_lib.variations.multi_scale import UNDER_NOISE, MultiScale


def run(
    algorithm: Algorithm,
    domain: Any,
    *,
    iterations: int = 10_000,
    population_size: int = 20,
    seed: Seed = 0,
    mutation_rate: float = 1.0,
    samples: int = 100,
    variation: Any = None,
    initial: Any = None,
    target: float | None = None,
    batch_size: int = 1,
    executor: Any = None,
    progress: bool = False,
    record: bool = False,
    resume: "Search | str | Path | None" = None,
) -> Result:
    """Evolve a population, one child an iteration, and return the `Result`.

    An error or a KeyboardInterrupt that stops the run carries the run so far: as a `Result` in
    `error.result`, and as a `Search` that can be saved or resumed in `error.search`.

    Args:
        algorithm: The ranking rule: one of the library's, or your own `Algorithm`.
        domain: The problem: one of the library's, or your own `Domain`.
        iterations: How many children to breed. The first population is extra.
        population_size: How many solutions survive each selection.
        seed: The same seed gives the same run.
        mutation_rate: The chance that each gene of a child gets Gaussian noise.
        samples: The history has this many evenly spaced rows, and one for iteration 0.
        variation: How to breed: `MultiScale()`, `IsoLine()`, or any function `(solutions, rng)`
            from the survivors to one child. The default is the paper's crossover and mutation.
        initial: Solutions to start from: shape (n, dimensions), or any objects that your variation
            takes. New ones fill up the population. Of too many, the algorithm chooses.
        target: Stop after the batch in which a fitness reaches this.
        batch_size: How many children are bred and evaluated between two selections.
        executor: A `concurrent.futures` executor or a Dask client that evaluates each batch. The
            result does not depend on it, nor on its number of workers.
        progress: Show a progress bar.
        record: Keep every evaluation and its parents, in the result's `record`. That changes
            nothing about the run itself.
        resume: A `Search`, or the path of its checkpoint, to go on with for `iterations` more. It
            is left as it is. Its population, generator and record take the place of `initial` and
            `seed`, and its variation runs unless you give one.

    >>> import bdma_lib as bdma
    >>> round(bdma.run(bdma.BDMA2(w=16), bdma.FourPeaks()).best_fitness)
    200
    """
    settings = {"population_size": population_size, "mutation_rate": mutation_rate, "seed": seed}
    settings |= {"variation": variation, "initial": initial, "record": record}
    goal = math.inf if target is None else checks.number("target", target)
    batch_size, executor = checks.whole("batch_size", batch_size, 1), parallel.as_executor(executor)
    search, history = prepare(
        algorithm, domain, iterations, samples, resume, batch_size, **settings
    )
    state, known, births = search.state, search.state.initial, int(history.when[-1])
    checks.fits_in_memory("A batch", min(batch_size, births) * len(state.genes.low))
    if state.recorder:
        in_an_object = len(key(known[0])) // 8 if known.dtype == object and len(known) else 0
        state.recorder.reserve(births, getattr(domain, "behavior_dimensions", 1) + in_an_object)
    if executor and batch_size == 1:
        warnings.warn("The executor gets one solution at a time; set batch_size", stacklevel=2)
    evaluator = Evaluator(domain, state.rng, batch_size, executor)
    evaluator.width = state.behaviors.shape[1]

    steps = _steps(state, evaluator, history, goal)
    try:
        with parallel.sharing_cores(executor):
            for _ in _shown(steps, state, births) if progress else steps:
                pass
    except BaseException as error:
        if state.births < len(known) and resume is None:
            state.pending, state.initial_used, left = Pending(), len(known), known[state.births :]
            state.pending.add(left, state.blank_pedigrees(len(left)))
        vars(error).update(search=search, result=_result(search, evaluator, history))
        error.add_note(
            f"The {search.evaluations:,} evaluations so far are in this error's `result` and "
            "`search`. In a notebook or at the prompt, the error is `sys.last_value`."
        )
        raise
    if not len(state.fitness):
        last = f"{evaluator.last_failure}.{'' if evaluator.trial.is_vectorized else MAY_BE_BATCHED}"
        warnings.warn(f"Every evaluation failed. The last: {last}", stacklevel=2)
    return _result(search, evaluator, history)


def _steps(state: State, evaluator: Evaluator, history: History, target: float) -> Iterator[None]:
    """Drive `core.evolve.evolve` to the end of the run. A first reading can skip `compiled`."""
    last, size, known = int(history.when[-1]), evaluator.batch_size, len(state.initial)
    is_steady = size == 1 and not evaluator.executor
    seconds = accelerated.seconds_to_run(state, evaluator.domain, last) if is_steady else 0
    compiled, snapshot = fast.choose("evolve", seconds), state.snapshot()

    def breed(_: Any) -> tuple[Floats, Integers]:
        stop = known if state.births < known else last  # the initial ones have their own batches
        n = min(size, stop - state.births)
        if state.pending.rows is None:  # or else a resumed search evaluates those first
            state.pending.add(*state.breed(n))
        snapshot.update(state.snapshot())  # so that no child is bred twice
        return state.pending.rows[:n], state.pending.pedigrees[:n]  # type: ignore[index]

    def evaluate(children: tuple[Floats, Integers]) -> Batch:
        batch = evaluator(children[0])
        if state.recorder:
            state.recorder.write(state, batch, children[1])
        return batch

    loop, strides = evolve(state, breed, evaluate, state.select), None
    while state.births < last and state.best_fitness < target:
        if compiled and len(state.fitness) and state.births >= known and state.pending.rows is None:
            strides = strides or accelerated.strides(compiled, state, evaluator, history, target)
            yield next(strides)
            continue
        snapshot.update(state.snapshot())
        try:
            batch = next(loop)
            state.pending = state.pending.after(len(batch.outcomes))
            births = state.births - len(batch.fitness)
            for i, (fitness, behavior) in enumerate(batch.outcomes):
                state.note(batch.tried[i], fitness, behavior)
                history.note(state, births + i + 1, fitness, behavior)
            if batch.error:
                raise batch.error
        except BaseException:
            state.note_error(snapshot)
            raise
        yield


def prepare(
    algorithm: Algorithm,
    domain: Any,
    iterations: int,
    samples: int,
    resume: Any = None,
    batch_size: int = 1,
    **settings: Any,
) -> tuple[Search, History]:
    """Check the arguments of a run and set it up, without evaluating anything."""
    check_domain(domain)
    iterations = checks.whole("iterations", iterations, 0, 10**11)
    samples = min(checks.whole("samples", samples, 1, 10**6), iterations)
    sigma = domain.sigma
    if isinstance(sigma, float) and np.array_equal(sigma, getattr(type(domain), "sigma", [])):
        sigma = DefaultSigma(sigma)  # that of the domain's class
    search = Search(
        algorithm,
        dimensions=domain.dimensions,
        bounds=domain.bounds,
        sigma=sigma,
        start=getattr(domain, "start", None),
        skip_failures=getattr(domain, "skip_failures", False),
        **settings,
    )
    is_noisy = domain.is_noisy if isinstance(domain, Landscape) else takes_rng(domain)
    if isinstance(search.state.variation, MultiScale) and is_noisy:
        warnings.warn(f"{label(domain)} draws noise from `rng`. {UNDER_NOISE}", stacklevel=3)
    start = search.state.founders
    if resume is not None:
        search, done = resumed(resume, search, batch_size)
        start = max(search.state.founders, done)
    when = np.arange(samples + 1, dtype=np.int64) * iterations // max(samples, 1)
    return search, History(start + when, domain, search.state)


def _shown(steps: Iterator[None], state: State, births: int) -> Iterator[None]:
    with bar(births, 0, True, unit="evaluation") as counter:
        for _ in steps:
            failed = f", {state.failures} failed" if state.failures else ""
            counter.set_postfix_str(f"best {state.best_fitness:.6g}{failed}", refresh=False)
            counter.update(state.births - counter.n)
            yield


def _result(search: Search, evaluator: Evaluator, history: History) -> Result:
    return Result(
        best_fitness=search.best_fitness,
        best_solution=search.best_solution,
        best_behavior=search.best_behavior,
        solutions=search.solutions,
        fitness=search.fitness,
        behaviors=search.behaviors,
        _columns=history.columns(search.state, search.skip_failures),
        evaluations=search.evaluations,
        failures=search.failures,
        last_failure=evaluator.last_failure,
        search=search,
        record=search.record,
    )
