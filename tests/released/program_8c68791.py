"""A program as a user of release 8c68791 wrote it, with what that release added. Do not edit it."""

import tempfile
from pathlib import Path

import numpy as np

import bdma_lib as bdma


class Loneliest(bdma.Rule):
    p_add = 0.2

    def rule(self, candidates, keep):
        assert isinstance(candidates, bdma.Candidates)
        nearest = np.sort(candidates.distances)[:, 1]
        return candidates.highest(nearest + len(candidates.archive.fitness) % 2 * 0.1, keep)


def blend(solutions, rng):
    first, second = rng.integers(len(solutions), size=2)
    return (solutions[first] + solutions[second]) / 2 + rng.normal(0, 0.3, 2)


def checksum(values):
    values = np.nan_to_num(np.asarray(values, dtype=float), posinf=-1).ravel()
    return values @ np.arange(1, values.size + 1)


def summary(result):
    record = result.record
    assert isinstance(record, bdma.Record)
    parts = [result.to_frame(), result.history, result.best_behavior, record.to_frame()]
    parts += [record.parents, record.donors, record.deleted, record.survivors]
    return [result.best_fitness, result.evaluations, record.best, *map(checksum, parts)]


def recorded_runs():
    jobs = {
        "the fitted ETF": (bdma.fitted(bdma.ETF()), {}),
        "the sealed ETF": (bdma.ETF(sealed=True), {}),
        "the fitted Ackley in batches": (bdma.fitted(bdma.FocusedAckley()), {"batch_size": 4}),
        "a blend": (bdma.ETF(), {"variation": blend}),
        "MultiScale": (bdma.FourPeaks(), {"variation": bdma.MultiScale()}),
    }
    return {
        f"{rule} with {name}": summary(
            bdma.run(rule, domain, iterations=60, population_size=9, record=True, **settings)
        )
        for rule in (Loneliest(), bdma.fitted(bdma.BDMA2(w=0.05)), bdma.NSLC(p_add=0.3))
        for name, (domain, settings) in jobs.items()
    }


def first_half():
    return bdma.run(Loneliest(), bdma.FourPeaks(), iterations=80, record=True)


def second_half(checkpoint):
    result = bdma.run(Loneliest(), bdma.FourPeaks(), iterations=80, resume=checkpoint)
    return [*summary(result), *result.record.lineage()]


def resumed():
    with tempfile.TemporaryDirectory() as folder:
        first_half().search.save(Path(folder, "checkpoint"))
        return {"resumed": second_half(Path(folder, "checkpoint"))}


def results():
    found = recorded_runs() | resumed()
    return {name: np.asarray(values, dtype=float).tolist() for name, values in found.items()}
