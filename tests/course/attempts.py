"""More answers to each autograded question. A pair (old, new) is an edit of the model answer."""

# Five mistakes of the kinds that students make. Each must lose marks.
MISTAKES = {
    "novelty": [
        ("if j != i]", "if there != here]"),
        ("sum(nearest) / len(nearest)", "sum(nearest) / k"),
        ("math.dist(here, there) for", "math.dist(here, there) ** 2 for"),
        ("others + past)[:k]", "{*map(tuple, others + past)})[:k]"),
        ("if nearest else 0.0", "if nearest else math.inf"),
    ],
    "lsnf": [
        ("scaled(novelty, left)", "scaled(novelty, range(len(novelty)))"),
        ("(values[i] - low) / (high - low)", "values[i] / (abs(high) or 1)"),
        ("return left", "return list(range(len(left)))"),
        ("min(left, key=scores.get)", "min(left, key=lambda i: round(scores[i], 1))"),
        ("if high > low else 0.0", "if high > low else values[i] + i"),
    ],
    "spooky": [
        ("19 * step", "20 * step"),
        ("between / (1 - p)", "between / 0.5"),
        ("(4.5 + s / 2) / (4.5 + s)", "1"),
        ("between / (1 - p)", "round(between / (1 - p), 3)"),
        ("min(19 * step, 0.5)", "max(min(19 * step, 0.5), 0.01)"),
    ],
    "effects": [
        ("sum(w * turn(a, b) for", "max(w * turn(a, b) for"),
        ("w * turn(a, b)", "weights[0] * turn(a, b)"),
        ("min(gap, 360 - gap)", "abs(a - b) % 180"),
        ("fitness[x] - fitness[y]", "abs(fitness[x] - fitness[y])"),
        ("w * turn(a, b)", "turn(w * a, w * b)"),
    ],
    "fronts": [
        ("effect[y][x] < 0", "effect[y][x] < 0 or x < y and effect[x][y] >= 0"),
        ("above(x, y) for x in left", "above(y, x) for x in left"),
        ("    return result", "    return result + [[]]"),
        ("effect[x][y] >= 0 and effect[y][x] < 0", "effect[x][y] > effect[y][x]"),
        ("effect[x][y] >= 0 and", "round(effect[x][y]) >= 0 and"),
    ],
    "chain": [
        ("return chain_to(y)", "return chain_to(y)[::-1]"),
        ("max(map(chain_to, higher), key=len, default=[])", "max(map(chain_to, higher), default=[])"),
        ("map(chain_to, higher)", "map(chain_to, sorted(higher, key=lambda x: effect[x][z])[:1])"),
        ("if effect[x][z] >= 0 > effect[z][x]", "if effect[x][z] >= 0 and x != z"),
        ("for x in everyone if", "for x in range(z) if"),
    ],
    "break": [
        ("itertools.permutations", "itertools.combinations"),
        ("fitness[y] = distance[y][z]", "fitness[y] = distance[x][y]"),
        ("fitness[x] = distance[x][y] + distance[y][z]", "fitness[x] = distance[x][z] - 2"),
        ("if distance[x][z] >", "if distance[x][y] and distance[y][z] and distance[x][z] >"),
        ("return fitness, x, y, z", "return [fitness[x], fitness[y], 0], x, y, z"),
    ],
    "thin": [
        ("if j in kept or fitness[i] < fitness[j]", "if j in kept or i > j"),
        ("itertools.combinations(left, 2)", "itertools.pairwise(left)"),
        ("len(left) > places", "len(left) + len(kept) > places > 0"),
        ("distance[pair[0]][pair[1]])", "distance[pair[0]][pair[1]] or np.inf)"),
        ("product(left, kept)]", "product(left, kept)]\n        pairs = [(i, j) for i, j in pairs if j not in kept or fitness[j] > fitness[i]] or pairs"),
    ],
    "fill": [
        ("sum(nearest) / len(nearest)", "nearest[0]"),
        ("sum(nearest) / len(nearest)", "nearest[-1]"),
        ("for j in chosen)[:k]", "for j in chosen)[1 : k + 1] or [0]"),
        ("distance[i][j] for j in chosen", "distance[i][j] ** 2 for j in chosen"),
        ("sorted(distance[i][j] for j in chosen)[:k]", "sorted({distance[i][j] for j in chosen})[:k]"),
    ],
    "adapt": [
        ("max(((fitness", "min(((fitness"),
        ("sorted(thresholds)[:count][-1]", "sorted(thresholds)[count - 1]"),
        ("sorted(thresholds)", "sorted(set(thresholds))"),
        ("if all(distance[x][y] > 0 for x in fitter):", "if (fitter := [x for x in fitter if distance[x][y]]) or True:"),
        ("[:count][-1]", "[:count][-1] + 1e-6"),
    ],
    "select": [
        ("self.thin(front, stones,", "self.thin(front, [],"),
        ("distance, self.count)", "distance, 4)"),
        ("distance, self.k, keep)", "distance, 3, keep)"),
        ("front = self.thin(front, stones, fitness, distance, room)", "break"),
        ("* (1 + 1e-9)", "+ 0.1"),
    ],
    "gains": [
        ('best["domination"] - best["control"]', 'best["control"] - best["domination"]'),
        ("bdma.ETF(s=s)", "bdma.ETF()"),
        ("boost * 0.5 / s", "boost * 0.5 * s"),
        ('(best["domination"] - best["control"]).tolist()', 'sorted(best["domination"] - best["control"])'),
        ("bdma.BDMA2(w=0)", "bdma.Fitness()"),
    ],
    "flip": [
        ("total >= observed - 1e-9", "abs(total) >= abs(observed) - 1e-9"),
        ("observed = sum(differences)", "observed = abs(sum(differences))"),
        ("for total in sums) / len(sums)", "for total in set(sums)) / len(set(sums))"),
        ("observed - 1e-9", "observed - 0.01"),
        ("    sums = [0.0]", "    sums, differences = [0.0], np.sign(differences)"),
    ],
    "holm": [
        ("min(level, 1.0)", "level"),
        ("adjusted[i] =", "adjusted[place] ="),
        ("(m - place) *", "(m - place - 1) *"),
        ("(m - place) * p_values[i]", "(m - sorted(p_values).index(p_values[i]) - (p_values.count(p_values[i]) - 1)) * p_values[i]"),
        ("max(level, (m - place) * p_values[i])", "max((m - place + 1) * sorted([0, *p_values])[place], (m - place) * p_values[i])"),
    ],
    "power": [
        ("<= alpha", "<= alpha / 2"),
        ("range(n + 2) if at_least(wins, 0.5) <= alpha", "range(n + 1) if at_least(wins, 0.5) <= alpha or wins == n"),
        ("range(wins, n + 1)", "range(wins, n)"),
        ("at_least(wins, 0.5) <= alpha", "wins > n / 2 and math.comb(n, wins) / 2**n <= alpha"),
        ("at_least(wins, 0.5) <= alpha", "wins > n / 2 and at_least(wins, 0.5) <= alpha"),
    ],
    "rate": [
        ("return min(", "return max("),
        ("for rival in best)", "for rival in [best.mean().idxmax()])"),
        ("(mine == best[rival])", "np.isclose(mine, best[rival], rtol=1e-3)"),
        ("    mine = best.pop", "    best = best.apply(np.sort)\n    mine = best.pop"),
        ("best.pop(challenger)", "best.pop(best.mean().idxmax())"),
    ],
    "tuned": [
        ("np.mean(noted)", "np.median(noted)"),
        ("best.drop(index=run).mean()", "best.drop(index=run).median()"),
        ("means.max()].mean()", "means.max()].max()"),
        ("best.loc[run][means == means.max()].mean()", "means.max()"),
        ("for run in best.index:", "for run in range(len(best)):"),
    ],
    "design": [
        ("return Scout(), bdma.FourPeaks()", "return bdma.FourPeaks(), Scout()"),
        ("return Scout(),", "return Scout,"),
        ("[-min(2, keep) :]", "[:keep]"),
        ("np.argsort(np.linalg.norm(behaviors, axis=1))[-min(2, keep) :]", "bdma.Novelty().select(fitness, behaviors, 2, seed)"),
        "def design():\n    return bdma.Novelty(), bdma.Domain(lambda x: (1.0, x))",
    ],
}  # fmt: skip

