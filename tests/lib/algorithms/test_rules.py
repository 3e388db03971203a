"""Every rule against hand calculations, and on populations that test its edges."""

from dataclasses import replace
from pathlib import Path

import literal
import numpy as np
import pytest
from rules import every_algorithm

import bdma_lib as bdma
from bdma_lib.fast.accelerator import TESTED

pytestmark = pytest.mark.usefixtures("each_way")

#    index:  0  1   2   3   4   5   6
BEHAVIORS = [4, 7, 11, 13, 18, 24, 27]  # with k = 2 the novelties are 5, 3.5, 3, 3.5, 5.5, 4.5, 6
FITNESS = [2, 4, 10, 9, 8, 5, 6]


@pytest.mark.parametrize(
    "algorithm, kept",
    [
        (bdma.Fitness(), [2, 3, 4, 6]),
        (bdma.Novelty(k=2), [0, 4, 5, 6]),
        (bdma.LSNF(k=2), [2, 3, 4, 6]),  # doubled: .67, .42, 1, 1.04, 1.58, .88, 1.5
        (bdma.LSNF(k=2, p=0.9), [0, 4, 5, 6]),
        (bdma.NSGANF(k=2), [2, 3, 4, 6]),  # exactly the first front
        (bdma.NSLC(k=2, ties="newest"), [0, 2, 4, 6]),  # fronts: 2 and 6; 4; a tie of 0, 1 and 3
        (bdma.MapElites(bin_size=10), [1, 2, 6]),
        (bdma.DNS(k=1), [1, 2, 4, 6]),  # 3, 4, ∞, 2, 5, 3, 9 with one fitter neighbor
        (bdma.BDMA2(w=99, novelty_share=0, thinning=False), [2, 3, 4, 6]),
        (bdma.BDMA2(w=0, k=2), [2, 3, 4, 6]),
        (bdma.BDMA2(w=99, novelty_share=0), [1, 2, 4, 6]),  # thinned: 3, then 0 and 5
    ],
    ids=str,
)
def test_four_of_seven_by_hand(algorithm, kept):
    assert algorithm.select(FITNESS, BEHAVIORS, 4, seed=0).tolist() == kept


@pytest.mark.parametrize("p_add, left", [(0, [0, 30]), (1, [0, 100])])
def test_the_archive_holds_a_child_even_if_it_was_dropped(p_add, left):
    """The second child at 30 is 30 from any candidate, but 0 from the first."""
    search = bdma.Search(bdma.Novelty(k=1, p_add=p_add, ties="newest"), population_size=2)
    for batch in [0, 100], [30], [30, 75]:
        search.ask(len(batch))
        search.tell(np.zeros(len(batch)), batch)
    assert sorted(search.behaviors[:, 0]) == left


@every_algorithm
@pytest.mark.filterwarnings("error")
def test_degenerate_populations_have_defined_results(algorithm):
    assert algorithm.select([], [], 3).tolist() == []
    assert algorithm.select([1], [2], 5).tolist() == [0]
    assert algorithm.select([1, 2], [0, 9], 0).tolist() == []
    assert algorithm.select([1, 2], [0, 9], 2).tolist() == [0, 1]
    for n in 2, 4, 400:
        kept = algorithm.select(np.ones(n), np.ones((n, 2)), n - 1, seed=0)
        assert len(kept) == (1 if algorithm.grows else n - 1)


@pytest.mark.parametrize("algorithm", [bdma.Fitness(), bdma.BDMA2(), bdma.BDMA2a(), bdma.DNS()])
def test_one_of_the_best_twins_survives(algorithm):
    f, b = [9, 9, 9, 1, 2, 3], [5, 5, 5, 0, 50, 100]
    for seed in range(20):
        for keep in 1, 2, 3:
            assert min(algorithm.select(f, b, keep, seed=seed)) <= 2


@pytest.mark.parametrize("algorithm", [bdma.Fitness(), bdma.NSLC(), bdma.BDMA2(), bdma.DNS()])
def test_ties_are_fair_seeded_and_can_go_by_age(algorithm):
    same = np.zeros(5)
    losers = [10 - algorithm.select(same, same, 4, seed=s).sum() for s in range(1000)]
    assert all(150 < count < 250 for count in np.bincount(losers, minlength=5))
    assert losers[:50] == [10 - algorithm.select(same, same, 4, seed=s).sum() for s in range(50)]
    assert replace(algorithm, ties="newest").select(same, same, 3).tolist() == [0, 1, 2]


