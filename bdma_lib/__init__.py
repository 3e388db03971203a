"""Behavior domination (Meyerson and Miikkulainen, GECCO 2017) and the algorithms around it.

To learn the paper, read `core`. It stands alone, and needs only NumPy. The other folders put checks
around it, and add what a real problem needs. You can skip `fast` and `_helpers`.

The public names are imported when the first of them is used, so that the core loads nothing else.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bdma_lib._public import *  # noqa: F403

__version__ = "1.3.0"
__all__ = [
    "Algorithm", "Rule", "Candidates",
    "BDMA2", "BDMA2a", "DNS", "ScaleFree",
    "Fitness", "Novelty", "LSNF", "NSGANF", "NSLC", "MapElites",
    "Domain", "FourPeaks", "ETF", "FocusedAckley", "Maze", "Arm", "Sphere", "fitted",
    "IsoLine", "MultiScale",
    "run", "experiment", "Search", "Archive", "Result", "Record",
    "domination_effect", "domination_ranks", "critical_w", "novelty", "gnp", "gnt",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    if name in __all__:
        public = import_module("bdma_lib._public")
        globals().update({each: getattr(public, each) for each in __all__})
        return globals()[name]
    if name.isidentifier() and not name.startswith("_") and find_spec(f"bdma_lib.{name}"):
        return import_module(f"bdma_lib.{name}")
    raise AttributeError(f"module 'bdma_lib' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


class _LastResort:
    """If one of our modules is not found, it may have moved since an earlier release."""

    @staticmethod
    def find_spec(name: str, *_: Any) -> Any:
        if name.startswith(("bdma_lib.", "bdma_book.", "bdma_course.")):
            return import_module("bdma_lib._helpers.moved").Forwarder().find_spec(name)
        return None


sys.meta_path.append(_LastResort)  # type: ignore[arg-type]
