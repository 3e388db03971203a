"""Two searches side by side on one landscape, which can be advanced a little at a time."""

import linecache
from typing import Any

import numpy as np

import bdma_lib as bdma
from bdma_lib._helpers import checks

SIDES = "left", "right"
MINE = "mine"

# The lab's menus. A landscape has its label, its code and a w that suits it.
LANDSCAPES = {
    "peaks": ("Four peaks", "bdma.FourPeaks()", 16),
    "etf": ("ETF", "bdma.ETF()", 0.005),
    "sealed": ("Sealed ETF", "bdma.ETF(sealed=True)", 0.04),
    "ackley": ("Focused Ackley", "bdma.FocusedAckley()", 0.005),
    MINE: ("My landscape", "", 2),
}
RULES = {
    "fitness": ("Fitness search", "bdma.Fitness()"),
    "novelty": ("Novelty search", "bdma.Novelty()"),
    "lsnf": ("LSNF", "bdma.LSNF()"),
    "nsganf": ("NSGA-NF", "bdma.NSGANF()"),
    "nslc": ("NSLC", "bdma.NSLC()"),
    "bdma2": ("BDMA-2", "bdma.BDMA2(w={w!r})"),
    "bdma2a": ("BDMA-2a", "bdma.BDMA2a()"),
    "scalefree": ("ScaleFree", "bdma.ScaleFree()"),
    MINE: ("My rule", "MyRule()"),
}
LIMITS = {"population": (2, 200), "seed": (0, 10**9), "iterations": (1, 100_000)}
DEFAULTS = {"landscape": "peaks", "left": "fitness", "left_w": "16", "right": "bdma2"}
DEFAULTS |= {"right_w": "16", "population": "20", "seed": "0", "iterations": "10000"}

# The editors, each with the name that its code must define.
EDITORS = {"my_rule": "MyRule", "my_landscape": "domain"}
PROGRAM = """\
import numpy as np

import bdma_lib as bdma

{code}

for rule in {rules}:
    result = bdma.run(rule, domain, iterations={done}, population_size={size}, seed={seed})
    print(rule, result.best_fitness)
"""


class Race:
    """The settings are the texts of the lab's form. Only an editor's text is ever run as code."""

    def __init__(self, settings: dict[str, str]) -> None:
        settings = DEFAULTS | settings
        for name, menu in ("landscape", LANDSCAPES), ("left", RULES), ("right", RULES):
            checks.choice(name, settings[name], list(menu))
        self.size, self.seed, self.iterations = (
            checks.whole(name, float(settings[name]), *LIMITS[name]) for name in LIMITS
        )
        self.w = {side: checks.number("w", float(settings[f"{side}_w"]), 0) for side in SIDES}
        self.labels = {side: RULES[settings[side]][0] for side in SIDES}
        self.calls = {side: RULES[settings[side]][1].format(w=self.w[side]) for side in SIDES}

        self.code = {"landscape": f"domain = {LANDSCAPES[settings['landscape']][1]}"}
        if settings["landscape"] == MINE:
            self.code = {"my_landscape": settings["my_landscape"]}
        if MINE in (settings["left"], settings["right"]):
            self.code["my_rule"] = settings["my_rule"]
        names = _defined_by(self.code)
        self.domain = names["domain"]
        self.rules = {side: eval(self.calls[side], names) for side in SIDES}

        self.done, self.results = 0, {side: self._run(side, 0, None) for side in SIDES}

    def advance(self, iterations: int) -> None:
        """A run that is resumed goes on exactly as an unbroken one would."""
        if iterations := min(iterations, self.iterations - self.done):
            searches = {side: self.results[side].search for side in SIDES}
            self.results = {side: self._run(side, iterations, searches[side]) for side in SIDES}
            self.done += iterations

    def _run(self, side: str, iterations: int, search: bdma.Search | None) -> bdma.Result:
        return bdma.run(
            self.rules[side],
            self.domain,
            iterations=iterations,
            population_size=self.size,
            seed=self.seed,
            samples=1,
            record=True,
            resume=search,
        )

    def program(self) -> str:
        """The lines that repeat the race up to now."""
        code = "\n\n\n".join(text.rstrip() for text in self.code.values())
        rules = ", ".join(self.calls.values())
        return PROGRAM.format(
            code=code, rules=rules, done=self.done, size=self.size, seed=self.seed
        )


def _defined_by(code: dict[str, str]) -> dict[str, Any]:
    """Run each text as a file of its own, so that an error names the editor and the line."""
    names: dict[str, Any] = {"__name__": "__lab__", "np": np, "bdma": bdma}
    for file, text in code.items():
        linecache.cache[file] = len(text), None, text.splitlines(keepends=True), file
        exec(compile(text, file, "exec"), names)
        if file in EDITORS and EDITORS[file] not in names:
            raise NameError(f"Your code must define {EDITORS[file]}, as the example does")
    return names
