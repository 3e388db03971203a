"""Calling a variation, which may be the user's and may go wrong."""

import inspect
from typing import Any

import numpy as np

from bdma_lib import checks
from bdma_lib.core.evolve import Genes
from bdma_lib.search.solutions import Parents, as_parents, copied
from bdma_lib.settings import label
from bdma_lib.variations.multi_scale import MultiScale


def check_variation(variation: Any, genes: Genes, mutation_rate: float) -> None:
    if isinstance(variation, MultiScale):
        checks.array("For MultiScale, bounds", np.column_stack([genes.low, genes.high]))
    elif isinstance(variation, type) or not callable(variation) or not _takes_two(variation):
        raise ValueError(
            "variation must be a function of (solutions, rng) that returns one child, or an "
            f"object such as bdma.MultiScale(), got {variation!r}"
        )
    if mutation_rate != 1:
        raise ValueError(
            f"mutation_rate={mutation_rate} is for the paper's breeding, which variation= replaces"
        )


def _takes_two(function: Any) -> bool:
    try:
        inspect.signature(function).bind("solutions", "rng")
    except (TypeError, ValueError) as error:
        return isinstance(error, ValueError)  # a function written in C may have no signature
    return True


def child_by(variation: Any, genes: Genes, parents: Any, rng: np.random.Generator) -> Any:
    """The variation sees copies, and its child is copied, so it cannot harm a survivor."""
    name, given = getattr(variation, "__name__", None) or label(variation), as_parents(parents)
    try:
        x = copied(variation(given, rng))
    except Exception as error:
        error.add_note(f"Raised by the variation {name}, or in copying its child.")
        raise
    if parents.dtype == object:
        is_batch = isinstance(given, np.ndarray) and getattr(x, "ndim", 0) == given.ndim
        if x is None or is_batch or isinstance(x, Parents):
            raise ValueError(f"the variation {name} must return one child, got {x!r}")
        return x
    try:
        if (vector := np.atleast_1d(checks.array("it", x))).shape != genes.low.shape:
            raise ValueError(f"its shape is {vector.shape}")
    except ValueError as error:
        raise ValueError(
            f"the variation {name} must return one child of shape {genes.low.shape}, got {x!r}: "
            f"{error}. For solutions of another kind, give some as initial=[...]."
        ) from None
    return np.minimum(np.maximum(vector, genes.low), genes.high)
