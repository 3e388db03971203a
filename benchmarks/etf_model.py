"""The paper's experiments under many readings of its text, for `etf_search.py`.

This shares no code with `bdma_lib`, which has keywords for only a few of these readings.
"""

# ruff: noqa: NPY002 (under Numba, each thread has a generator of its own)

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from bdma_lib._helpers.checks import Floats

FITNESS, NOVELTY, NSLC, BDMA2, BDMA2A = range(5)
ETF, ACKLEY, FOUR_PEAKS = range(3)
SIZE, ITERATIONS = 20, 10_000
CHILD, N = SIZE, SIZE + 1  # the child's row, and the number of candidates
FAR = 1e100

compiled: Any = njit(cache=True, nogil=True, fastmath=True, error_model="numpy")


class Reading(NamedTuple):
    """How the algorithms work. The first value of each is the one of `book/readings.md`."""

    k: int = 5  # or 4, if a solution counts as its own neighbor
    ties: int = 0  # who loses: a random one, the oldest, the newest
    parents: int = 0  # two different ones, any two, each the better of two
    all_archived: bool = False  # in each iteration every candidate may join, not just the child
    stale: bool = False  # novelty is computed at birth only
    squared: bool = False  # distances are left squared
    equal_wins: bool = False
    local: bool = False  # NSLC competes with no member of the archive
    cut: int = 0  # NSLC's last front loses: its most crowded, any member, its least novel
    explorers: int = 0  # BDMA-2's novelty: among all, among the rest, chosen before the stones
    adapt: int = 0  # BDMA-2a protects the ends: from all, from each other, from the fittest


class Problem(NamedTuple):
    kind: int
    scale: float  # s or D
    w: float
    claws: Floats = np.zeros((0, 3))  # each claw's heel, its fitness there, and its length
    toes: tuple[float, float, float] = (0.0, 0.0, 0.0)  # reach outward, inward, behind the heel
    diagonal_reach: float = 0.5
    pair: bool = False


@compiled
def etf(x0: float, x1: float, p: Problem) -> float:
    fitness, (outward, inward, behind) = 0.0, p.toes
    for row in range(len(p.claws)):
        heel, h, length, i = p.claws[row, 0], p.claws[row, 1], p.claws[row, 2], row + 1
        u, v = x0 - heel, x1 - heel
        if min(u, v) < -0.3:
            break
        if -behind <= max(u, v) <= length and -outward <= min(u, v) <= inward:
            fitness = max(fitness, h + i * max(u, v, 0.0) / length)
        along = (u + v) / 2 / (p.diagonal_reach * length)
        if 0 <= along <= 1 and abs(u - v) / math.sqrt(2) <= (outward + inward) / 2:
            fitness = max(fitness, h + 2 * i * along)
    return fitness


@compiled
def replay(path: Floats, p: Problem) -> float:
    """The best fitness on a recorded path. Novelty search takes the same on any geometry."""
    best = 0.0
    for t in range(len(path)):
        best = max(best, etf(path[t, 0], path[t, 1], p))
    return best


@compiled
def evaluate(x: Floats, behavior: Floats, p: Problem) -> float:
    for gene in range(len(x)):
        behavior[gene] = x[gene]
    if p.kind == ETF:
        behavior[0] = p.scale * x[0] + (0.0 if p.pair else x[1])
        behavior[1] = x[1] if p.pair else 0.0
        return etf(x[0], x[1], p)
    if p.kind == ACKLEY:
        if abs(x[0] - x[1]) >= 2 or x[2:].sum() >= len(x) / 2:
            return np.random.random()
        ripple = (math.cos(math.pi * x[0]) + math.cos(math.pi * x[1])) / 2
        return 500 - 500 * math.exp(-0.0005 * math.sqrt(x[0] + x[1])) + math.e - math.exp(ripple)
    fitness = 0.0
    for height, center, width in (50, 10, 5), (150, 40, 3), (100, 70, 8), (200, 130, 5):
        fitness += height * math.exp(-((x[0] - center) ** 2) / (2 * width**2))
    return fitness


@compiled
def draw(n: int) -> int:
    return int(np.random.random() * n)


@compiled
def has(group: int, i: int) -> bool:
    """A group of candidates is a whole number, with one bit for each."""
    return (group >> i) & 1 == 1


@compiled
def count(group: int) -> int:
    total = 0
    while group:
        group, total = group & (group - 1), total + 1
    return total


@compiled
def lowest(scores: Floats, group: int, standing: Floats) -> int:
    loser, score = -1, math.nan
    for i in range(N):
        if has(group, i) and (
            loser < 0 or scores[i] < score or (scores[i] == score and standing[i] < standing[loser])
        ):
            loser, score = i, scores[i]
    return loser


