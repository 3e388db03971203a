"""This book's own chapters, which papermill runs two at a time."""

from typing import Any

from bdma_book.page import parameters

FIRST = "01_stepping_stones"
VERDICT = "09_verdict"
JUDGED = {"06_four_peaks": "four_peaks", "07_etf": "etf", "08_focused_ackley": "ackley"}

# For each chapter: about how many seconds it takes in a whole build, and which chapters it waits
# for. The first compiles the accelerator, and the others share their cached runs.
SCHEDULE = {
    FIRST: (50, []),
    "02_spooky_action": (6, []),
    "03_partial_order": (6, []),
    "04_one_framework": (6, []),
    "05_bdma2": (5, [FIRST]),
    "06_four_peaks": (60, [FIRST]),
    "07_etf": (110, [FIRST]),
    "08_focused_ackley": (150, [FIRST]),
    VERDICT: (55, list(JUDGED)),
    "10_sensitivity": (220, [VERDICT]),
    "11_maze": (100, [FIRST]),
    "12_quality_diversity": (90, [FIRST]),
    "13_your_own_problem": (30, [FIRST]),
    "14_what_matters": (120, [VERDICT]),
    "15_scale_free": (25, [FIRST]),
    "16_following_the_stones": (50, [FIRST]),
}
PREVIEW_SECONDS = 6  # for each chapter that does not compile


def is_ours(name: str, notebook: Any) -> bool:
    """Is it one of these chapters, or an edited copy of one?"""
    return name in SCHEDULE and parameters.calls_chapter(notebook)
