"""What the replication found, in the words that open chapter 9, the front page and the README."""

from dataclasses import replace
from typing import Any

import mistune
import pandas as pd

from bdma_book.page.passages import NOTE, Conditions
from bdma_book.replication import claims, controls, readings, stats, theory
from bdma_book.replication.paper_experiments import ALL_FOUR, Study


def in_short(studies: list[Study], seed: int = 0, **machine: Any) -> tuple[Conditions, str]:
    """Return whether the results bear the answer out, and the answer as Markdown."""
    fits = [study.fitted() for study in studies]
    printed, fitted = (pd.concat(s.run(**machine) for s in own) for own in (studies, fits))
    before = readings.compatible(stats.beside_paper(printed))
    cells = stats.beside_paper(fitted)
    held_out = readings.compatible(cells.query("study == 'ackley' and algorithm != 'Fitness'"))
    keeper = printed[(printed.study == "four_peaks") & (printed.algorithm == "BDMA-2")]
    kept = (keeper.current_bin_score >= ALL_FOUR).sum()

    of_theory = readings.verdict_of(theory.judge(seed))
    as_printed, as_fitted = (readings.verdict_of(claims.judge(runs)) for runs in (printed, fitted))
    on_etf = readings.means(printed[printed.study == "etf"])
    [etf] = [_first_size(study) for study in studies if study.name == "etf"]
    few = replace(etf, algorithms=["NSLC", "BDMA-2a"], runs=min(etf.runs, 20))
    pair = readings.means(replace(few, vector_behavior=True).run(**machine))
    summed = readings.means(replace(few.fitted(), vector_behavior=False).run(**machine))

    distinct = [_first_size(fit) if fit.name == "etf" else fit for fit in fits]
    duels = pd.concat(controls.against(c, distinct, **machine) for c in ("w = 0", "thinning alone"))
    wins = duels.assign(wins=duels["BDMA-2 is"] == "better")
    [ackley] = [fit for fit in fits if fit.name == "ackley"]
    hardest = {"w = 0": etf.fitted(), "thinning alone": replace(ackley, scales=[30])}
    middle = pd.concat(
        controls.against(control, [replace(study, w=[0.05], runs=min(study.runs, 50))], **machine)
        for control, study in hardest.items()
    )

    conditions = {
        "the theorem holds, within its limit": of_theory["T8"] == "holds"
        and of_theory["T12"] == "holds in part",
        "the main claims hold": all(as_printed[n] == as_fitted[n] == "holds" for n in ("P4", "A1")),
        "few numbers agree as printed": before < 15,
        "the held-out numbers agree": held_out >= 11,
        "with the sum, NSLC is not beaten": on_etf["NSLC"] > on_etf["BDMA-2"]
        and summed["BDMA-2a"] < summed["NSLC"] + 1,
        "with the pair, the BDMAs win": as_fitted["E1"] == as_fitted["E2"] == "holds"
        and pair["BDMA-2a"] > pair["NSLC"],
        "no size beats both limits": not wins.groupby(["study", "scale"]).wins.all().any(),
        "each limit loses somewhere": wins.groupby("control").wins.any().all(),
        "one w beats each limit there": (middle["BDMA-2 is"] == "better").all(),
    }
    text = f"""
    - **The paper's theorem is correct,** apart from a few misprints. A solution that nobody
      dominates stays that way when another moves away from it. It can still be deleted, because
      the population has a fixed size.
    - **Two of the three experiments replicate.** On the first landscape, the paper's algorithm,
      BDMA-2, keeps a solution on all four peaks in {kept} of {len(keeper)} runs. On the third,
      called *focused Ackley*, it climbs higher than the earlier algorithms.
    - **We match {held_out} of the 12 numbers that we did not fit.** If we follow the paper's text,
      only {before} of the 30 numbers in its tables agree with ours. So we adjusted our setup to fit
      18 of them, which meant changing two formulas, and kept the other 12 as a test.
    - **The remaining experiment, called *ETF*, cannot be settled.** Its winner depends on how
      behavior is measured. With the formula that the paper prints, an earlier algorithm does as
      well or better. BDMA-2 wins if we depart from the text, and keep apart two numbers that the
      formula adds up. That is with the paper's population of 20, and a shape that we had to fit.
    - **Domination is a compromise between two simpler rules.** With *w* at 0 it keeps the fittest
      solutions, and with a huge *w* it spreads them out. On each landscape, one of those rules does
      at least as well as the paper's *w*. But each of them also loses somewhere, while one *w* in
      between, 0.05, avoids those losses on both ETF and focused Ackley. We tested this with a
      population of 20, on ETF at its smallest size and on focused Ackley at all three.
    """
    return Conditions(conditions), text


def _first_size(study: Study) -> Study:
    """ETF's other stretches nearly repeat the first."""
    scale, _, rules = replace(study, algorithms=["BDMA-2"]).cells()[0]
    return replace(study, scales=[scale], w=[rules["BDMA-2"].w])


def as_html(markdown: str) -> str:
    """For the front page, which is no notebook."""
    if markdown == NOTE:
        markdown += " You can read the findings in the README, or here after a full build."
    return str(mistune.html(markdown))
