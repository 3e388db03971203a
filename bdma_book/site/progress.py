"""One display for a whole build: which chapters run, how many are left, and about how long."""

import shutil
import sys
import time
from collections.abc import Mapping

QUIET_FOR = 60  # seconds, at most, between two lines of a log


class Progress:
    """On a terminal it rewrites one line. In a file it adds a line when there is news.

    Args:
        expected: For each chapter, about how many seconds it takes. Only their ratios have to be
            right, since the pace comes from the clock.
        at_once: How many run at a time.
        afterwards: The seconds expected for making the site.
    """

    def __init__(self, expected: Mapping[str, float], at_once: int, afterwards: float) -> None:
        self.expected, self.at_once, self.afterwards = expected, at_once, afterwards
        self.began = self.spoke = time.monotonic()
        self.took: dict[str, float] = {}  # for each finished chapter
        self.named: list[str] | None = None  # those in the latest line

    def seconds_left(self, running: Mapping[str, float]) -> float:
        """`running` has the seconds that each chapter under way has taken so far."""
        seen = self.took | {n: t for n, t in running.items() if t > self.expected[n]}
        pace = (60 + sum(seen.values())) / (60 + sum(self.expected[name] for name in seen))
        work = sum(
            max(pace * seconds - running.get(name, 0), running.get(name, 0) / 4)
            for name, seconds in self.expected.items()
            if name not in self.took
        )
        return work / self.at_once + self.afterwards

    def show(self, running: Mapping[str, float]) -> None:
        now, is_terminal = time.monotonic(), sys.stderr.isatty()
        if list(running) == self.named and now - self.spoke < (1 if is_terminal else QUIET_FOR):
            return
        self.named, self.spoke = list(running), now
        clock = "{}:{:02}".format(*divmod(int(now - self.began), 60))
        left = f"{len(self.expected) - len(self.took)} of {len(self.expected)} chapters left"
        minutes = max(round(self.seconds_left(running) / 60), 1)
        doing = ", ".join(running) or "making the site"
        line = f"[{clock}] {left}, about {minutes} min: {doing}"
        if is_terminal:
            width = shutil.get_terminal_size().columns - 1
            print(line[:width].ljust(width), end="\r", file=sys.stderr, flush=True)
        else:
            print(line, file=sys.stderr, flush=True)

    def close(self) -> None:
        if sys.stderr.isatty():
            print(file=sys.stderr)
