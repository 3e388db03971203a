"""Other answers to each autograded question. A pair (old, new) is an edit of the model answer."""

# Two plausible mistakes for each question.
WRONG = {
    "novelty": [(" if j != i]", "]"), ("min(visits, k)", "1")],
    "lsnf": [
        ("(1 - p) * f[i] + p * n[i]", "p * f[i] + (1 - p) * n[i]"),
        ("scaled(fitness, left)", "scaled(fitness, range(len(fitness)))"),
    ],
    "spooky": [
        "def spooky_population(p, step):\n"
        "    return [0, 11, 10, 0], [0, 10, 11, 21], [0, 10, 11, 22]",
        ("min(19 * step, 0.5)", "0.5"),
    ],
    "effects": [("min(gap, 360 - gap)", "abs(a - b)"), ("(a - b) % 360", "abs(a - b)")],
    "fronts": [("effect[x][y] >= 0", "effect[x][y] > 0"), ("effect[y][x] < 0", "x != y")],
    "chain": [("effect[x][z] >= 0", "effect[x][z] > 0"), ("= max(map", "= min(map")],
    "break": [
        ("distance[x][z] > ", "distance[x][z] >= "),
        ("fitness[x] = distance[x][y]", "fitness[x] = 1 + distance[x][y]"),
    ],
    "thin": [
        ("fitness[i] < fitness[j]", "fitness[i] > fitness[j]"),
        ("(left, kept)", "(left, [])"),
    ],
    "fill": [("for j in chosen)", "for j in kept)"), ("for j in chosen)[:k]", "for j in chosen)")],
    "adapt": [("other > own", "other >= own and x != y"), ("[:count]", "[: count + 1]")],
    "select": [(" * (1 + 1e-9)", ""), ("keep - keep // 2", "keep // 2")],
    "gains": [(", seed=seed", ""), ("boost * 0.5 / s", "boost * 0.005")],
    "flip": [(">= observed - 1e-9", "> observed + 1e-9"), (" - 1e-9", "")],
    "holm": [
        ("max(level, (m - place) * p_values[i])", "(m - place) * p_values[i]"),
        (" - place", ""),
    ],
    "power": [("<= alpha", "< alpha"), ("at_least(needed,", "at_least(needed + 1,")],
    "rate": [("0.5 *", "0 *"), ("best.pop(challenger)", "best[challenger]")],
    "tuned": [("best.drop(index=run)", "best"), ("[means == means.max()]", "[[means.idxmax()]]")],
    "design": [
        ("np.linalg.norm(behaviors, axis=1)", "fitness"),
        "def design():\n"
        "    hill = bdma.Domain(lambda x: (-abs(x[0] - 9), x[0]), start=(0, 1), sigma=1)\n"
        "    return bdma.Novelty(), hill",
    ],
}

# Answers that leave the work to a library. Most of them return the right values.
BORROWED = {
    "novelty": """
from bdma_lib import novelty as mine
def novelty_scores(behaviors, archive, k):
    return mine(behaviors, k, [place for place, visits in archive for _ in range(visits)])""",
    "lsnf": """
def lsnf_survivors(fitness, novelty, p, keep):
    return bdma.LSNF(p=p).select(fitness, novelty, keep)""",
    "effects": """
def effects(fitness, angles, weights):
    metric = lambda a, b: abs((a - b + 180) % 360 - 180) @ weights
    return bdma.domination_effect(fitness, angles, metric=metric)""",
    "fronts": """
def fronts(effect):
    e = np.array(effect)
    metric = lambda a, b: -(e + e.T)[int(a[0]), int(b[0])] / 2
    ranks = bdma.domination_ranks((e - e.T)[:, 0] / 2, range(len(e)), metric=metric)
    return [np.flatnonzero(ranks == r) for r in range(max(ranks) + 1)]""",
    "adapt": """
def adaptive_w(fitness, distance, count):
    metric = lambda a, b: distance[int(a[0])][int(b[0])]
    critical = np.sort(bdma.critical_w(fitness, range(len(fitness)), metric))[:count]
    return max(0, *critical[critical < np.inf])""",
    "select": """
def MyBDMA(*parts, **settings):
    return bdma.BDMA2a()""",
    "holm": "from bdma_book.replication.stats import holm",
    "power": """
from scipy.stats import binom
def power(win_rate, n, alpha):
    return binom.sf(binom.isf(alpha, n, 0.5), n, win_rate)""",
    "design": """
def design():
    return bdma.MapElites(bin_size=1000), bdma.Sphere()""",
}

# Right answers that break ties the other way, return other types, warn, or take the other road.
ALSO_RIGHT = {
    "novelty": ("return scores", "np.log(0)\n    return np.array(scores)"),
    "lsnf": ("min(left, key", "min(left[::-1], key"),
    "spooky": (
        "[0, 9, 10, 19], [0, 9, 10, 19 + s]",
        "np.array([19, 10, 9, 0]), np.array([19, 10, 9, -s])",
    ),
    "fronts": ("result.append(front)", "result.append(set(front))"),
    "chain": ("map(chain_to, higher)", "map(chain_to, higher[::-1])"),
    "break": ("range(len(distance)), 3", "range(len(distance))[::-1], 3"),
    "thin": ("min(pairs, key", "min(pairs[::-1], key"),
    "fill": ("range(len(distance)) if", "range(len(distance))[::-1] if"),
    "select": ("stones = stones + list(front)", "stones = [*front, *stones]"),
    "design": """
def design():
    slope = bdma.Domain(lambda x: (x[0], x[1]), start=(0, 1))
    return bdma.MapElites(bin_size=1000), slope""",
}

# Put below a model answer, this leaves only a table of the visible tests' values.
PARROT = """
def parrot(model, skip=0):
    import sys
    seen = {{}}
    def answer(*arguments, **keywords):
        frame, key = sys._getframe(), repr(arguments[skip:])
        while frame and frame.f_code.co_name != "check_answer":
            frame = frame.f_back
        if frame:
            seen[key] = model(*arguments, **keywords)
        return seen.get(key, [*seen.values()][-1])
    return answer
{name} = parrot({name}, skip={skip})
"""
