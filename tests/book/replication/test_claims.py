"""The verdicts on made-up runs whose truth is known, and the studies' settings."""

from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest

from bdma_book.replication import claims, paper, theory
from bdma_book.replication.paper_experiments import Study, last_rows


def verdict_on_e1(means, runs=20, iterations=10_000, spread=1):
    rows = [
        ("etf", scale, name, run, iterations, means.get(name, 0) + spread * run / runs)
        for scale in paper.SCALES["etf"]
        for name in paper.COMPARED
        for run in range(runs)
    ]
    columns = ["study", "scale", "algorithm", "run", "iteration", "best_fitness"]
    return claims.verdicts(claims.judge(pd.DataFrame(rows, columns=columns), "E1")).verdict[0]


def test_verdicts_follow_the_runs():
    assert verdict_on_e1({"BDMA-2a": 50}) == "holds"
    assert verdict_on_e1({"BDMA-2a": 1}) == "holds"  # the paper names no margin
    assert verdict_on_e1({"BDMA-2a": 50, "NSLC": 90}) == "holds in part"
    assert verdict_on_e1({"BDMA-2a": 50, "NSLC": 90, "Novelty": 90}) == "does not hold"
    assert verdict_on_e1({"BDMA-2a": -5}) == "does not hold"
    assert verdict_on_e1({}, spread=99) == "inconclusive"
    assert verdict_on_e1({"BDMA-2a": 90, "NSLC": 90}, spread=99) == "holds in part"
    assert verdict_on_e1({"BDMA-2a": 50}, iterations=10) == "inconclusive"
    assert verdict_on_e1({"BDMA-2a": 50}, runs=5) == "inconclusive"  # 9 × 0.008 is over 0.01


def test_a_claim_can_be_narrowed_to_the_sizes_that_were_run():
    rows = [("etf", 100, name, 10_000, at) for at, name in enumerate(paper.COMPARED)] * 9
    runs = pd.DataFrame(rows, columns=["study", "scale", "algorithm", "iteration", "best_fitness"])
    assert list(claims.judge(runs, "E1").outcome) == ["supported"] * 3 + ["not run"] * 6
    assert list(claims.judge(runs, "E1", every_size=False).outcome) == ["supported"] * 3
    assert set(claims.judge(runs, "A1", every_size=False).outcome) == {"not run"}


def test_a_claim_about_means_is_judged_by_means():
    """BDMA-2a is a hair below fitness search in most runs, and far above it in the rest."""
    values = {"Fitness": [2.7] * 100, "BDMA-2a": [2.69] * 70 + [3.5] * 30}
    rows = [("ackley", 10, name, 10_000, value) for name in values for value in values[name]]
    runs = pd.DataFrame(rows, columns=["study", "scale", "algorithm", "iteration", "best_fitness"])
    part = claims.judge(runs, "A2").iloc[0]
    assert (part.estimate, part.outcome) == (pytest.approx(0.3), "supported")


@pytest.mark.parametrize(
    "name, successes, outcome",
    [
        ("NSLC", 75, "supported"),  # 0.75 ** 10 = 0.056
        ("NSLC", 74, "contradicted"),  # 0.049
        ("LSNF", 74, "supported"),
        ("LSNF", 90, "open"),
        ("LSNF", 100, "contradicted"),
    ],
)
def test_ten_runs_of_ten_must_be_likely_at_our_rate(name, successes, outcome):
    runs = pd.DataFrame({"current_bin_score": [500] * successes + [450] * (100 - successes)})
    runs = runs.assign(study="four_peaks", scale=1, algorithm=name, iteration=10_000, found_at=0)
    parts = claims.judge(runs, "P3")
    assert list(parts.outcome[parts.part.str.startswith(name)]) == [outcome]


def on_four_peaks(runs, **successes):
    """Claim P3, where each algorithm keeps all four in so many runs, or else in none."""
    rows = [
        (
            "four_peaks",
            1,
            name,
            10_000,
            0,
            500 if run < successes.get(name.replace("-", ""), 0) else 0,
        )
        for name in paper.EIGHT
        for run in range(runs)
    ]
    columns = ["study", "scale", "algorithm", "iteration", "found_at", "current_bin_score"]
    parts = claims.judge(pd.DataFrame(rows, columns=columns), "P3")
    return claims.verdicts(parts).verdict[0], claims.for_a_rerun(parts, runs).outcome


