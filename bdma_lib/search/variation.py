"""Calling a variation, which may be the user's and may go wrong."""

import contextlib
import inspect
import warnings
from typing import Any

import numpy as np

from bdma_lib import checks
from bdma_lib.core.evolve import Genes
from bdma_lib.domains.genes import DefaultBounds, DefaultSigma
from bdma_lib.search.solutions import Parents, copied, handed_out, is_stackable
from bdma_lib.search.watching import WatchedArray, WatchedGenerator
from bdma_lib.settings import label
from bdma_lib.variations import multi_scale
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


def name_of(variation: Any) -> str:
    return getattr(variation, "__name__", None) or label(variation)


def warn_of_ignored_settings(
    variation: Any, genes: Genes, initial: Any, bounds: Any, sigma: Any
) -> None:
    """A setting that has no effect, or on which MultiScale is known to fail, gets a warning."""
    problems, has_default_bounds = [], isinstance(bounds, DefaultBounds)
    if initial.dtype == object and not has_default_bounds and bounds is not None:
        problems.append(
            "The bounds will not be enforced, because `initial` does not hold vectors of floats "
            f"of length {len(genes.low)}. For real genes, write 0.0 and not 0. Otherwise leave out "
            f"the bounds, and let {name_of(variation)} keep its children valid."
        )
    if isinstance(variation, MultiScale):
        if has_default_bounds:
            problems.append("MultiScale searches the paper's (0, 150), since no bounds are given.")
        if not isinstance(sigma, DefaultSigma):
            problems.append("MultiScale finds its own step sizes, so sigma is ignored.")
        problems += multi_scale.unsuitable_bounds(genes)
    for problem in problems:
        warnings.warn(problem, stacklevel=1)  # so that it shows once, though each run checks again


def child_by(
    variation: Any, genes: Genes, parents: Any, rng: np.random.Generator, pedigree: Any = None
) -> Any:
    """The variation sees copies, and its child is copied, so it cannot harm a survivor."""
    given = handed_out(parents) if is_stackable(parents) else Parents(parents)
    if pedigree is not None:
        given = WatchedArray.of(given) if isinstance(given, np.ndarray) else given
        rng = WatchedGenerator(rng.bit_generator)
    try:
        x = variation(given, rng)
        x = copied(np.asarray(x) if isinstance(x, WatchedArray) else x)
    except Exception as error:
        error.add_note(f"Raised by the variation {name_of(variation)}, or in copying its child.")
        raise
    if pedigree is not None and 1 <= len(taken := list(dict.fromkeys(given.taken))) <= 2:
        pedigree[: len(taken)] = taken
        if len(taken) == 1 or isinstance(variation, IsoLine):  # whose second parent only steers
            pedigree[2:] = taken[0]
    if parents.dtype != object:
        return _as_vector(x, genes, variation)
    is_batch = isinstance(given, np.ndarray) and getattr(x, "ndim", 0) == given.ndim
    if x is None or is_batch or isinstance(x, Parents) or _is_tuple_of_children(x, parents):
        raise ValueError(f"the variation {name_of(variation)} must return one child, got {x!r}")
    return x


def _is_tuple_of_children(x: Any, parents: Any) -> bool:
    """As DEAP's operators return them, unless the solutions themselves are built like that."""

    def holds(whole: Any, kind: type) -> bool:
        most = 1 if kind in (str, tuple, int, float) else 2  # a pair of those may be a tree's node
        is_short = type(whole) is tuple and 1 <= len(whole) <= most
        return is_short and all(isinstance(part, kind) for part in whole)

    kind = type(parents[0])
    return holds(x, kind) and not any(holds(parent, kind) for parent in parents)


def _as_vector(x: Any, genes: Genes, variation: Any) -> Any:
    try:
        if (vector := np.atleast_1d(checks.array("it", x))).shape != genes.low.shape:
            raise ValueError(f"its shape is {vector.shape}")
    except ValueError as error:
        wanted = f"{name_of(variation)} must return one child of shape {genes.low.shape}"
        advice = "For solutions of another kind, give some as initial=[...]."
        raise ValueError(f"the variation {wanted}, got {x!r}: {error}. {advice}") from None
    return np.minimum(np.maximum(vector, genes.low), genes.high)