@compiled
def novelty_among(group: int, d: Floats, nearest: Floats, row: Floats, novelty: Floats) -> None:
    """Merge the distances to a group into each candidate's column of `nearest`, and sum them."""
    for j in range(N):
        if has(group, j):
            for i in range(len(row)):
                row[i] = d[j, i]
            for place in range(len(nearest)):
                for i in range(len(row)):
                    a, b = nearest[place, i], row[i]
                    nearest[place, i], row[i] = min(a, b), max(a, b)
    novelty[:] = 0
    for place in range(len(nearest)):
        for i in range(N):
            novelty[i] += nearest[place, i]


@compiled
def fill(above: Any, group: int, size: int, merit: Floats) -> tuple[int, int]:
    """Take fronts until there are `size` or more. Return all that were taken, and the last."""
    taken = front = 0
    merit[:] = -N
    for rank in range(N):
        if count(taken) >= size:
            break
        front, left = 0, group & ~taken
        for i in range(N):
            front |= (above[i] & left == 0) << i
        front &= left
        taken |= front
        for i in range(N):
            merit[i] = -rank if has(front, i) else merit[i]
    return taken, front


@compiled
def add_crowding(values: Floats, front: int, born: Floats, room: Floats) -> None:
    for i in range(N):
        if has(front, i):
            low, high, below, above = FAR, -FAR, -FAR, FAR
            for j in range(N):
                if has(front, j):
                    low, high = min(low, values[j]), max(high, values[j])
                    if (values[j], born[j]) < (values[i], born[i]):
                        below = max(below, values[j])
                    elif j != i:
                        above = min(above, values[j])
            room[i] += min((above - below) / (high - low), 1e6) if high > low else 0.0


@compiled
def adapted_w(f: Floats, d: Floats, adapt: int) -> float:
    a = b = fittest = 0
    widest = w = 0.0
    for i in range(N):
        fittest = i if f[i] > f[fittest] else fittest
        for j in range(i):
            if d[i, j] > widest:
                a, b, widest = i, j, d[i, j]
    for j in range(N):
        if adapt == 0 or (adapt == 1 and j in (a, b)) or (adapt == 2 and j == fittest):
            for end in a, b:
                if d[end, j] > 0:
                    w = max(w, (f[j] - f[end]) / d[end, j])
    return w * (1 + 1e-9)


@compiled
def thinned(stones: int, front: int, f: Floats, d: Floats, standing: Floats, gaps: Floats) -> int:
    while count(stones) > SIZE // 2:
        for i in range(N):
            gap = FAR
            if has(front, i):
                for j in range(N):
                    gap = min(gap, d[i, j] if has(front, j) & (f[j] >= f[i]) else FAR)
            gaps[i] = gap
        loser = 1 << lowest(gaps, front, standing)
        stones, front = stones & ~loser, front & ~loser
    return stones


@compiled
def offer(near: Floats, near_f: Floats, i: int, distance: float, fitness: float) -> None:
    for place in range(len(near)):
        if distance < near[place, i]:
            near[place, i], distance = distance, near[place, i]
            near_f[place, i], fitness = fitness, near_f[place, i]


@compiled
def between(a: Floats, i: int, b: Floats, j: int, squared: bool) -> float:
    total = 0.0
    for axis in range(a.shape[1]):
        total += (a[i, axis] - b[j, axis]) ** 2
    return total if squared else math.sqrt(total)