def test_strict_dns_lets_clones_fill_a_plain_and_the_default_does_not():
    f, b = np.zeros(6), [0, 0, 0, 0, 50, 90]
    assert bdma.DNS(strict=True, ties="newest").select(f, b, 3).tolist() == [0, 1, 2]
    assert bdma.DNS(ties="newest").select(f, b, 3).tolist() == [0, 4, 5]


def test_dns_keeps_one_of_many_copies_of_the_best():
    f, b = [9, 9, 9, 1, 2], [5, 5, 5, 0, 50]  # with k = 2, each copy scores 0
    assert bdma.DNS(k=2, ties="newest").select(f, b, 3).tolist() == [0, 3, 4]


def test_capped_map_elites_holds_the_fittest_elites():
    result = bdma.run(
        bdma.MapElites(capped=True), bdma.FourPeaks(), iterations=900, population_size=3
    )
    assert sorted(np.floor(result.behaviors[:, 0])) in ([8, 9, 10], [9, 10, 11])


def test_the_papers_spooky_example():
    f = [0, 11, 10, 0]
    for algorithm in bdma.LSNF(k=2), bdma.NSGANF(k=2), bdma.NSLC(k=2):
        assert algorithm.select(f, [0, 10, 11, 21], 3).tolist() == [0, 1, 3]
        assert algorithm.select(f, [0, 10, 11, 22], 3).tolist() == [1, 2, 3]


def test_bdma2_agrees_with_the_ranks_on_the_very_edge_of_a_cone():
    for seed in range(1, 200, 2):
        f, b = literal.population(seed, n=8)
        for w in bdma.critical_w(f, b)[f < f.max()]:
            front = np.flatnonzero(bdma.domination_ranks(f, b, w) == 0)
            assert bdma.BDMA2(w=w, novelty_share=0).select(f, b, len(front)).tolist() == list(front)


def test_adapted_w_is_the_least_that_frees_both_ends():
    for seed in range(1, 100, 2):
        f, b = literal.population(seed, n=10, m=1)
        w, ends = bdma.BDMA2a().adapted_w(f, b), [b.argmin(), b.argmax()]
        assert not bdma.domination_ranks(f, b, w)[ends].any()
        assert bdma.domination_ranks(f, b, w * (1 - 1e-6))[ends].any()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: bdma.BDMA2(w=-1), "w must be .* at least 0, got -1"),
        (lambda: bdma.BDMA2(w=float("nan")), "w must"),
        (lambda: bdma.BDMA2a(novelty_share=1.5), "novelty_share .* from 0 to 1, got 1.5"),
        (lambda: bdma.Novelty(k=0), "k must"),
        (lambda: bdma.DNS(k=2.5), "k must be a whole number"),
        (lambda: bdma.NSLC(equal_wins="false"), "equal_wins must be one of"),
        (lambda: bdma.MapElites(bin_size=0), "bin_size"),
        (lambda: bdma.Fitness(ties="first"), "ties must be one of 'random'"),
        (lambda: bdma.Fitness().select([1], [1], -1), "keep must"),
    ],
)
def test_bad_settings_are_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_the_manual_says_how_many_copies_of_the_best_each_rule_keeps():
    manual = (Path(__file__).parents[3] / "book/api.md").read_text(encoding="utf-8")
    table = manual.partition("| Copies kept |")[2].partition("\n\n")[0].splitlines()[2:]
    found = {}
    for seed in range(100):
        rng = np.random.default_rng(seed)
        f, b = rng.random(21), rng.random((21, 2))
        rows = [*np.argsort(f), *[f.argmax()] * 9]
        for name in TESTED["rules"]:
            rule = bdma.BDMA2(w=1) if name == "BDMA2" else getattr(bdma, name)()
            found.setdefault(name, set()).add(
                int((rule.select(f[rows], b[rows], 20, 0) >= 20).sum())
            )
    spans = {name: " to ".join(map(str, sorted({min(n), max(n)}))) for name, n in found.items()}
    said = [row.strip("| ").split(" | ") for row in table]
    assert {name.strip("`"): row[1] for row in said for name in row[0].split(", ")} == spans
