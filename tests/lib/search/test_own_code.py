"""The user's code runs as they wrote it, or else they are told."""

import json
import os
import subprocess
import sys
import warnings

import numpy as np
import pytest

import bdma_lib as bdma
from bdma_lib._helpers import digest
from bdma_lib.experiments import store

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
BOWL = bdma.Domain(lambda x: (-(x @ x), x), bounds=(-5, 5))
TABLE = {"runs": 3, "iterations": 60, "progress": False}

SCRIPT = """
import enum, multiprocessing, sys
from concurrent.futures import ProcessPoolExecutor
import bdma_lib as bdma

class Switch(enum.Enum):
    OFF, ON = 0, 1

def score(x):
    return sum(part == Switch.ON for part in x), x[0].value

def flip(solutions, rng):
    x = solutions[rng.integers(len(solutions))]
    x[rng.integers(len(x))] = Switch.ON if rng.random() < CHANCE else Switch.OFF
    return x

def go(n, **more):
    more = {"initial": [[Switch.OFF] * 30], "variation": flip} if "resume" not in more else more
    return bdma.run(bdma.Fitness(), bdma.Domain(score), iterations=n, batch_size=4, **more)

if __name__ == "__main__":
    CHANCE = 0.6
    if sys.argv[1] == "begin":
        first = go(41)
        first.search.save("checkpoint")
        CHANCE, result = 0.9, None
        print(go(60, resume=first.search).fitness)
    else:
        CHANCE = 0.9
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            pool.submit(abs, 1).result()
            print(go(60, resume="checkpoint", executor=pool).fitness)
"""


def test_a_new_process_resumes_with_its_own_classes_and_globals(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    command = [sys.executable, "-W", "error::UserWarning", "script.py"]
    one, two = (subprocess.check_output([*command, step], cwd=tmp_path) for step in ("begin", "on"))
    assert one == two
    with pytest.warns(UserWarning) as heard:  # this program has neither Switch nor flip
        assert len(bdma.Search.load(tmp_path / "checkpoint").ask(3)) == 3
    assert "Switch" in str(heard[0].message) and "variation=" in str(heard[1].message)


def test_load_takes_a_variation_in_place_of_its_copy(tmp_path):
    search = bdma.run(bdma.Fitness(), BOWL, iterations=5, variation=lambda x, rng: x[0]).search
    search.save(tmp_path / "search")
    edited = bdma.Search.load(tmp_path / "search", variation=lambda x, rng: [1.0, 2.0])
    assert edited.ask().tolist() == [[1, 2]]


@pytest.mark.parametrize(
    "rule", [bdma.BDMA2(w=16), bdma.NSLC(p_add=0.1), bdma.MapElites()], ids=str
)
def test_a_run_in_two_parts_is_the_unbroken_one(each_way, rule):
    whole = bdma.run(rule, bdma.FocusedAckley(), iterations=500, record=True)
    first = bdma.run(rule, bdma.FocusedAckley(), iterations=200, record=True)
    for _ in range(2):  # the first is left as it is
        second = bdma.run(rule, bdma.FocusedAckley(), iterations=300, resume=first.search)
        assert second.solutions.tolist() == whole.solutions.tolist()
        assert second.record.to_frame().equals(whole.record.to_frame())


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"domain": bdma.FourPeaks()}, "dimensions, bounds"),
        ({"population_size": 7}, "population_size"),
        ({"record": True}, "record"),
        ({"algorithm": bdma.DNS()}, "kind of algorithm"),
        ({"resume": 3}, "must be a Search"),
    ],
)
def test_resuming_refuses_what_it_would_have_to_ignore(change, cause):
    usual = {"algorithm": bdma.Fitness(), "domain": BOWL, "iterations": 5}
    with pytest.raises(ValueError, match=cause):
        bdma.run(**usual | {"resume": bdma.run(**usual).search} | change)


def test_damage_anywhere_in_a_checkpoint_is_refused(tmp_path):
    path = tmp_path / "search"
    bdma.run(bdma.Fitness(), BOWL, iterations=500, record=True).search.save(path)
    data = path.read_bytes()
    for at in range(100, len(data) - 100, len(data) // 50):
        path.write_bytes(data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :])
        with pytest.raises(ValueError, match="damaged"):
            bdma.Search.load(path)


def test_a_save_clears_what_a_killed_one_left(tmp_path):
    kill = "import os, bdma_lib; os.replace = lambda *_: os._exit(1); "
    save = "bdma_lib.Search(bdma_lib.Fitness()).save('search')"
    subprocess.run([sys.executable, "-c", kill + save], cwd=tmp_path, check=False)
    assert [file.suffix for file in tmp_path.iterdir()] == [".part"]
    bdma.Search(bdma.Fitness()).save(tmp_path / "search")
    assert [file.name for file in tmp_path.iterdir()] == ["search"]