@compiled
def run(algorithm: int, r: Reading, p: Problem, seed: int, path: Floats) -> tuple[float, int]:
    """Return the best fitness, and how many of the four peaks are held. `path` gets each x."""
    np.random.seed(seed)
    genes, sigma = ((2, 0.1), (int(p.scale), 0.25), (1, 1.0))[p.kind]
    x, b = np.random.random((N, genes)), np.zeros((N, genes))
    f, born, standing, merit, novelty, at_birth, wins, scores, row = np.zeros((9, N + 3))
    d, above, everyone = np.full((N, N + 3), FAR), np.zeros(N, np.int64), 2**N - 1
    near, near_f, nearest = np.full((3, r.k, N + 3), FAR)  # the first two are of the archive
    archive, archive_f, archived, best = np.empty((3000, genes)), np.empty(3000), 0, 0.0
    has_archive = algorithm in (NOVELTY, NSLC)

    for t in range(SIZE + ITERATIONS):
        new = min(t, CHILD)
        if new == CHILD:
            mother = draw(SIZE)
            father = draw(SIZE) if r.parents else (mother + 1 + draw(SIZE - 1)) % SIZE
            if r.parents == 2:
                one, other = draw(SIZE), draw(SIZE)
                mother = one if merit[one] > merit[mother] else mother
                father = other if merit[other] > merit[father] else father
            for gene in range(genes):
                value = x[mother if draw(2) else father, gene] + sigma * np.random.randn()
                x[new, gene] = min(max(value, 0.0), 150.0)
        f[new], born[new] = evaluate(x[new], b[new], p), t
        best = max(best, f[new])
        if len(path):
            path[t, 0], path[t, 1] = x[new, 0], x[new, 1]
        for j in range(new if algorithm != FITNESS else 0):
            d[new, j] = d[j, new] = between(b, new, b, j, r.squared)
        near[:, new] = FAR
        for j in range(archived):
            distance = between(b, new, archive, j, r.squared)
            if distance < near[-1, new]:
                offer(near, near_f, new, distance, archive_f[j])
        if new < CHILD:
            continue

        luck = np.random.random()
        for i in range(N):
            shuffled = (born[i] + 1) * (i + 1000) * luck
            standing[i] = (shuffled - math.floor(shuffled), born[i], -born[i])[r.ties]
        if algorithm != FITNESS and (algorithm < BDMA2 or r.explorers != 1):
            for place in range(r.k):
                for i in range(N):
                    nearest[place, i] = near[place, i]
            novelty_among(everyone, d, nearest, row, novelty)
            if r.stale:
                for i in range(N):
                    at_birth[i] = novelty[i] if i == CHILD or t == SIZE else at_birth[i]
                    novelty[i] = at_birth[i]

        if algorithm in (FITNESS, NOVELTY):
            for i in range(N):
                merit[i] = f[i] if algorithm == FITNESS else novelty[i]
            loser = lowest(merit, everyone, standing)
        elif algorithm == NSLC:
            if r.local:
                nearest[:] = FAR
                novelty_among(everyone, d, nearest, row, scores)
            for i in range(N):
                radius, own, beaten = nearest[-1, i], f[i], 0
                for j in range(N):
                    beaten += (d[i, j] <= radius) & ((own > f[j]) | (r.equal_wins & (own == f[j])))
                for place in range(0 if r.local else r.k):
                    other_f = near_f[place, i]
                    beats = (own > other_f) | (r.equal_wins & (own == other_f))
                    beaten += (near[place, i] <= radius) & beats
                wins[i] = beaten
            for i in range(N):
                bits = 0
                for j in range(N):
                    as_good = (wins[j] >= wins[i]) & (novelty[j] >= novelty[i])
                    bits |= (as_good & ((wins[j] > wins[i]) | (novelty[j] > novelty[i]))) << j
                above[i] = bits
            front = fill(above, everyone, N, merit)[1]
            scores[:] = 0
            if r.cut == 0:
                add_crowding(wins, front, born, scores)
                add_crowding(novelty, front, born, scores)
            loser = lowest(novelty if r.cut == 2 else scores, front, standing)
        else:
            w = p.w if algorithm == BDMA2 else adapted_w(f, d, r.adapt)
            for i in range(N):
                bits = 0
                for j in range(N):
                    bits |= ((f[j] > f[i]) & (f[j] - f[i] >= w * d[i, j])) << j
                above[i] = bits
            rivals = everyone
            if r.explorers == 2:
                rivals = 0
                while count(rivals) <= SIZE // 2:
                    rivals |= 1 << lowest(novelty, everyone & ~rivals, standing)
            stones, front = fill(above, rivals, SIZE // 2, merit)
            rest = rivals & ~thinned(stones, front, f, d, standing, scores)
            if r.explorers == 1:
                nearest[:] = FAR
                novelty_among(rest, d, nearest, row, novelty)
            loser = lowest(novelty, rest, standing)

        for i in range(N if has_archive else 0):
            if (r.all_archived or i == CHILD) and draw(100) == 0:
                archive[archived], archive_f[archived], archived = b[i], f[i], archived + 1
                for j in range(N):
                    offer(near, near_f, j, 0.0 if i == j else d[i, j], f[i])
        if loser != CHILD:
            for gene in range(genes):
                x[loser, gene], b[loser, gene] = x[CHILD, gene], b[CHILD, gene]
            for values in f, born, merit, at_birth:
                values[loser] = values[CHILD]
            for place in range(r.k):
                near[place, loser], near_f[place, loser] = near[place, CHILD], near_f[place, CHILD]
            for j in range(SIZE):
                d[loser, j] = d[j, loser] = FAR if j == loser else d[CHILD, j]
    held = 0
    for center in 10, 40, 70, 130:
        if (np.abs(x[:SIZE, 0] - center) <= 5).any():
            held += 1
    return best, held