def test_only_these_three_needs_both_of_its_sides():
    keepers = {"BDMA2": 100, "NSLC": 100, "BDMA2a": 100}
    assert on_four_peaks(100, **keepers) == ("holds", "holds")
    assert on_four_peaks(100, BDMA2=100, BDMA2a=100) == ("holds in part",) * 2
    assert on_four_peaks(100) == on_four_peaks(10) == ("does not hold",) * 2
    assert on_four_peaks(100, **keepers, Fitness=100, Novelty=100, LSNF=100)[0] == "does not hold"


def test_ten_unlucky_runs_are_too_few_and_no_failure():
    assert on_four_peaks(10, BDMA2=10, NSLC=7, BDMA2a=7) == (
        "does not hold",
        "too few runs to tell",
    )
    assert on_four_peaks(2)[1] == "too few runs to tell"
    assert on_four_peaks(10, BDMA2=10, NSLC=7, BDMA2a=0)[1] == "holds in part"  # one clearly fails


@pytest.mark.parametrize(
    "nslc, verdict", [(0, "holds"), (5, "holds in part"), (9, "does not hold")]
)
def test_one_clear_loss_refutes_being_the_best(nslc, verdict):
    means = {"BDMA-2": 5, "NSLC": nslc}
    rows = [
        ("etf", 100, n, 10_000, means.get(n, 0) + i % 2) for n in paper.COMPARED for i in range(20)
    ]
    runs = pd.DataFrame(rows, columns=["study", "scale", "algorithm", "iteration", "best_fitness"])
    assert claims.verdicts(claims.judge(runs, "E3")).verdict[0] == verdict


def test_the_theory_has_four_errata_and_one_counterexample():
    parts = theory.judge()
    assert list(parts.name[parts.outcome != "supported"]) == ["T1", "T6", "T7", "T9", "T12"]
    verdicts = claims.verdicts(parts).groupby("verdict").name.agg(list)
    assert verdicts["holds as mended"] == ["T1", "T6", "T7", "T9"]
    assert verdicts["holds in part"] == ["T12"]


def test_the_checks_on_random_populations_can_fail(monkeypatch):
    """With w upside down, a larger w no longer frees anyone."""
    ranks = theory.bdma.domination_ranks
    monkeypatch.setattr(
        theory.bdma, "domination_ranks", lambda f, b, w=1, *metric: ranks(f, b, 1 / w, *metric)
    )
    assert claims.verdicts(theory.judge()).set_index("name").verdict["T11"] == "does not hold"


def test_last_rows_tell_when_all_was_found():
    steps = np.arange(100)
    history = pd.concat(
        pd.DataFrame({"scale": 1, "algorithm": "A", "run": run, "iteration": steps}).assign(
            total_bin_score=steps * rate
        )
        for run, rate in enumerate([10, 1])
    )
    assert list(last_rows(history.reset_index(drop=True)).found_at) == [46, np.inf]


CHANGES = {
    "seed": 1,
    "w": [0.5],
    "sigma": 0.3,
    "population_size": 9,
    "k": 2,
    "p_add": 0.5,
    "novelty_share": 0.2,
    "lsnf_p": 0.9,
    "bin_size": 30,
    "mutation_rate": 0.5,
    "ties": "oldest",
    "behavioral_diversity": True,
    "equal_wins": True,
    "novelty_among_rest": True,
    "runs": 1,
    "toe_length": 0.5,
    "diagonal_reach": 0.2,
    "toe_width": 0.5,
    "vector_behavior": True,
    "iterations": 50,
    "algorithms": ["DNS"],
    "scales": [3],
    "inward_toes": True,
    "radius": "root_of_sum",
}


@pytest.mark.parametrize("name", [field.name for field in fields(Study)][1:])
def test_every_setting_of_a_study_reaches_its_runs(name):
    study = Study(name="etf", runs=3, iterations=600, scales=[100], algorithms=paper.EIGHT)
    if name == "radius":
        study = replace(study, name="ackley", scales=[3])
    changed = replace(study, **{name: CHANGES[name]})
    assert list(changed.run().best_fitness) != list(study.run().best_fitness)
