"""The library's shape: a small core that a run executes, and imports that run one way."""

import ast
import graphlib
import sys
import tomllib
from functools import partial
from pathlib import Path

import numpy as np
import pytest
from commands import call
from packaging.requirements import Requirement

import bdma_lib as bdma
from bdma_lib.core import evolve, landscapes, rules

ROOT = Path(bdma.__file__).parents[1]
LAYERS = ["core", "helpers", "fast", "order", "algorithms", "domains", "variations"]
LAYERS += ["search", "experiments"]


def imports(package):
    """For each module, the modules that it imports, within functions too."""
    files = {
        ".".join(file.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): file
        for file in (ROOT / package).rglob("*.py")
    }
    found = {module: set() for module in files}
    for module, file in files.items():
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.Import):
                found[module] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                names = [f"{node.module}.{alias.name}" for alias in node.names]
                found[module] |= {name if name in files else node.module for name in names}
    return found


def layer(module):
    """The helpers are the files that stand directly in `bdma_lib`."""
    if module == "bdma_lib":
        return len(LAYERS)
    name = module.split(".")[1]
    return LAYERS.index(name if (ROOT / "bdma_lib" / name).is_dir() else "helpers")


def packages(graph, within):
    used = [name for module in graph if module.startswith(within) for name in graph[module]]
    return {name.partition(".")[0] for name in used} - sys.stdlib_module_names


def test_a_layer_imports_only_those_before_it_and_there_is_no_cycle():
    graph = imports("bdma_lib")
    ours = [(module, used) for module in graph for used in graph[module] if used in graph]
    assert len(ours) > 100
    assert [(module, used) for module, used in ours if layer(used) > layer(module)] == []
    graph["bdma_lib.fast"].remove("bdma_lib.fast.kernels")  # which it loads only on demand
    graphlib.TopologicalSorter(graph).prepare()


def test_only_the_accelerator_has_numba_and_the_packages_import_one_way():
    graph = imports("bdma_lib") | imports("bdma_book") | imports("bdma_course")
    users = [module for module in graph if "numba" in packages({module: graph[module]}, "")]
    assert users and all(module.startswith("bdma_lib.fast") for module in users)
    assert not packages(graph, "bdma_lib") & {"bdma_book", "bdma_course"}
    assert "bdma_book" not in packages(graph, "bdma_course")


def test_the_core_is_small_and_needs_only_numpy():
    assert packages(imports("bdma_lib"), "bdma_lib.core") == {"numpy", "bdma_lib"}
    assert sum(file.read_bytes().count(b"\n") for file in ROOT.glob("bdma_lib/core/*.py")) <= 550


@pytest.mark.parametrize(
    "algorithm, rule",
    [
        (bdma.Fitness(), rules.fitness_search),
        (bdma.Novelty(), rules.novelty_search),
        (bdma.LSNF(), rules.lsnf),
        (bdma.NSGANF(), rules.nsga_nf),
        (bdma.NSLC(), rules.nslc),
        (bdma.MapElites(capped=True), rules.map_elites),
        (bdma.BDMA2(), partial(rules.bdma2, w=16)),
        (bdma.BDMA2a(), lambda c, keep: rules.bdma2(c, keep, rules.adapted_w(c))),
    ],
    ids=lambda value: getattr(value, "name", "") or type(value).__name__,
)
def test_the_core_alone_gives_what_run_gives(algorithm, rule, each_way):
    def evaluate(solutions):
        fitness, behaviors = zip(*map(landscapes.four_peaks, solutions))
        return evolve.Children(np.array(solutions), np.array(fitness), np.array(behaviors))

    genes = evolve.Genes(*np.array([[0.0], [150], [1], [0], [1]]))
    first, later = partial(evolve.founder, genes), partial(evolve.child, genes, 1)
    breed = partial(evolve.offspring, first=first, later=later)
    population = evolve.Population(20, np.random.default_rng(3), getattr(algorithm, "p_add", 0))
    for _ in zip(range(20 + 400), evolve.evolve(population, breed, evaluate, rule)):
        pass
    result = bdma.run(algorithm, bdma.FourPeaks(), iterations=400, seed=3)
    assert population.solutions.tolist() == result.solutions.tolist()


ONLY_NUMPY = """
import sys
ALLOWED = {*sys.stdlib_module_names, "numpy", "bdma_lib"}
class Bare:
    def find_spec(self, name, *_):
        if name.partition(".")[0] not in ALLOWED and not name.startswith("_sysconfigdata"):
            raise ModuleNotFoundError(name)
sys.meta_path.insert(0, Bare())
import bdma_lib as b
record = b.run(b.BDMA2(), b.ETF(), iterations=500, record=True).record
b.critical_w(record.fitness, record.behaviors)
print(record.fitness[record.lineage()[-1]])
"""


def test_a_run_needs_only_numpy():
    expected = bdma.run(bdma.BDMA2(), bdma.ETF(), iterations=500).best_fitness
    assert float(call("python", "-c", ONLY_NUMPY, BDMA_ACCELERATE="always")) == expected


def test_a_tie_is_broken_alike_where_an_index_has_32_bits(monkeypatch):
    monkeypatch.setenv("BDMA_ACCELERATE", "never")
    select, argsort = partial(bdma.Fitness().select, [0] * 30, range(30), 9, seed=1), np.argsort
    expected = select()
    monkeypatch.setattr(np, "argsort", lambda values: argsort(values).astype(np.int32))
    assert select().tolist() == expected.tolist()


def test_pyodide_is_asked_for_no_numba_and_threadpoolctl_must_know_numpy_2():
    lines = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    needs = {
        need.name: need.specifier
        for need in map(Requirement, lines)
        if not need.marker or need.marker.evaluate({"sys_platform": "emscripten"})
    }
    assert "numba" not in needs and "3.4.0" not in needs["threadpoolctl"]


def test_nothing_current_imports_the_legacy_helpers():
    graph = imports("bdma_book") | imports("bdma_course") | imports("benchmarks")
    users = [module for module in graph if any(".legacy" in used for used in graph[module])]
    assert [module for module in users if ".legacy" not in module] == []
