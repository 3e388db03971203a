"""What the replication found, in the words that open chapter 9, the front page and the README."""

from dataclasses import replace
from typing import Any

import mistune
import pandas as pd

from bdma_book import claims, controls, readings, stats, theory
from bdma_book.paper_experiments import ALL_FOUR, Study
from bdma_book.passages import NOTE


def in_short(studies: list[Study], seed: int = 0, **machine: Any) -> tuple[bool, str]:
    """Return whether the results bear the answer out, and the answer as Markdown."""
    fits = [study.fitted() for study in studies]
    printed, fitted = (pd.concat(s.run(**machine) for s in own) for own in (studies, fits))
    before, after = (readings.compatible(stats.beside_paper(runs)) for runs in (printed, fitted))
    held_out = stats.beside_paper(fitted).query("study == 'ackley' and algorithm != 'Fitness'")
    keeper = printed[(printed.study == "four_peaks") & (printed.algorithm == "BDMA-2")]
    kept = (keeper.current_bin_score >= ALL_FOUR).sum()

    of_theory = readings.verdict_of(theory.judge(seed))
    as_printed, as_fitted = (readings.verdict_of(claims.judge(runs)) for runs in (printed, fitted))
    on_etf = readings.means(printed[printed.study == "etf"])
    distinct = [_first_size(fit) if fit.name == "etf" else fit for fit in fits]
    duels = pd.concat(controls.against(c, distinct, **machine) for c in ("w = 0", "thinning alone"))
    wins = duels.assign(wins=duels["BDMA-2 is"] == "better")
    only_stones = [
        replace(fit, algorithms=["BDMA-2"], novelty_share=0, runs=min(fit.runs, 20)) for fit in fits
    ]
    stalled = pd.concat(study.run(**machine) for study in only_stones)
    whole = fitted[fitted.algorithm == "BDMA-2"]
    stalled, whole = (runs.groupby("study").best_fitness.mean() for runs in (stalled, whole))

    conditions = [
        (of_theory["T8"], of_theory["T12"]) == ("holds", "holds in part"),
        all(as_printed[name] == as_fitted[name] == "holds" for name in ("P4", "A1")),
        on_etf["NSLC"] > on_etf["BDMA-2"] and as_fitted["E2"] == "holds",
        before < 15 < after < 30 and readings.compatible(held_out) == 12,
        (stalled < whole.reindex(stalled.index)).drop("four_peaks").all(),
        (only_stones[0].run(**machine).current_bin_score < ALL_FOUR).all(),
        not wins.groupby(["study", "scale"]).wins.all().any(),
        wins.groupby("control").wins.any().all(),
    ]
    text = f"""
    - **The theory holds,** but for small slips: a solution that nobody dominates stays so when
      another moves away, although that promise ends where a population is cut to a fixed size.
    - **The main results replicate:** the paper's algorithm, BDMA-2, keeps all four peaks of the
      first landscape in {kept} of {len(keeper)} runs, and beats the earlier algorithms on the
      third, *focused Ackley*.
    - **The second landscape, *ETF*, cannot be settled,** because our copy of the paper lacks its
      picture: a rival wins on the shape that we guessed, and BDMA-2 wins on one that we fitted to
      the paper's results, closely but not exactly.
    - **The numbers took detective work:** {before} of the 30 in the paper's tables agree with ours
      if we follow its text, and {after} once we change two formulas and fit four details; those
      include all 12 numbers that had no part in the fit.
    - **Novelty does much of the work:** BDMA-2 picks half of its population by domination and half
      for being unusual, and without that second half it stalls on all three landscapes.
    - **Domination is not shown to be needed:** on each landscape a simpler rule for the first half
      does as well, though no one such rule does so on all three.
    """
    return all(conditions), text


def _first_size(study: Study) -> Study:
    """ETF's other stretches nearly repeat the first."""
    scale, _, rules = replace(study, algorithms=["BDMA-2"]).cells()[0]
    return replace(study, scales=[scale], w=[rules["BDMA-2"].w])


def as_html(markdown: str) -> str:
    """For the front page, which is no notebook."""
    if markdown == NOTE:
        markdown += " You can read the findings in the README, or here after a full build."
    return str(mistune.html(markdown))
