"""The data behind the figures with a slider."""

from typing import Any

import numpy as np

import bdma_lib as bdma
from bdma_book import paper, plots
from bdma_book.slider import Frame, Panel, Scene
from bdma_lib.checks import Floats

_SORTED = {"non-dominated": ("dots", plots.FRONT), "dominated": ("squares", plots.OTHER)}


def cones(fitness: Floats, behaviors: Floats) -> Scene:
    """A population on four peaks, as w goes from nearly 0 to large."""
    frames, ws = [], [float(f"{w:.2g}") for w in np.geomspace(0.25, 64, 33)]
    for w in ws:
        front = bdma.domination_ranks(fitness, behaviors, w) == 0
        marks = {
            "cone": plots.cone_edges(fitness[front], behaviors[front], w, min(150, 250 / w)),
            "non-dominated": (behaviors[front], fitness[front]),
            "dominated": (behaviors[~front], fitness[~front]),
        }
        title = f"{front.sum()} of {len(front)} solutions on the front"
        frames.append(Frame(f"w = {w:g}", [Panel(title, marks)]))
    styles = {"landscape": ("line", plots.LAND), "cone": ("dashes", plots.FRONT)} | _SORTED
    axes = ("behavior", 0, 150), ("fitness", -10, 215)
    backdrop = {"landscape": plots.four_peaks()}
    return Scene("The weight of distance", frames, ws.index(4), styles, *axes, backdrop)


def spooky(algorithms: dict[str, Any]) -> Scene:
    """Whom each algorithm deletes, as the last solution of the paper's example moves."""
    f, frames = np.array(paper.SPOOKY_FITNESS), []
    for last in np.arange(21, 30.25, 0.25):
        b, panels = np.array([*paper.SPOOKY_BEHAVIORS["P"][:3], last]), []
        for name, algorithm in algorithms.items():
            kept = np.isin(range(4), algorithm.select(f, b, 3, seed=0))
            title = f"{name}: GNP {bdma.gnp(b[kept]):g}, GNT {bdma.gnt(b[kept]):g}"
            w = getattr(algorithm, "w", np.inf)  # only a rule with a w has cones
            under = bdma.domination_ranks(f, b, min(w, 1e9)) > 0
            marks: dict[str, Any] = {"kept": (b[kept], f[kept]), "deleted": (b[~kept], f[~kept])}
            marks["cone"] = plots.cone_edges(f[1:3], b[1:3], w, 40) if w < np.inf else ([], [])
            marks["dominated"] = b[under], f[under] - 1.2
            panels.append(Panel(title, marks))
        frames.append(Frame(f"b = {last:g}", panels))
    styles = {"kept": ("dots", plots.OTHER), "deleted": ("crosses", plots.FRONT)}
    styles |= {"cone": ("dashes", "#666666"), "dominated": ("carets", "#666666")}
    return Scene("The last solution", frames, 4, styles, ("behavior", -2, 32), ("fitness", -2, 13))


def rescaled(algorithms: dict[str, Any], f: Floats, b: Floats, keep: int) -> Scene:
    """Whom each algorithm keeps, as the unit of the second behavior changes."""
    frames, factors = [], [0.001, 0.01, 0.1, 0.3, 1, 3, 10, 100, 1000]
    for factor in factors:
        panels = []
        for name, algorithm in algorithms.items():
            first, now = (algorithm.select(f, b * [1, x], keep, seed=0) for x in (1, factor))
            lost = np.setdiff1d(first, now)
            marks: dict[str, Any] = {"kept": b[now].T, "lost": b[lost].T}
            panels.append(Panel(f"{name}: {len(lost)} of {keep} changed", marks))
        frames.append(Frame(f"mass × {factor:g}", panels))
    styles = {"candidate": ("squares", plots.LAND), "kept": ("dots", plots.OTHER)}
    styles["lost"] = "crosses", plots.FRONT
    axes = ("width", -0.05, 1.05), ("mass, in the first unit", -0.05, 1.05)
    backdrop = {"candidate": (b[:, 0], b[:, 1])}
    return Scene("The unit", frames, len(frames) - 1, styles, *axes, backdrop)


