"""Calling a variation, which may be the user's and may go wrong."""

import contextlib
import inspect
import warnings
from typing import Any

import numpy as np

from bdma_lib import checks
from bdma_lib.core.evolve import Genes
from bdma_lib.search.solutions import Parents, copied, handed_out, is_stackable
from bdma_lib.search.watching import WatchedArray, WatchedGenerator
from bdma_lib.settings import label
from bdma_lib.variations.iso_line import IsoLine
from bdma_lib.variations.multi_scale import MultiScale


def check_variation(variation: Any, genes: Genes, rate: float) -> None:
    if rate != 1:
        raise ValueError(f"mutation_rate={rate} is for the paper's breeding, not for a variation")
    if isinstance(variation, MultiScale):
        checks.array("For MultiScale, bounds", np.column_stack([genes.low, genes.high]))
        return
    try:
        with contextlib.suppress(ValueError):  # a function written in C may have no signature
            inspect.signature(variation).bind("solutions", "rng")
    except TypeError:
        wanted = "a function of (solutions, rng), or an object such as bdma.MultiScale()"
        raise ValueError(f"variation must be {wanted}, got {variation!r}") from None


def child_by(
    variation: Any, genes: Genes, parents: Any, rng: np.random.Generator, pedigree: Any = None
) -> Any:
    """The variation sees copies, and its child is copied, so it cannot harm a survivor."""
    name = getattr(variation, "__name__", None) or label(variation)
    given = handed_out(parents) if is_stackable(parents) else Parents(parents)
    if pedigree is not None:
        given = WatchedArray.of(given) if isinstance(given, np.ndarray) else given
        rng = WatchedGenerator(rng.bit_generator)
    try:
        x = variation(given, rng)
        x = copied(np.asarray(x) if isinstance(x, WatchedArray) else x)
    except Exception as error:
        error.add_note(f"Raised by the variation {name}, or in copying its child.")
        raise
    if pedigree is not None and 1 <= len(taken := list(dict.fromkeys(given.taken))) <= 2:
        pedigree[: len(taken)] = taken
        if len(taken) == 1 or isinstance(variation, IsoLine):  # whose second parent only steers
            pedigree[2:] = taken[0]
    if parents.dtype == object:
        is_batch = isinstance(given, np.ndarray) and getattr(x, "ndim", 0) == given.ndim
        if x is None or is_batch or isinstance(x, Parents):
            raise ValueError(f"the variation {name} must return one child, got {x!r}")
        is_like_genes = isinstance(x, np.ndarray) and x.shape == genes.low.shape
        if is_like_genes and x.dtype.kind in "iuf" and ((x < genes.low) | (x > genes.high)).any():
            warnings.warn(f"{name} left the bounds; only floats are clipped", stacklevel=1)
        return x
    try:
        if (vector := np.atleast_1d(checks.array("it", x))).shape != genes.low.shape:
            raise ValueError(f"its shape is {vector.shape}")
    except ValueError as error:
        wanted = f"the variation {name} must return one child of shape {genes.low.shape}"
        advice = "For solutions of another kind, give some as initial=[...]."
        raise ValueError(f"{wanted}, got {x!r}: {error}. {advice}") from None
    return np.minimum(np.maximum(vector, genes.low), genes.high)