# Three right answers in unlike styles, parted by rules of dashes. Each must get full marks.
STYLES = {
    "novelty": """
def novelty_scores(behaviors, archive, k):
    b = np.array(behaviors, dtype=float)
    everyone = np.vstack([b, *(np.tile(place, (n, 1)) for place, n in archive)])
    d = np.sort(np.linalg.norm(b[:, None] - everyone, axis=2))[:, 1 : k + 1]
    return d.mean(axis=1) if d.size else np.zeros(len(b))
---
import heapq, statistics
def novelty_scores(behaviors, archive, k):
    def score(i):
        pool = behaviors[:i] + behaviors[i + 1 :] + [p for p, n in archive for _ in range(n)]
        return statistics.fmean(heapq.nsmallest(k, (math.dist(behaviors[i], p) for p in pool)) or [0])
    return tuple(map(score, range(len(behaviors))))
---
def novelty_scores(behaviors, archive, k):
    for _ in range(len(behaviors)):
        here, total, used = behaviors.pop(0), 0, 0
        for d, n in sorted((math.dist(here, p), n) for p, n in archive + [(b, 1) for b in behaviors]):
            n = min(n, k - used)
            total, used = total + n * d, used + n
        behaviors.append(here)
        yield total / max(used, 1)""",
    "lsnf": """
def lsnf_survivors(fitness, novelty, p, keep):
    table, left = np.array([fitness, novelty], dtype=float), np.arange(len(fitness))
    while len(left) > keep:
        f, n = ((row - row.min()) / (np.ptp(row) or 1) for row in table[:, left])
        left = np.delete(left, np.argmin((1 - p) * f + p * n))
    return left
---
def lsnf_survivors(fitness, novelty, p, keep):
    if len(fitness) <= keep:
        return set(range(len(fitness)))
    f, n = ([(v - min(x)) / (max(x) - min(x) or 1) for v in x] for x in (fitness, novelty))
    _, out = min((a + p * (b - a), i) for i, (a, b) in enumerate(zip(f, n)))
    del fitness[out], novelty[out]
    return {i + (i >= out) for i in lsnf_survivors(fitness, novelty, p, keep)}
---
import pandas as pd
def lsnf_survivors(fitness, novelty, p, keep):
    t = pd.DataFrame({"f": fitness, "n": novelty})
    while len(t) > keep:
        t = t.drop((((t - t.min()) / (t.max() - t.min())).fillna(0) @ [1 - p, p]).idxmin())
    return t.index""",
    "spooky": """
def spooky_population(p, step):
    before, after = [0, 9, 10, 19], [0, 9, 10, 19 + min(18 * step, 0.5)]
    n = bdma.novelty(after, k=2)
    fallen = (n[0] - n.min()) / np.ptp(n)
    return [0, 1, p * (1 + fallen) / 2 / (1 - p), 0], before, after
---
from fractions import Fraction
def spooky_population(p, step):
    p, s = Fraction(p), min(Fraction(step) * 10, Fraction(1, 4))
    third = p / (1 - p) * (18 + s) / (18 + 4 * s)
    return (0, 7, float(7 * third), 0), (0, 90, 100, 190), (0, 90, 100, float(190 + 10 * s))
---
def spooky_population(p, step):
    for gap in 0.5 ** np.arange(1, 30):
        answer = [0, 1, p / (1 - p) * (1 - gap), 0], [0, 9, 10, 19], [0, 9, 10, 19 + 9 * step]
        if why_not_spooky(p, step, *answer) is None:
            return answer""",
    "effects": """
def effects(fitness, angles, weights):
    f, b = np.array(fitness), np.array(angles)
    return f[:, None] - f - abs((b[:, None] - b + 180) % 360 - 180) @ weights
---
import math
def effects(fitness, angles, weights):
    d = lambda a, b: sum(w * abs(math.remainder(x - y, 360)) for w, x, y in zip(weights, a, b))
    return tuple(tuple(f - g - d(a, b) for g, b in zip(fitness, angles)) for f, a in zip(fitness, angles))
---
def effects(fitness, angles, weights):
    table = np.subtract.outer(fitness, fitness).astype(float)
    for w, joint in zip(weights, np.radians(np.float32(1) * np.array(angles)).T):
        table -= w * np.degrees(np.arccos(np.cos(joint[:, None] - joint)))
    return table""",
    "fronts": """
def fronts(effect):
    dominates = np.array(effect) >= 0
    above, left, found = dominates & ~dominates.T, np.ones(len(effect), dtype=bool), []
    while left.any():
        found.append(np.flatnonzero(left & ~above[left].any(axis=0)))
        left[found[-1]] = False
    return found
---
import graphlib
def fronts(effect):
    n = range(len(effect))
    sorter = graphlib.TopologicalSorter({y: [x for x in n if effect[x][y] >= 0 > effect[y][x]] for y in n})
    sorter.prepare()
    while ready := sorter.get_ready():
        yield ready
        sorter.done(*ready)
---
def fronts(effect):
    n = range(len(effect))
    def depth(y):
        return max((1 + depth(x) for x in n if effect[x][y] >= 0 > effect[y][x]), default=0)
    return tuple([y for y in reversed(n) if depth(y) == d] for d in range(max(map(depth, n)) + 1))""",
    "chain": """
import functools
def longest_chain(effect, y):
    @functools.cache
    def to(z):
        higher = (to(x) for x, row in enumerate(effect) if row[z] >= 0 > effect[z][x])
        return (*max(higher, key=len, default=()), z)
    return to(y)
---
def longest_chain(effect, y):
    rank, chain = {i: r for r, front in enumerate(fronts(effect)) for i in front}, [y]
    while rank[z := chain[0]]:
        chain.insert(0, next(x for x in rank if rank[x] == rank[z] - 1 and effect[x][z] >= 0))
    return np.array(chain)
---
def longest_chain(effect, y):
    chains = [[i] for i in range(len(effect))]
    for _, x, z in itertools.product(range(len(effect)), repeat=3):
        if effect[x][z] >= 0 > effect[z][x] and len(chains[x]) >= len(chains[z]):
            chains[z] = chains[x] + [z]
    return chains[y]""",
    "break": """
def break_transitivity(distance):
    d = np.array(distance)
    for x, y, z in np.argwhere(d[:, None] > d[:, :, None] + d):
        f = np.zeros(len(d))
        f[x], f[z] = d[x, y], -d[y, z]
        return f, x, y, z
---
def break_transitivity(d):
    slack, x, y, z = max((d[x][z] - d[x][y] - d[y][z], x, y, z) for x, y, z in itertools.product(range(len(d)), repeat=3))
    high = {x: d[x][y] + d[y][z] + 0.5, y: d[y][z] + 0.25}
    return [[high.get(i, 0) for i in range(len(d))], x, y, z] if slack > 0 else None
---
def break_transitivity(distance):
    for y, row in enumerate(distance):
        for x in range(len(row)):
            for z in range(x):
                if row[x] + row[z] < distance[x][z]:
                    return tuple(100 + (row[i] if i == x else -row[i]) for i in range(len(row))), x, y, z""",
    "thin": """
def thin(front, kept, fitness, distance, places):
    pairs = sorted((distance[i][j], i, j) for i in front for j in [*front, *kept] if i != j)
    for _, i, j in pairs:
        if len(front) > places and i in front and (j in kept or (j in front and fitness[i] <= fitness[j])):
            front.remove(i)
    return front
---
def thin(front, kept, fitness, distance, places):
    left, f, d = np.array(front), np.array(fitness, dtype=float), np.array(distance)
    f[kept] = np.inf
    np.fill_diagonal(d, np.inf)
    while len(left) > places:
        others = [*left, *kept]
        gaps = np.where(f[others] >= f[left, None], d[np.ix_(left, others)], np.inf)
        left = np.delete(left, gaps.min(axis=1).argmin())
    return left
---
def thin(front, kept, fitness, distance, places):
    if len(front) <= places:
        return set(front)
    gap = lambda i: min([np.inf] + [distance[i][j] for j in {*front, *kept} - {i} if j in kept or fitness[j] >= fitness[i]])
    return thin(set(front) - {min(front, key=gap)}, kept, fitness, distance, places)""",
    "fill": """
def fill(kept, distance, k, keep):
    while len(kept) < keep:
        scores = np.sort(np.array(distance)[:, kept])[:, :k].mean(axis=1)
        scores[kept] = -np.inf
        kept.append(scores.argmax())
    return np.array(kept)
---
def fill(kept, distance, k, keep):
    if len(kept) == keep:
        return frozenset(kept)
    _, i = max((sum(sorted(row[j] for j in kept)[:k]), i) for i, row in enumerate(distance) if i not in kept)
    return fill([*kept, i], distance, k, keep)
---
import heapq
def fill(kept, distance, k, keep):
    out = set(range(len(distance))) - set(kept)
    while len(distance) - len(out) < keep:
        out.remove(max(out, key=lambda i: np.mean(heapq.nsmallest(k, (d for j, d in enumerate(distance[i]) if j not in out)))))
    return (i for i in range(len(distance)) if i not in out)""",
    "adapt": """
def adaptive_w(fitness, distance, count):
    lead = np.subtract.outer(fitness, fitness)
    with np.errstate(all="ignore"):
        t = np.sort(np.where(lead > 0, lead / np.array(distance), 0).max(axis=0))
    return t[np.isfinite(t)][:count].max()
---
import heapq
def adaptive_w(fitness, distance, count):
    def critical(y):
        return max([0] + [(f - fitness[y]) / d if d else np.inf for f, d in zip(fitness, distance[y]) if f > fitness[y]])
    return max(t for t in heapq.nsmallest(count, map(critical, range(len(fitness)))) if t != np.inf)
---
def adaptive_w(fitness, distance, count):
    n = range(len(fitness))
    slopes = {0} | {(fitness[x] - fitness[y]) / distance[x][y] for x in n for y in n if distance[x][y] and fitness[x] > fitness[y]}
    free = lambda w: sum(not any(fitness[x] - fitness[y] > max(w * distance[x][y] * (1 + 1e-12), 0) for x in n) for y in n)
    return min(t for t in slopes if free(t) >= min(count, free(max(slopes))))""",
    "select": [
        ("return self.fill(stones, distance, self.k, keep)", "return np.sort(self.fill(kept=stones, k=self.k, keep=keep, distance=distance))"),
        ("distance_table(behaviors), keep - keep // 2", "np.array(distance_table(behaviors)), int(np.ceil(keep / 2))"),
        ("if len(front) > room:", "if True:"),
    ],
    "gains": """
def gains(s, boost, runs, iterations, seed):
    best = lambda w: bdma.experiment(bdma.BDMA2(w=w), bdma.ETF(s=s), runs=runs, iterations=iterations, seed=seed).best_fitness
    return best(boost / (2 * s)) - best(0)
---
def gains(s, boost, runs, iterations, seed):
    rules = {"a": bdma.BDMA2(w=0.5 * boost / s), "b": bdma.BDMA2(w=0.0)}
    t = bdma.experiment(rules, [bdma.ETF(s=s)], runs=runs, iterations=iterations, seed=seed, workers=1)
    return -np.diff(t.best_fitness.to_numpy().reshape(2, runs), axis=0)[0]
---
def gains(s, boost, runs, iterations, seed):
    rules = {"mine": bdma.BDMA2(w=boost * 0.5 / s), "zero": bdma.BDMA2(w=0)}
    t = bdma.experiment(rules, bdma.ETF(s=s), runs=runs, iterations=iterations, seed=seed)
    return tuple(pair.best_fitness.iloc[0] - pair.best_fitness.iloc[1] for _, pair in t.groupby("run"))""",
    "flip": """
def sign_flip_p(differences):
    signs = np.array(list(itertools.product([-1, 1], repeat=len(differences))))
    return np.mean(signs @ differences > sum(differences) - 1e-9)
---
from fractions import Fraction
def sign_flip_p(differences):
    n = len(differences)
    flipped = (sum(d for i, d in enumerate(differences) if mask >> i & 1) for mask in range(2**n))
    return Fraction(sum(total <= 5e-10 for total in flipped), 2**n)
---
def sign_flip_p(differences, short=0):
    if not differences:
        return float(short < 1e-9)
    return (sign_flip_p(differences[1:], short) + sign_flip_p(differences[1:], short + 2 * differences[0])) / 2""",
    "holm": """
def holm(p_values):
    order = np.argsort(p_values)
    levels = np.maximum.accumulate(np.sort(p_values) * np.arange(len(order), 0, -1))
    return levels.clip(max=1)[order.argsort()]
---
def holm(p_values):
    return [min(1, max(q * sum(r >= q for r in p_values) for q in p_values if q <= p)) for p in p_values]
---
import pandas as pd
def holm(p_values):
    p = pd.Series(p_values).sort_values()
    return (p * range(len(p), 0, -1)).cummax().clip(upper=1).sort_index()""",
    "power": """
def power(win_rate, n, alpha):
    total = tail = 0
    for wins in range(n, -1, -1):
        tail += math.comb(n, wins)
        if tail <= alpha * 2**n:
            total += math.comb(n, wins) * win_rate**wins * (1 - win_rate) ** (n - wins)
    return total
---
def power(win_rate, n, alpha):
    fair = real = np.ones(1)
    for _ in range(n):
        fair, real = np.convolve(fair, [0.5, 0.5]), np.convolve(real, [win_rate, 1 - win_rate])
    return real[fair.cumsum() <= alpha].sum()
---
from fractions import Fraction
def power(win_rate, n, alpha):
    chances = lambda p: [math.comb(n, i) * p ** (n - i) * (1 - p) ** i for i in range(n + 1)]
    tails = itertools.accumulate(chances(Fraction(1, 2)))
    return sum(c for c, tail in zip(chances(Fraction(win_rate)), tails) if tail <= alpha)""",
    "rate": """
def worst_win_rate(table, challenger):
    pairs = table[table.algorithm != challenger].merge(table[table.algorithm == challenger], on="run")
    return (np.sign(pairs.best_fitness_y - pairs.best_fitness_x) / 2 + 0.5).groupby(pairs.algorithm_x).mean().min()
---
def worst_win_rate(table, challenger):
    f = {(row.algorithm, row.run): row.best_fitness for row in table.itertuples()}
    rate = lambda rival: np.mean([1 if f[challenger, r] > x else 0.5 if f[challenger, r] == x else 0 for (a, r), x in f.items() if a == rival])
    return min(map(rate, set(table.algorithm) - {challenger}))
---
def worst_win_rate(table, challenger):
    table.sort_values("run", inplace=True)
    scores = {name: own.best_fitness.to_numpy() for name, own in table.groupby("algorithm")}
    mine = scores.pop(challenger)
    return float(min(np.heaviside(mine - other, 0.5).mean() for other in scores.values()))""",
    "tuned": """
def tuned_score(table):
    noted = []
    for run, left_out in table.groupby("run"):
        means = table[table.run != run].groupby("algorithm").best_fitness.mean()
        noted.append(left_out[left_out.algorithm.isin(means.index[means == means.max()])].best_fitness.mean())
    return sum(noted) / len(noted)
---
def tuned_score(table):
    rest = table.groupby("algorithm").best_fitness.transform("sum") - table.best_fitness
    return table[rest == rest.groupby(table.run).transform("max")].groupby("run").best_fitness.mean().mean()
---
def tuned_score(table):
    x = table.sort_values(["run", "algorithm"]).best_fitness.to_numpy().reshape(table.run.nunique(), -1)
    means = [np.delete(x, i, axis=0).mean(axis=0) for i in range(len(x))]
    return np.mean([row[abs(m - m.max()) < 1e-9].mean() for row, m in zip(x, means)])""",
    "design": """
def design():
    class Two:
        def select(self, fitness, behaviors, keep, seed=None):
            return sorted(range(len(fitness)), key=lambda i: behaviors[i][0])[-2:]
    return Two(), bdma.FourPeaks()
---
def design():
    def slope(x, rng):
        return x[0] + rng.normal(0, 0.001), [x[1]]
    return bdma.MapElites(bin_size=1000), bdma.Domain(slope, bounds=[(0, 150), (0, 150)], start=(0, 1))
---
class Greedy(bdma.Fitness):
    def select(self, fitness, behaviors, keep, seed=None):
        return np.array([np.argmax(fitness)])
def design():
    return [Greedy(), bdma.Domain(lambda x: (x.sum(), x[0] - x[1]), start=(0, 1))]""",
}  # fmt: skip
STYLES = {q: s.split("\n---") if isinstance(s, str) else s for q, s in STYLES.items()}