class Cooling:
    step = 2.0

    def __call__(self, solutions, rng):
        self.step *= 0.97
        return solutions[rng.integers(len(solutions))] + rng.normal(0, self.step, 2)


@pytest.mark.parametrize("workers", [1, 2])
def test_each_row_of_an_experiment_starts_with_a_fresh_variation(workers):
    given = {"variation": Cooling(), "workers": workers, "cache": False}
    for row in bdma.experiment(bdma.Fitness(), BOWL, **given, **TABLE).itertuples():
        alone = bdma.run(bdma.Fitness(), BOWL, variation=Cooling(), iterations=60, seed=row.seed)
        assert row.best_fitness == alone.best_fitness


CALLS = [0]


def counting(solutions, rng):
    CALLS[0] += 1
    return solutions[0] + 1 / CALLS[0]


def unseeded(solutions, rng):
    return solutions[0] + np.random.normal(size=2)  # noqa: NPY002


@pytest.mark.parametrize(
    ("variation", "cause"), [(counting, "global variable"), (unseeded, "variation unseeded draws")]
)
def test_a_variation_that_a_seed_cannot_repeat_is_blamed(variation, cause):
    with pytest.warns(UserWarning, match=cause):
        bdma.experiment(bdma.Fitness(), BOWL, variation=variation, workers=1, cache=False, **TABLE)


