"""What the replication found, in the words that open chapter 9, the front page and the README."""

from typing import Any

import mistune
import pandas as pd

from bdma_book import claims, controls, readings, stats, theory
from bdma_book.paper_experiments import ALL_FOUR, Study


def in_short(studies: list[Study], seed: int = 0, **machine: Any) -> tuple[bool, str]:
    """Return whether the results bear the answer out, and the answer as Markdown."""
    fits = [study.fitted() for study in studies]
    printed, fitted = (pd.concat(s.run(**machine) for s in own) for own in (studies, fits))
    before, after = (readings.compatible(stats.beside_paper(runs)) for runs in (printed, fitted))
    keeper = printed[(printed.study == "four_peaks") & (printed.algorithm == "BDMA-2")]
    kept = (keeper.current_bin_score >= ALL_FOUR).sum()

    of_theory = readings.verdict_of(theory.judge(seed))
    verdict = readings.verdict_of(claims.judge(fitted))
    on_etf = readings.means(printed[printed.study == "etf"])
    duels = pd.concat(controls.against(c, fits, **machine) for c in ("w = 0", "thinning alone"))
    beats_both = (duels["BDMA-2 is"] == "better").groupby([duels.study, duels.scale]).all()

    conditions = [
        (of_theory["T6"], of_theory["T8"]) == ("holds as mended", "holds"),
        of_theory["T12"] == "holds in part",
        all(verdict[name] == "holds" for name in ("P3", "P4", "E1", "E2", "A1", "S1")),
        before < 15 < after,
        on_etf["NSLC"] > on_etf["BDMA-2"],
        verdict["E5"] != "holds",
        not beats_both.any(),
    ]
    text = f"""
    - **The theory holds,** but for a few small slips: domination ranks solutions consistently, and
      one that nobody dominates stays so when another moves away from it.
    - **The main results replicate:** the paper's algorithm, BDMA-2, keeps all four peaks of its
      first landscape in {kept} of {len(keeper)} runs, and under our *fitted* reading it beats the
      earlier algorithms on the other two.
    - **It took detective work:** with the paper as printed, {before} of the 30 numbers in its
      tables agree with ours and a rival wins on one landscape, while {after} agree once we
      change two formulas and fit four details that the text leaves open.
    - **We cannot know what the authors ran,** and even under the fitted reading we do not see their
      self-tuning variant improve as the behavior is stretched.
    - **Domination is not shown to do the work:** BDMA-2 also keeps half of its population for being
      novel, and on each landscape that half does as well or better with a simpler partner, which
      keeps either the fittest solutions or a well-spread set.
    """
    return all(conditions), text


def as_html(markdown: str) -> str:
    """For the front page, which is no notebook."""
    return str(mistune.html(markdown))
