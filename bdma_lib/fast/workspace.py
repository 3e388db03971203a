"""What a compiled selection is given beside the candidates: its settings, and arrays to fill."""

from enum import IntEnum
from typing import Any, NamedTuple, cast

import numpy as np

from bdma_lib._helpers.checks import Floats, Integers
from bdma_lib.fast.accelerator import TESTED
from bdma_lib.fast.choosing import Flags
from bdma_lib.fast.compiler import inline, step

Rule = cast(Any, IntEnum)("Rule", TESTED["rules"])


class Settings(NamedTuple):
    """An algorithm's settings, by their own names. Each rule reads only those that it has."""

    rule: int = 0  # a Rule
    metric: int = 0  # an index into METRICS
    ties: int = 0  # into TIES
    k: int = 1
    p_add: float = 0.0
    p: float = 0.0
    w: float = 0.0
    novelty_share: float = 0.0
    bin_size: float = 0.0
    behavioral_diversity: bool = False
    equal_wins: bool = False
    novelty_among_rest: bool = False
    thinning: bool = True
    strict: bool = False


class Workspace(NamedTuple):
    """The arrays that a selection fills. Making them anew each time would take as long as it."""

    dropped: Flags  # the answer
    scores: Floats
    order: Integers  # the candidates, from the best to the worst
    ranks: Floats
    indices: Integers  # for any list of candidates
    nearest: Floats  # (k + 1,): the squared distances to one candidate's neighbors
    close: Floats  # (room, k + 3): each one's least squared distances, if there is no table
    partners: Integers  # (room, k + 3): to whom


@step
def new_workspace(k: int, room: int) -> Workspace:
    return Workspace(
        dropped=np.zeros(room, np.bool_),
        scores=np.empty(room),
        order=np.empty(room, np.int64),
        ranks=np.zeros(room),
        indices=np.empty(room, np.int64),
        nearest=np.empty(k + 1),
        close=np.full((room, k + 3), np.inf),
        partners=np.zeros((room, k + 3), np.int64),
    )


@inline
def measures(settings: Settings) -> bool:
    """Does the rule need a table of the distances between all pairs?"""
    return settings.rule not in (Rule.Fitness, Rule.MapElites, Rule.ScaleFree)