# For each later group of hidden tests, a fault that is about that group's subject alone.
PLANTED = {
    "novelty": {
        "repeated visits": ("min(visits, k)", "1"),
        "more than two coordinates": ("math.dist(here, there)", "math.dist(here[:2], there[:2])"),
        "twins": ("if j != i]", "if there != here]"),
        "fewer than k neighbors": ("sum(nearest) / len(nearest)", "sum(nearest) / k"),
    },
    "lsnf": {
        "scaling fitness afresh": ("scaled(fitness, left)", "scaled(fitness, range(len(fitness)))"),
        "scaling novelty afresh": ("scaled(novelty, left)", "scaled(novelty, range(len(novelty)))"),
        "ties and ranges of zero": (" if high > low else 0.0", ""),
    },
    "spooky": {"smaller steps": ("min(19 * step, 0.5)", "max(min(19 * step, 0.5), 0.01)")},
    "effects": {
        "several weighted joints": ("w * turn(a, b)", "weights[0] * turn(a, b)"),
        "the short way round": ("min(gap, 360 - gap)", "abs(a - b) % 360"),
        "angles beyond one turn": ("(a - b) % 360", "abs(a - b)"),
    },
    "fronts": {
        "effects of exactly 0": ("effect[x][y] >= 0", "effect[x][y] > 0"),
        "twins": ("effect[y][x] < 0", "x != y"),
    },
    "chain": {
        "twins": ("effect[x][z] >= 0 > effect[z][x]", "effect[x][z] >= 0 and x != z"),
        "effects of exactly 0": ("effect[x][z] >= 0", "effect[x][z] > 0"),
        "forty solutions": ("range(len(effect))", "range(min(len(effect), 20))"),
    },
    "break": {
        "narrow failures": ("if distance[x][z] >", "if distance[x][z] - 1 >"),
        "distances of 0": ("if distance", "if distance[x][y] and distance[y][z] and distance"),
        "telling metrics from the rest": ("distance[x][z] > ", "distance[x][z] >= "),
    },
    "thin": {
        "several deletions": (
            "combinations(left, 2)",
            "product(left, set(front) - set(left)), *itertools.combinations(left, 2)",
        ),
        "ties and twins": ("[pair[1]])", "[pair[1]] or np.inf)"),
    },
    "fill": {
        "fewer than k kept": (
            "sum(nearest) / len(nearest)",
            "sum(nearest) / k + 0 * nearest[k - 1]",
        ),
        "ties and twins": (
            "sorted(distance[i][j] for j in chosen)",
            "sorted({distance[i][j] for j in chosen})",
        ),
    },
    "adapt": {
        "ties and twins": ("sorted(thresholds)", "sorted(set(thresholds))"),
        "a count that is out of reach": ("[:count][-1]", "[count - 1]"),
    },
    "select": {
        "an odd number of places": ("keep - keep // 2", "keep // 2"),
        "effects of exactly 0": (" * (1 + 1e-9)", ""),
    },
    "gains": {
        "another s": ("bdma.ETF(s=s)", "bdma.ETF(s=100)"),
        "another boost": ("boost * 0.5", "0.5"),
        "another seed": ("seed=seed", "seed=0"),
    },
    "flip": {
        "ties and zeros": (
            "for total in sums) / len(sums)",
            "for total in {*sums}) / len({*sums})",
        ),
        "rounding": (" - 1e-9", ""),
        "tiny differences": ("1e-9", "1e-4"),
    },
    "holm": {
        "stopping for good": ("max(level, (m - place) * p_values[i])", "(m - place) * p_values[i]"),
        "large p-values": ("min(level, 1.0)", "level"),
    },
    "power": {
        "too few pairs": ("range(n + 2)", "range(n + 1)"),
        "exactly alpha": ("<= alpha", "< alpha"),
    },
    "rate": {
        "ties": ("0.5 *", "0 *"),
        "near misses": ("(mine == best[rival])", "np.isclose(mine, best[rival], rtol=1e-8)"),
        "rows in any order": (
            "best = table",
            "table['run'] = table.groupby('algorithm').cumcount()\n    best = table",
        ),
    },
    "tuned": {
        "ties": ("[means == means.max()]", "[[means.idxmax()]]"),
        "rows in any order": (
            "best = table",
            "table['run'] = table.groupby('algorithm').cumcount()\n    best = table",
        ),
        "other run numbers": ("for run in best.index:", "for run in range(len(best)):"),
    },
}
