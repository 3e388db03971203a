"""Where a run comes from: the code, the machine, and the cache."""

import json
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np

import bdma_lib
from bdma_book import SOURCES, git
from bdma_lib._helpers import digest
from bdma_lib.experiments import store

PACKAGES = ("numpy", "numba", "scipy", "pandas", "matplotlib", "seaborn")


def environment() -> dict[str, Any]:
    """The part of a record that is the same for every run on this machine."""
    versions = {"python": platform.python_version(), "bdma_lib": bdma_lib.__version__}
    instructions = np.show_config(mode="dicts").get("SIMD Extensions", {}).get("found", [])
    commit = git(SOURCES, "rev-parse", "--verify", "--quiet", "HEAD")
    edits = git(SOURCES, "status", "--porcelain", "--untracked-files=no")
    return {
        "source_digest": digest.of_results(),
        "versions": versions | {package: _version(package) for package in PACKAGES},
        "platform": {
            "system": platform.system(),
            "machine": platform.machine(),
            "c_library": " ".join(platform.libc_ver()).strip(),
            "instruction_sets": " ".join(instructions),
        },
        "commit": commit or _installed_commit(),
        "uncommitted_changes": bool(edits) if commit else None,
    }


def _version(package: str) -> str | None:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:  # Numba may be absent
        return None


def _installed_commit() -> str | None:
    """pip notes the commit when it installs from a repository's address."""
    if not _version("bdma-lib"):
        return None
    note = metadata.distribution("bdma-lib").read_text("direct_url.json") or "{}"
    return json.loads(note).get("vcs_info", {}).get("commit_id")


class RunCounter:
    """Counts the runs that `bdma.experiment` is asked for from now on, each of them once.

    The library looks every run up with `store.load`, so the newest counter takes its place.
    """

    load = staticmethod(store.load)

    def __init__(self) -> None:
        self.was_cached: dict[object, bool] = {}
        store.load = self.load_and_count

    def load_and_count(self, folder: Path | None, seed: int) -> store.Record | None:
        run = self.load(folder, seed)
        key = (folder, seed) if folder else object()  # without a folder, no run is repeated
        self.was_cached.setdefault(key, run is not None)
        return run

    def counts(self) -> dict[str, int]:
        return {"runs": len(self.was_cached), "runs_from_cache": sum(self.was_cached.values())}
