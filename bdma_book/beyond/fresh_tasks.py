"""Eight tasks for a single test of a rule, one of each kind in `tasks`.

ScaleFree has been tested on them. Do not change them: the next design needs new tasks.
"""

from math import atan2, cos, hypot, log10, pi, sin, sqrt

from bdma_book.beyond.tasks import Answer, task
from bdma_lib._helpers.checks import Floats


def terraces(x: Floats) -> Answer:
    """Flat steps, which rise only where three genes have all grown and two have stayed small."""
    a, b, c, *rest = x.tolist()
    return (min(a, b, c) // 2.5) * (max(map(abs, rest)) < 1.5), (a + b, c)


def funnels(x: Floats) -> Answer:
    """Lunacek's two funnels. The search starts at the rim of the wider and worse one."""
    genes = x.tolist()
    near = len(genes) + 0.5 * sum((gene + 3) ** 2 for gene in genes)
    far = sum((gene - 2.5) ** 2 for gene in genes)
    return -min(near, far), (sum(genes), genes[0] - genes[1])


def ripples(x: Floats) -> Answer:
    """Schaffer's seventh function: rings of ridges that crowd toward the summit."""
    genes = x.tolist()
    radii = [hypot(a, b) for a, b in zip(genes, genes[1:])]
    return -sum(sqrt(r) * (1 + sin(50 * r**0.2) ** 2) for r in radii), genes[1:4]


def rings(x: Floats) -> Answer:
    """A walk out of two round walls, whose doors face away from the goal and from each other."""
    a = b = 0.0
    genes = x.tolist()
    for across, up in zip(genes[::2], genes[1::2]):
        old, new, bearing = hypot(a, b), hypot(a + across, b + up), atan2(b + up, a + across)
        for radius, door in (1.5, pi), (3.5, pi / 2):
            if (old < radius) != (new < radius) and cos(bearing - door) < 0.9:
                break
        else:
            a, b = a + across, b + up
    return -hypot(a - 6, b), (a, b)


def gears(x: Floats) -> Answer:
    """Sandgren's gear train: digits of accuracy of a ratio. The behaviors are it and a mass."""
    a, b, c, d = (round(gene) for gene in x.tolist())
    ratio = a * b / (c * d)
    return -log10(abs(ratio - 1 / 6.931)), (ratio, 30.0 * (a * a + b * b + c * c + d * d))


def basins(x: Floats) -> Answer:
    """The product of two of Goldstein and Price's functions, each of which spans six decades."""
    genes, cost = x.tolist(), 1.0
    for a, b in zip(genes[::2], genes[1::2]):
        u, v = a + b, 2 * a - 3 * b
        cost *= 1 + (u + 1) ** 2 * (19 - 14 * u + 3 * u * u)
        cost *= 30 + v * v * (18 - 16 * v + 3 * v * v)
    return -cost, (genes[1], genes[3])


def furrows(x: Floats) -> Answer:
    """Michalewicz's function of 16 genes, which are also the behavior."""
    genes = x.tolist()
    return sum(sin(g) * sin(i * g * g / pi) ** 20 for i, g in enumerate(genes, start=1)), genes


def tilted(x: Floats) -> Answer:
    """Schwefel's double sum, a bowl that is long and lies across the axes."""
    genes, total, cost = x.tolist(), 0.0, 0.0
    for gene in genes:
        total += gene
        cost += total * total
    return -cost, (genes[0] + genes[1], genes[-1])


TEST = {
    "plain": task(terraces, 5, (-3, 200), 0.2, (0, 1)),
    "trap": task(funnels, 5, (-5, 5), 0.12, (-5, -4)),
    "rugged slope": task(ripples, 6, (-50, 50), 0.4, (10, 30)),
    "maze": task(rings, 28, (-1, 1), 0.07, (-0.1, 0.1)),
    "unlike units": task(gears, 4, (12, 60), 0.6, (30, 40)),
    "many decades": task(basins, 4, (-2, 2), 0.04, (1, 2)),
    "many dimensions": task(furrows, 16, (0, pi), 0.04),
    "smooth slope": task(tilted, 10, (-10, 10), 0.1, (2, 8)),
}
