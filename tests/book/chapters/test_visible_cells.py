"""The cells that a reader sees are a working experiment, and the one that chapter 9 judges."""

import nbformat
import pytest

from bdma_book import SOURCES
from bdma_book.replication.paper_experiments import Study

HIDDEN = {"hide-input", "remove-input", "remove-cell"}
READINGS = {
    "sigma": 0.3, "population_size": 9, "k": 2, "p_add": 0.5, "novelty_share": 0.2, "seed": 1,
    "mutation_rate": 0.5, "ties": "oldest", "equal_wins": True, "novelty_among_rest": True,
}  # fmt: skip


def copied(name, **changes):
    """Run a chapter's visible cells and nothing else, with some parameters edited."""
    cells = nbformat.read(SOURCES / f"notebooks/{name}.ipynb", as_version=4).cells
    tagged = [(c, {*c.metadata.get("tags", [])}) for c in cells if c.cell_type == "code"]
    code = [cell for cell, tags in tagged if "parameters" in tags or not tags & HIDDEN]
    text, scope = "\n".join(cell.source for cell in code), {"__name__": "__main__"}
    assert "bdma.experiment(" in text and "scipy.stats." in text and "bdma_book" not in text
    for cell in code:
        exec(cell.source, scope)
        if "parameters" in cell.metadata.get("tags", []):
            assert set(changes) <= set(scope)
            scope.update(changes, workers=1)
    return scope


@pytest.mark.parametrize("readings", [False, True])
@pytest.mark.parametrize(
    "name, study, own",
    [
        (
            "06_four_peaks",
            "four_peaks",
            {"lsnf_p": 0.9, "bin_size": 3, "behavioral_diversity": True},
        ),
        ("07_etf", "etf", {"toe_length": 0.5, "toe_width": 0.5, "vector_behavior": True}),
        ("07_etf", "etf", {"inward_toes": True}),
        ("08_focused_ackley", "ackley", {"w": [0.5], "radius": "root_of_sum"}),
    ],
)
def test_they_give_the_runs_of_the_study(name, study, own, readings):
    settings = {"runs": 2, "iterations": 150} | (READINGS | own if readings else {})
    scope, printed = copied(name, **settings), Study(name=study, **settings)
    columns = ["algorithm", "seed", "best_fitness"]
    assert scope["final"][columns].values.tolist() == printed.run()[columns].values.tolist()
    fitted = scope["fitted"] if "fitted" in scope else scope["fitted_history"]
    fitted, theirs = fitted[fitted.iteration == 150], printed.fitted().run()
    assert fitted[columns].values.tolist() == theirs[columns].values.tolist()


def test_they_judge_a_claim():
    scope = copied("09_verdict", runs=3, iterations=50)
    assert len(scope["final"]) == 3 * 4 * 3 and set(scope["by_hand"].outcome) == {"open"}


def test_they_tune_and_run_the_maze():
    scope = copied("11_maze", runs=2, tuning_runs=1, iterations=5, population_size=3)
    assert len(scope["final"]) == 2 * 8
    assert not set(scope["final"].seed) & set(scope["trials"]["NSLC"].seed)


def test_they_vary_the_ingredients_together():
    scope = copied("14_what_matters", runs=2, iterations=10, population_size=4)
    assert len(scope["effects"]) == 3 * 10 and scope["scores"]["Arm"].shape == (2, 8)
    for title, name in ("ETF, fitted", "etf"), ("Ackley, D = 10, fitted", "ackley"):
        _, domain, rules = Study(name=name).fitted().cells()[0]
        assert scope["landscapes"][title] == (domain, rules["BDMA-2"].w, rules["BDMA-2"].ties)
    assert not set(scope["predictions"]) & set(scope["landscapes"])


def test_they_follow_the_stones():
    scope = copied("16_following_the_stones", runs=2, iterations=40, population_size=4)
    assert scope["heels"][:4] == [1, 4, 12, 30] and scope["through"].shape == (10, 3)
    assert scope["fronts"][["ancestors", "population"]].stack().between(0, 1).all()

    def etf(x):
        return scope["bdma"].ETF().evaluate(x)

    search = scope["bdma"].Search(scope["bdma"].Fitness(), population_size=2, sigma=0, record=True)
    tips = [[2, 1], [1, 2]]
    search.tell(*zip(*map(etf, tips)), solutions=tips)
    search.tell(*zip(*map(etf, search.ask(30))))
    [row] = scope["breakthroughs"](search.record)
    assert search.record.solutions[row].tolist() == [2, 2]
    assert scope["origin"](search.record, row) == "both straight toes"
