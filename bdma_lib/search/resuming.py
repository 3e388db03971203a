"""Going on with an earlier search, as if it had never stopped."""

import copy
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from bdma_lib.search.ask_tell import Search


def resumed(earlier: Any, new: Search, batch_size: int) -> tuple[Search, int]:
    """Return a copy of the `earlier` search, with the algorithm and any variation of the `new` one.

    If an error cut a batch short, the copy is from before that batch, which is evaluated again.
    The number of evaluations that the earlier search had made comes with it.
    """
    asked = new.state
    if isinstance(earlier, str | Path):
        search = Search.load(earlier, variation=asked.variation)
    elif isinstance(earlier, Search):
        shared = {id(earlier.state.algorithm): earlier.state.algorithm}
        search = copy.deepcopy(earlier, shared)
        search.state.adopt(asked.variation)
    else:
        raise ValueError(f"resume must be a Search or the path of a checkpoint, got {earlier!r}")
    state, done = search.state, search.evaluations
    if state.before_the_error:
        state.before_the_error.variation = state.variation
        state = search.state = state.before_the_error

    conflicts = {
        "the domain's dimensions, bounds, sigma or start": not np.array_equal(
            state.genes, asked.genes
        ),
        "population_size": asked.size not in (20, state.size),
        "mutation_rate": asked.mutation_rate not in (1, state.mutation_rate),
        "record": bool(asked.recorder and not state.recorder),
        "the kind of algorithm": type(asked.algorithm).__name__ != type(state.algorithm).__name__,
    }
    if changed := [name for name in conflicts if conflicts[name]]:
        raise ValueError(f"To resume, {changed[0]} must be as in the search that is resumed")
    if state.births > len(state.initial) and (state.births - len(state.initial)) % batch_size:
        warnings.warn(
            f"The search stopped after {state.births:,} evaluations, which does not end a batch of "
            f"{batch_size}. So it will not go on exactly as an unbroken run would.",
            stacklevel=3,
        )
    state.algorithm, search.skip_failures = asked.algorithm, new.skip_failures
    state.start_afresh()
    return search, done
