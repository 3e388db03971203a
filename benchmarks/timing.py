"""What the benchmarks share: timing in turns, and printing a table."""

import statistics
import time
from collections.abc import Callable

ROUNDS = 7


def seconds(call: Callable[[], object]) -> float:
    start = time.perf_counter()
    call()
    return time.perf_counter() - start


def in_turns(timers: dict[str, Callable[[], float]], rounds: int = ROUNDS) -> dict[str, float]:
    """The median of each timer. They take turns, so that a busy moment slows all alike."""
    times = [[timer() for timer in timers.values()] for _ in range(rounds + 1)]
    return dict(zip(timers, map(statistics.median, zip(*times[1:]))))  # the first warms up


def show(title: str, head: list[str], rows: list[list[str]]) -> None:
    lines = [f"| {' | '.join(row)} |" for row in (head, ["---"] * len(head), *rows)]
    print(f"\n## {title}\n", *lines, sep="\n", flush=True)
