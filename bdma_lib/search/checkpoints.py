"""The stored form of a search's state, and so of every checkpoint."""

import math
from dataclasses import astuple
from typing import Any

import numpy as np

from bdma_lib.checks import Floats
from bdma_lib.core.candidates import NoveltyArchive
from bdma_lib.core.evolve import Genes
from bdma_lib.search.pending import Pending
from bdma_lib.search.recorder import Recorder
from bdma_lib.search.solutions import key

FORMAT = 5
STORED = (
    *("algorithm", "rng", "mutation_rate", "founders", "size", "tie_seed", "births", "failures"),
    *("solutions", "fitness", "behaviors", "born", "best_fitness", "best_solution"),
    *("variation", "initial", "initial_used", "steps"),
    *("best_behavior", "best_in_bin", "before_the_error"),
)


def pack(state: dict[str, Any]) -> dict[str, Any]:
    """Plain tuples and arrays, so that a checkpoint names few of our classes."""
    stored = {name: state[name] for name in STORED} | {"pending": astuple(state["pending"])}
    stored["recorder"] = state["recorder"] and state["recorder"].arrays(state["births"])
    return stored | {"format": FORMAT, "genes": (*state["genes"],), "archive": (*state["archive"],)}


def unpack(stored: dict[str, Any]) -> dict[str, Any]:
    if stored["format"] > FORMAT:
        raise ValueError(
            f"the checkpoint has format {stored['format']}, and this bdma_lib reads up to "
            f"format {FORMAT}; install a newer one"
        )
    if stored["format"] < 2:
        stored = _from_format_1(stored)
    if stored["format"] < 3:
        stored = _from_format_2(stored)
    if stored["format"] < 4:  # it had only the paper's breeding
        stored |= {"variation": None, "steps": {}}
        stored |= {"initial": stored["solutions"][:0], "initial_used": 0}
    pending = Pending(*stored["pending"])
    if stored["format"] < 5:  # it had no record
        stored |= {"recorder": None, "best_behavior": behavior_of_best(stored)}
        stored |= {"best_in_bin": np.empty(0), "before_the_error": None}
        if pending.rows is not None:
            pending.pedigrees = np.empty((len(pending.rows), 0), dtype=np.int64)
    state = {name: stored[name] for name in STORED} | {"pending": pending}
    state["recorder"] = stored["recorder"] and Recorder(*stored["recorder"])
    return state | {"genes": Genes(*stored["genes"]), "archive": NoveltyArchive(*stored["archive"])}


def behavior_of_best(stored: dict[str, Any]) -> Floats:
    """For what was stored without it. It is NaN if the best solution did not survive."""
    for x, fitness, behavior in zip(stored["solutions"], stored["fitness"], stored["behaviors"]):
        if fitness == stored["best_fitness"] and key(x) == key(stored["best_solution"]):
            return behavior.copy()
    return np.full(stored["behaviors"].shape[1], math.nan)


def _from_format_1(stored: dict[str, Any]) -> dict[str, Any]:
    """Its archive has a row for each behavior dimension, and then one of fitness."""
    plan, archive, (*_, births, luck) = stored["plan"], stored["archive"], stored["tally"].tolist()
    past = archive[-1].copy(), np.ascontiguousarray(archive[:-1].T)
    counts = {"births": births, "failures": 0, "luck": luck}
    return stored | plan | {"genes": plan["limits"], "archive": past} | counts


def _from_format_2(stored: dict[str, Any]) -> dict[str, Any]:
    """It did not keep the best solution, so the best survivor stands in."""
    f, x = stored["fitness"], stored["solutions"]
    best = x[f.argmax()].copy() if len(f) else np.full(x.shape[1], math.nan)
    renamed = {"size": stored["keep"], "tie_seed": stored["luck"], "pending": ()}
    found = {"best_fitness": float(f.max(initial=-math.inf)), "best_solution": best}
    return stored | renamed | found
