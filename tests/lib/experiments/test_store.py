import functools
import os
import subprocess
import sys
import time

import numpy as np
import pytest
from tensor import Tensor

import bdma_lib as bdma
from bdma_lib._helpers.fingerprint import fingerprint


def stamps(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*.json.gz")}


def fitness_runs(cache, runs, domain=None):
    return bdma.experiment(bdma.Fitness(), domain or bdma.ETF(), runs=runs, cache=cache)


def test_raising_runs_computes_only_the_new_ones(tmp_path):
    fitness_runs(tmp_path, 3)
    before = stamps(tmp_path)
    fitness_runs(tmp_path, 5)
    assert len(stamps(tmp_path)) == 5 and before.items() <= stamps(tmp_path).items()


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-9], lambda b: b"", lambda b: b[:40] + b"xx" + b[42:]]
)
def test_a_damaged_file_is_computed_again_with_a_warning(tmp_path, damage):
    table, path = fitness_runs(tmp_path, 2), min(stamps(tmp_path))
    path.write_bytes(damage(path.read_bytes()))
    with pytest.warns(UserWarning, match="damaged"):
        assert fitness_runs(tmp_path, 2).equals(table)


def test_a_killed_experiment_resumes(tmp_path):
    code = "import bdma_lib as b; b.experiment(b.Fitness(), b.ETF(), runs=9999, cache='.')"
    with subprocess.Popen([sys.executable, "-c", code], cwd=tmp_path) as process:
        while len(stamps(tmp_path)) < 20 and process.poll() is None:
            time.sleep(0.01)
        process.kill()
    before = stamps(tmp_path)
    assert 20 <= len(before) < 9999
    assert fitness_runs(tmp_path, 60).equals(fitness_runs(False, 60))
    assert before.items() <= stamps(tmp_path).items()


@pytest.mark.parametrize(
    "cell",
    [
        "def f(x): return {}",
        "scale = {}\ndef f(x): return [scale for _ in x]",
        "def g(): return {}\ndef f(x): return g() + f(x)",
        "def f(x, scale={}): return scale",
        "f = (lambda scale: lambda x: scale)({})",
        "import numpy\ntable = numpy.full(9999, {})\ndef f(x): return table",
        "import functools\nf = functools.partial(pow, {})",
        "import functools\n@functools.cache\ndef f(x): return {}",
        "import numba\n@numba.njit\ndef f(x): return {}",
        "class A:\n  @property\n  def g(self): return {}\nclass B(A): pass\nf = B()",
        "import dataclasses\n@dataclasses.dataclass\nclass A:\n  x: int = 0\n"
        "  @staticmethod\n  def g(): return {}\nf = A()",
        "class A:\n  x: int = {}\n  def g(self, y: float) -> int: return self.x\nf = A()",
        "import typing\nclass A(typing.NamedTuple):\n  x: int\n  def g(self): return {}\nf = A(0)",
        "import dataclasses\n@dataclasses.dataclass(slots=True)\nclass A:\n  x: int\nf = A({})",
        "import enum\nclass A(enum.Enum):\n  x = {}\ndef f(x): return A.x",
        "import typing\nT = typing.TypeVar('T')\nclass A(typing.Generic[T]):\n  x: T = {}\nf = A()",
    ],
)
def test_the_fingerprint_follows_the_users_code(cell):
    def after_running(value):
        scope = {"__name__": "__main__"}
        exec(cell.format(value), scope)
        return fingerprint(scope["f"])

    assert after_running(1) == after_running(1) != after_running(2)


def best_in_new_process(folder, domain):
    table = f"b.experiment(b.Fitness(), {domain}, runs=1, iterations=0)"
    code = f"import bdma_lib as b, mine; print({table}.best_fitness[0])"
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    return float(subprocess.check_output([sys.executable, "-c", code], cwd=folder, env=environment))


def test_an_edit_to_a_module_that_the_users_function_imports_is_noticed(tmp_path):
    (tmp_path / "mine.py").write_text("def f(x):\n    import deep\n    return deep.value, x")
    for value in 1, 2:
        (tmp_path / "deep.py").write_text(f"value = {value}")
        assert best_in_new_process(tmp_path, "b.Domain(mine.f)") == value


def plateau(x, height):
    return height, x


class Wrapper:
    """Like some decorators' objects, it pickles as the name of what it wraps."""

    def __init__(self, function, **settings):
        functools.update_wrapper(self, function)
        self.settings = settings

    def __call__(self, x):
        return self.__wrapped__(x, **self.settings)

    def __reduce__(self):
        return self.__qualname__


def best(function, cache):
    settings = {"runs": 1, "iterations": 0, "cache": cache}
    return bdma.experiment(bdma.Fitness(), bdma.Domain(function), **settings).best_fitness[0]


@pytest.mark.filterwarnings("error")
def test_a_function_that_has_taken_the_name_of_another_gets_its_own_result(tmp_path):
    for height in 1, 50:
        partial = functools.update_wrapper(functools.partial(plateau, height=height), plateau)
        disguised = functools.wraps(np.sum)(lambda x, height=height: (height, x))
        assert best(partial, tmp_path) == best(disguised, tmp_path) == height
    assert len(stamps(tmp_path)) == 4


def test_what_the_key_cannot_see_through_is_not_cached(tmp_path):
    for height in 1, 50:
        with pytest.warns(UserWarning, match="will not be cached: we cannot see"):
            assert best(Wrapper(plateau, height=height), tmp_path) == height
    assert not stamps(tmp_path)


def test_a_tensor_counts_by_its_numbers_and_not_by_its_address():
    tensors = Tensor([1, 2]), Tensor([1, 2]), Tensor([1, 3])
    first, equal, other = (fingerprint(functools.partial(plateau, height=t)) for t in tensors)
    assert first == equal != other
