"""The optional accelerator: compiled versions of plain definitions, which give the same bits.

You can skip this folder. The rest of the library enters it only through `accelerator.py`, and
nothing outside it imports Numba.
"""

from collections.abc import Callable

# Each is called with True when compiling starts, and with False when it ends.
listeners: list[Callable[[bool], None]] = []