def rotation(fitness: Floats, behaviors: Floats) -> Scene:
    """The plane turned clockwise by up to 45 degrees, with w = 1. Points lie within 4 of 0."""
    front, frames = bdma.domination_ranks(fitness, behaviors) == 0, []
    edges, points = (
        plots.cone_edges(fitness[front], behaviors[front], 1, 20),
        behaviors + 1j * fitness,
    )
    shapes = {
        "direction of fitness": np.array([0, 5j, -0.3 + 4.5j, 5j, 0.3 + 4.5j]),
        "cone": edges[0] + 1j * edges[1],
        "non-dominated": points[front],
        "dominated": points[~front],
    }
    ends = {0: "The domination front", 45: "A Pareto front: right and up are both better"}
    for degrees in range(0, 46, 3):
        turned = {name: z * np.exp(-1j * np.radians(degrees)) for name, z in shapes.items()}
        marks = {name: (z.real, z.imag) for name, z in turned.items()}
        frames.append(Frame(f"{degrees}°", [Panel(ends.get(degrees, "The same front"), marks)]))
    styles = {
        "direction of fitness": ("line", "#666666"),
        "cone": ("dashes", plots.FRONT),
    } | _SORTED
    axes = ("across", -6, 6), ("up", -6, 6)
    return Scene("Turn the plane", frames, 15, styles, *axes, square=True)


def race(algorithms: dict[str, Any], domain: Any, iterations: int, **settings: Any) -> Scene:
    """One run of each algorithm on four peaks or ETF. A shorter run is the start of a longer."""
    frames, on_a_line, edge = [], domain.dimensions == 1, 153.0
    if not on_a_line:  # room for the claws that are reached
        ends = [bdma.run(a, domain, iterations=iterations, **settings) for a in algorithms.values()]
        edge = max(5.0, *(1.5 * end.best_solution.max() for end in ends))
    for stop in np.unique(np.round(np.linspace(0, 1, 41) ** 2 * iterations)).astype(int):
        panels = []
        for name, algorithm in algorithms.items():
            result = bdma.run(algorithm, domain, iterations=stop, samples=1, **settings)
            x = result.solutions[:, 0]
            y = result.fitness if on_a_line else result.solutions[:, 1]
            marks = {"population": (x, y)}
            if not on_a_line:
                beyond = np.maximum(x, y) > edge
                marks["beyond the edge"] = np.minimum(x[beyond], edge), np.minimum(y[beyond], edge)
                marks["population"] = x[~beyond], y[~beyond]
            title = (
                f"{name}: best so far {result.best_fitness:.1f}, alive {result.fitness.max():.1f}"
            )
            panels.append(Panel(title, marks))
        frames.append(Frame(f"iteration {stop:,}", panels))
    styles = {"landscape": ("line", plots.LAND), "population": ("dots", plots.OTHER)}
    if on_a_line:
        axes, land = (("x", -3.0, edge), ("fitness", -10.0, 215.0)), plots.four_peaks()
    else:
        styles["beyond the edge"] = "crosses", plots.FRONT
        axes, land = (("x₀", -0.2, 1.03 * edge), ("x₁", -0.2, 1.03 * edge)), claws(domain, edge)
    return Scene("Time", frames, len(frames) - 1, styles, *axes, {"landscape": land})


def claws(domain: bdma.ETF, size: float) -> tuple[Floats, Floats]:
    """The center lines of the toes, as one line with gaps."""
    points, heel, i = [], 1.0, 1
    while heel < size:
        length = domain.toe_length * i
        for dx, dy in (1, 0), (0, 1), (domain.diagonal_reach, domain.diagonal_reach):
            points += [(heel, heel), (heel + dx * length, heel + dy * length), (np.nan, np.nan)]
        heel, i = heel + length, i + 1
    return np.array(points)[:, 0], np.array(points)[:, 1]
