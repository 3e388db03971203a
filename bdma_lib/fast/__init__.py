"""The optional accelerator: compiled versions of plain definitions, which give the same bits.

A public function asks `choose` once, and then calls either its definition or `kernels.py`.
Nothing outside this folder imports Numba.
"""

import functools
import json
import os
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path
from typing import Any

from bdma_lib import digest
from bdma_lib.progress import announce

VARIABLE = "BDMA_ACCELERATE"  # "auto", "always" or "never"
MIN_SECONDS_TO_ACCELERATE = 0.01  # of plain work; for less we do not even import Numba
COMPILING = defaultdict(lambda: 2, select=25, evolve=40)  # seconds, for each kernel

# The rules that have a compiled version, and the hash of each plain file as it was last tested.
TESTED = json.loads(Path(__file__).with_name("tested.json").read_bytes())

# Each is called with True when compiling starts, and with False when it ends.
listeners: list[Callable[[bool], None]] = []

_work: dict[str, float] = defaultdict(float)  # for each kernel, the seconds asked about so far


def choose(kernel: str, seconds: float) -> Any:
    """Return the module `kernels` if this one should do so many seconds of plain work, or None."""
    is_worthwhile = should_accelerate(kernel, seconds)
    _work[kernel] += seconds
    return _kernels() if is_worthwhile else None


def should_accelerate(kernel: str, seconds: float) -> bool:
    """Is a kernel on disk, or would this work and all before it repay compiling it?"""
    mode, work = os.environ.get(VARIABLE) or "auto", _work[kernel] + seconds
    if mode not in ("auto", "always", "never"):
        raise ValueError(f"{VARIABLE} must be one of 'auto', 'always', 'never', got {mode!r}")
    is_brief = mode == "auto" and work < MIN_SECONDS_TO_ACCELERATE
    if not seconds or mode == "never" or is_brief or not _kernels():
        return False
    pays = mode == "always" or work >= COMPILING[kernel] or _kernels().is_on_disk(kernel)
    return pays and not digest.is_patched()


@functools.cache
def is_as_tested(file: str) -> bool:
    """Is this plain file as it was when the compiled code was last compared with it?"""
    then = (TESTED["definitions"] | TESTED["landscapes"]).get(file)
    if then and then != digest.of_source(file):
        announce(f"bdma_lib/{file} has been edited, and so runs without the accelerator.")
    return then == digest.of_source(file)


@functools.cache
def _kernels() -> Any:
    try:
        import numba
    except ImportError:  # which it also raises if NumPy is too new for it
        return None
    if numba.config.DISABLE_JIT or not all(map(is_as_tested, TESTED["definitions"])):  # type: ignore[attr-defined]
        return None
    if digest.is_patched():  # or else a replaced function could be compiled in, and stay on disk
        return None
    from bdma_lib.fast import kernels

    return kernels
