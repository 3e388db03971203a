"""What the public functions call: kernels, and the unpacking of their arguments."""

import functools
import sys
from pathlib import Path
from typing import Any

import numpy as np

from bdma_lib.checks import Floats, Integers
from bdma_lib.core.candidates import TIES, Candidates, NoveltyArchive
from bdma_lib.core.evolve import Genes, Population
from bdma_lib.core.rules import bin_of
from bdma_lib.fast import bdma2, landscapes, loop, rules
from bdma_lib.fast.choosing import Flags, Ties
from bdma_lib.fast.compiler import VERSION, kernel
from bdma_lib.fast.distances import METRICS, space_of
from bdma_lib.fast.neighbors import ArchiveArrays, no_neighbors, visit_archive
from bdma_lib.fast.workspace import Rule, Settings, measures, new_workspace


@functools.cache
def is_on_disk(name: str) -> bool:
    folder, python = ranks.stats.cache_path, f"py{sys.version_info.major}{sys.version_info.minor}"
    return bool(folder) and any(Path(folder).glob(f"*.{name}__*{VERSION}-*.{python}*.nbc"))


@kernel
def ranks(f: Floats, b: Floats, metric: int, w: float) -> Integers:
    work = new_workspace(1, len(f))
    bdma2.rank_by_rows(f, space_of(b, len(b), metric, False), w, work, 0.0)
    return work.ranks.astype(np.int64)


@kernel
def adapted_w(f: Floats, b: Floats, metric: int) -> float:
    return bdma2.adapted_w(f, space_of(b, len(b), metric, False))


@kernel
def select(
    settings: Settings,
    f: Floats,
    b: Floats,
    archive: ArchiveArrays,
    ties: Ties,
    keep: int,
    settled: int,
) -> Flags:
    """Return who is dropped."""
    space = space_of(b, len(f), settings.metric, measures(settings))
    known, work = no_neighbors(len(f), settings.k), new_workspace(settings.k, len(f))
    for i in range(len(f)):
        visit_archive(space, known, i, archive, len(archive.fitness))
    rules.select(settings, f, space, known, work, ties, keep, settled)
    return work.dropped


def survivors(given: dict[str, Any], c: Candidates, keep: int, settled: int) -> Integers:
    f, b, archived = c.fitness, c.behaviors, len(c.archive.fitness)
    settings = _settings(given, len(f) + archived)
    archive = _archive_arrays(c.archive, archived, b.shape[1])
    points = bin_of(b, settings.bin_size) if settings.bin_size else b
    ties = Ties(c.born, settings.ties, c.tie_seed)
    return np.flatnonzero(~select(settings, f, points, archive, ties, keep, settled))


def evolve(
    p: Population,
    given: dict[str, Any],
    breeding: tuple[Genes, float, Any],  # the last is a variation, or None
    landscape: tuple[Any, Floats, Floats],
    log: loop.Log,
    recorder: loop.RecordArrays,
    stop: int,
) -> None:
    """Go on toward `stop` births. The population is whole afterwards, even after an error."""
    n, a, m = len(p.fitness), len(p.archive.fitness), p.behaviors.shape[1]
    room = max(min(p.founders, p.size), 2 * n + 1000 if "bin_size" in given else n) + 1
    archive = _archive_arrays(p.archive, 2 * a + 200, m)
    held = p.solutions, p.fitness, p.behaviors, p.born
    members = tuple(np.resize(array, (room, *array.shape[1:])) for array in held)
    settings = _settings(given | {"p_add": p.p_add}, room + len(archive.fitness))
    counts = np.array([n, a, p.births, p.tie_seed])

    def vary() -> None:
        pedigree = recorder.pedigree if len(recorder.pedigree) else None
        members[0][counts[0]] = breeding[2](members[0][: counts[0]], p.rng, pedigree)

    plan = *breeding[:2], id(vary) if breeding[2] else 0, p.founders, p.size, stop
    code = landscapes.by_address(*landscape)
    try:
        loop.evolve(settings, code, plan, members, archive, log, recorder, counts, p.rng)
    finally:
        n, a, p.births, p.tie_seed = counts.tolist()
        p.solutions, p.fitness, p.behaviors, p.born = (array[:n] for array in members)
        p.archive = NoveltyArchive(archive.fitness[:a], archive.points.T[:a])


def _settings(given: dict[str, Any], neighbors: int) -> Settings:
    numbered = given | {"rule": Rule[given["rule"]], "ties": TIES.index(given["ties"])}
    numbered["metric"] = METRICS.index(given.get("metric", "euclidean"))
    numbered["k"] = min(given.get("k", 1), neighbors)
    defaults: Any = Settings._field_defaults
    return Settings(**{key: type(d)(numbered.get(key, d)) for key, d in defaults.items()})


def _archive_arrays(archive: NoveltyArchive, room: int, m: int) -> ArchiveArrays:
    points = np.resize(archive.behaviors, (room, m)).T.copy()
    return ArchiveArrays(points, np.resize(archive.fitness, room), np.empty(room))
