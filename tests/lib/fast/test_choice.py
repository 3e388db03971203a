"""When the accelerator is used, and life without it. Each case has a process of its own."""

import shutil
from pathlib import Path

import pytest
from commands import call

import bdma_lib as bdma
from bdma_lib.fast import accelerator

LIBRARY = Path(bdma.__file__).parent
EVERYTHING = """
import json, sys
from released import program
print(json.dumps(program.results()), "bdma_lib.fast.kernels" in sys.modules)
"""
SMALL = "import bdma_lib as b; b.run(b.BDMA2(), b.FourPeaks(), iterations=3000)"
LONG = "import bdma_lib as b; print(b.domination_ranks(range(30_000), [[1, 1]] * 30_000).max())"


def python(code, **variables):
    path = Path(__file__).parents[2]
    return call("python", "-c", code, **{"PYTHONPATH": path, "BDMA_ACCELERATE": ""} | variables)


@pytest.mark.parametrize(
    "before, variables",
    [("import sys; sys.modules['numba'] = None", {}), ("", {"NUMBA_DISABLE_JIT": 1})],
    ids=["no Numba", "Numba disabled"],
)
def test_everything_public_gives_the_same_results_without_it(before, variables):
    fast, used = python(EVERYTHING, BDMA_ACCELERATE="always", BDMA_QUIET=1).strip().rsplit(" ", 1)
    assert used == "True"
    assert python(before + EVERYTHING, BDMA_ACCELERATE="always", **variables) == f"{fast} False\n"


@pytest.mark.slow
def test_a_small_job_compiles_nothing_and_a_long_one_says_that_it_does(tmp_path):
    assert python(SMALL, NUMBA_CACHE_DIR=tmp_path) == "" and not list(tmp_path.rglob("*.nbc"))
    notice, answer = python(LONG, NUMBA_CACHE_DIR=tmp_path).splitlines()[::-1]
    assert "is compiling" in notice and answer == "29999"
    used = "; print(*b.fast.kernels.ranks.stats.cache_hits.values())"  # now a small job is enough
    assert python(LONG.replace("30_000", "2000") + used, NUMBA_CACHE_DIR=tmp_path) == "1999\n1\n"


@pytest.mark.slow
def test_no_cache_folder_is_writable(tmp_path):
    """A file stands where each folder would be made, which stops even root."""
    library = shutil.copytree(
        LIBRARY, tmp_path / "bdma_lib", ignore=shutil.ignore_patterns("__py*")
    )
    for folder in [library, *library.glob("*/")]:
        (folder / "__pycache__").touch()
    (blocked := tmp_path / "blocked").touch()
    code = LONG + "; print(len(b.experiment(b.Fitness(), b.ETF(), runs=2, iterations=9)))"
    folders = dict.fromkeys(["HOME", "XDG_CACHE_HOME", "NUMBA_CACHE_DIR", "BDMA_CACHE"], blocked)
    said = python(code, cwd=tmp_path, **folders)
    assert said.startswith("29999\n2\n") and "is compiling" in said and "will not be cached" in said


def test_a_subclass_with_its_own_rule_or_landscape_is_obeyed(monkeypatch):
    class Backwards(bdma.Fitness):
        def rule(self, candidates, keep):
            return candidates.highest(-candidates.fitness, keep)

    class Flat(bdma.FourPeaks):
        def landscape(self, x, rng):
            return 1.0, x

    monkeypatch.setenv("BDMA_ACCELERATE", "always")
    assert bdma.run(Backwards(), bdma.FourPeaks(), iterations=200).fitness.max() < 7
    assert bdma.run(bdma.Fitness(), Flat(), iterations=200).best_fitness == 1


def test_a_misspelled_mode_is_named(monkeypatch):
    monkeypatch.setenv("BDMA_ACCELERATE", "no")
    with pytest.raises(ValueError, match="BDMA_ACCELERATE must be one of 'auto'"):
        bdma.domination_ranks([1, 2], [1, 2])


def test_too_many_candidates_for_plain_code_are_always_worth_compiling(monkeypatch):
    offers = []
    monkeypatch.setattr(accelerator, "choose", lambda kernel, seconds: offers.append(seconds))
    with pytest.raises(ValueError, match="Without the accelerator"):
        bdma.BDMA2().select(range(12_001), range(12_001), 12_000)
    assert offers[0] > accelerator.COMPILING["select"]


def test_too_many_candidates_for_the_definitions_are_refused(monkeypatch):
    monkeypatch.setenv("BDMA_ACCELERATE", "never")
    with pytest.raises(ValueError, match="Without the accelerator, 50,000 candidates .* limit"):
        bdma.BDMA2().select(range(50_000), range(50_000), 10)


RUN = "print(b.run(b.BDMA2(), b.FourPeaks(), iterations=99).fitness.sum(), "
RUN += "b.DNS().select(*[[1, 2]] * 2, 1))"
FAIL = "def fail(*_): raise RuntimeError('no such instruction')\n"


@pytest.mark.parametrize(
    "fault",
    [
        "import numba.np.unsafe.ndarray as inner; del inner.to_fixed_tuple",
        FAIL + "import numba.core.dispatcher as d; d.Dispatcher.compile = fail",
    ],
    ids=["it lacks a name", "it cannot compile"],
)
def test_a_failure_of_numba_is_one_warning(fault):
    expected = python(f"import bdma_lib as b; {RUN}", BDMA_ACCELERATE="never")
    said = python(f"{fault}\nimport bdma_lib as b; {RUN}", BDMA_ACCELERATE="always")
    assert said.startswith(expected) and said.count("The accelerator has failed") == 1


INTERRUPTED = f"""
import _thread, sys, time, bdma_lib as b
class CtrlC:
    def find_spec(self, name, *_):
        if name == "numba.core.typing":
            sys.meta_path.remove(self)
            _thread.interrupt_main()
            time.sleep(0.3)
import signal; signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, CtrlC())
try:
    b.run(b.BDMA2(), b.FourPeaks())
except KeyboardInterrupt:
    {RUN}
    print("bdma_lib.fast.kernels" in sys.modules)
"""


def test_a_ctrl_c_while_numba_is_imported_harms_no_later_run():
    expected = python(f"import bdma_lib as b; {RUN}", BDMA_ACCELERATE="never")
    assert python(INTERRUPTED, BDMA_ACCELERATE="always", BDMA_QUIET=1) == f"{expected}True\n"