def test_a_full_disk_costs_the_cache_and_not_the_table(tmp_path, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(store, "write_atomically", full)
    with pytest.warns(UserWarning, match="No space left"):
        assert len(bdma.experiment(bdma.Fitness(), BOWL, cache=tmp_path, workers=1, **TABLE)) == 3


class Wrapper:
    inner = bdma.Novelty(p_add=0.1)

    def select(self, fitness, behaviors, keep, seed=None):
        return self.inner.select(fitness, behaviors, keep, seed=seed)


class Shifted(bdma.Novelty):
    def select(self, fitness, behaviors, keep, seed=None):
        return super().select(fitness + 1, behaviors, keep, seed=seed)


@pytest.mark.parametrize("algorithm", [Wrapper(), Shifted(p_add=0.1)], ids=["wrapper", "shifted"])
def test_losing_the_novelty_archive_gets_a_warning(algorithm):
    with pytest.warns(UserWarning, match="without its novelty archive.*write rule"):
        bdma.run(algorithm, BOWL, iterations=5)


def test_a_rule_of_ones_own_has_the_archive_and_cannot_harm_the_population():
    class Own(bdma.Rule):
        p_add = 0.1

        def rule(self, candidates, keep):
            kept = bdma.Novelty().rule(candidates, keep)
            candidates.fitness[:] = candidates.behaviors[:] = 0
            return kept

    own, ours = (bdma.run(r, BOWL, iterations=300) for r in (Own(), bdma.Novelty(p_add=0.1)))
    assert (own.fitness.tolist(), own.behaviors.tolist()) == (
        ours.fitness.tolist(),
        ours.behaviors.tolist(),
    )


@pytest.mark.parametrize("wrap", [lambda x: (x,), lambda x: (x, x)])
def test_children_in_a_tuple_are_refused(wrap):
    def mutate(solutions, rng):
        return wrap(solutions[0])

    domain = bdma.Domain(lambda x: (len(x), 0))
    with pytest.raises(ValueError, match="mutate must return one child"):
        bdma.run(bdma.Fitness(), domain, variation=mutate, initial=[["on", "off"]])


def test_a_square_batch_that_is_read_by_columns_is_refused():
    domain = bdma.Domain(lambda x: (x.sum(axis=0), x[0]), dimensions=4, vectorized=True)
    with pytest.raises(ValueError, match="as columns"):
        bdma.run(bdma.Fitness(), domain, batch_size=4, iterations=8)


def test_a_masked_row_is_a_failure():
    def capped(x):
        return np.ma.masked_greater(x[:, 0], 1), x

    domain = bdma.Domain(capped, bounds=(-5, 5), vectorized=True, skip_failures=True)
    result = bdma.run(bdma.Fitness(), domain, batch_size=5, iterations=100)
    assert result.failures and result.best_fitness == result.best_solution[0] <= 1


@pytest.mark.parametrize(
    "trip", [np.float32, lambda x: json.loads(json.dumps(x.round(8).tolist()))]
)
def test_replace_knows_a_solution_that_has_been_through_a_file(trip):
    search = bdma.Search(bdma.Fitness(), population_size=3)
    x = search.ask(3)
    search.tell([1, 2, 9], x)
    search.tell([0], x[2:], solutions=[trip(x[2])], replace=True)
    assert sorted(search.fitness) == [0, 1, 2] and search.best_fitness == 2
    with pytest.warns(UserWarning, match="replaced nothing"):
        search.tell([0], x[2:], solutions=x[2:] + 1, replace=True)


def noisy(x, rng):
    return rng.normal(-(x @ x)), x


HIDDEN = np.random.default_rng(0)


@pytest.mark.parametrize(
    ("domain", "cause"),
    [
        (bdma.Domain(BOWL.evaluate), "no bounds are given"),
        (bdma.Domain(BOWL.evaluate, bounds=(0, 150), sigma=0.1), "sigma is ignored"),
        (bdma.FourPeaks(sigma=3), "sigma is ignored"),
        (bdma.Domain(BOWL.evaluate, bounds=(-1e9, 1e9), start=(0, 1)), "Narrow the bounds"),
        (bdma.Domain(BOWL.evaluate, bounds=(1e-6, 1)), "logarithm"),
        (bdma.Domain(noisy, bounds=(-5, 5)), "noise"),
        (bdma.Domain(lambda x: noisy(x, HIDDEN), bounds=(-5, 5)), "seems to have noise"),
    ],
)
def test_multi_scale_warns_where_it_is_known_to_fail(domain, cause):
    with pytest.warns(UserWarning, match=cause):
        bdma.run(bdma.Fitness(), domain, variation=bdma.MultiScale(), iterations=2000, batch_size=4)


@pytest.mark.parametrize(
    "domain", [BOWL, bdma.FourPeaks(), bdma.Domain(lambda x: (-(x // 1 @ x), x), bounds=(-5, 5))]
)
def test_multi_scale_is_silent_elsewhere(domain):
    with warnings.catch_warnings(record=True, action="always") as heard:
        bdma.run(bdma.Fitness(), domain, variation=bdma.MultiScale(), iterations=3000, batch_size=4)
    assert not heard


def test_what_cannot_fit_in_memory_is_refused_at_once():
    with pytest.raises(ValueError, match="100,000,000 solutions"):
        bdma.Search(bdma.Fitness()).ask(10**8)
    with pytest.raises(ValueError, match="A population of 1,000,000"):
        bdma.Search(bdma.Fitness(), population_size=10**6, dimensions=10**5)


def test_the_hash_of_code_ignores_only_the_wording_of_messages():
    def read(source):
        return digest._without_wording(digest.ast.parse(source))

    assert read('float(f"{v:.3g}")') != read('float(f"{v:.4g}")')
    assert read('raise ValueError(f"bad {v}")') == read('raise ValueError(f"wrong: {v}")')


WITH_A_LOCK = """
import threading, bdma_lib as bdma
lock = threading.Lock()

def guarded(solutions, rng):
    with lock:
        return solutions[0] + 1

bdma.Search(bdma.Fitness(), variation=guarded).save("search")
assert bdma.Search.load("search").state.breeder.given is guarded
"""


def test_a_variation_that_cannot_be_copied_is_stored_by_name(tmp_path):
    subprocess.run([sys.executable, "-c", WITH_A_LOCK], cwd=tmp_path, check=True)
    with pytest.raises(ValueError, match="no copy of guarded; define that first"):
        bdma.Search.load(tmp_path / "search")


def test_a_save_outlasts_another_that_clears_its_draft(tmp_path, monkeypatch):
    replace = os.replace

    def after_the_other(draft, path):
        monkeypatch.setattr(os, "replace", replace)
        bdma.Search(bdma.Fitness(), dimensions=1).save(path)
        replace(draft, path)

    monkeypatch.setattr(os, "replace", after_the_other)
    bdma.Search(bdma.Fitness(), dimensions=3).save(tmp_path / "search")
    assert bdma.Search.load(tmp_path / "search").ask().shape == (1, 3)


def test_both_children_of_a_crossover_of_strings_get_a_warning():
    def crossover(words, rng):
        return words[0][:1] + words[-1][1:], words[-1][:1] + words[0][1:]

    domain = bdma.Domain(lambda word: (len(word), 0))
    with pytest.warns(UserWarning, match="crossover has returned a pair"):
        bdma.run(bdma.Fitness(), domain, variation=crossover, initial=["ab", "cd"], iterations=0)


def test_a_function_that_reads_the_environment_is_run_again_when_that_changes(monkeypatch):
    domain = bdma.Domain(lambda x: (float(os.environ["BDMA_TEST_" + "DEPTH"]), x))
    for depth in 1, 2:
        monkeypatch.setenv("BDMA_TEST_DEPTH", str(depth))
        assert set(bdma.experiment(bdma.Fitness(), domain, workers=1, **TABLE).best_fitness) == {
            depth
        }
