"""What notebooks import must be kept for good. So today's keep to a list, and the old ones work."""

import ast
import json
import pkgutil
import re
import zipfile

import pytest

from bdma_book import SOURCES
from bdma_book.page.chapter import Chapter


def helpers_in(notebook):
    """The dotted names that a notebook takes from our packages, in its exercises too."""
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(notebook)["cells"]]
    code = [text for kind, text in cells if kind == "code"]
    code += re.findall(r"```python\n(.*?)```", "".join(text for _, text in cells), flags=re.S)
    nodes = [node for text in code for node in ast.walk(ast.parse(text))]
    imported = {
        alias.asname or alias.name: f"{node.module}.{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("bdma_")
        for alias in node.names
    }
    plain = [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    used = [node for node in nodes if isinstance(node, ast.Attribute)]
    used = [(node.value.id, node.attr) for node in used if isinstance(node.value, ast.Name)]
    used = [(name, part) for name, part in used if name.islower()]  # modules, and no tables
    found = {f"{imported[name]}.{part}" for name, part in used if name in imported}
    found |= {imported[name] for name in imported.keys() - dict(used).keys()}
    return found | {name for name in plain if name.startswith("bdma_") and name != "bdma_lib"}


def test_the_chapters_and_assignments_use_exactly_the_listed_helpers():
    manual = (SOURCES / "book/contributing.md").read_text("utf-8")
    rows = re.findall(r"(?m)^\| `(bdma_\w+\.[\w.]+)` \| (`.*`) \|$", manual)
    listed = {f"{module}.{name}" for module, names in rows for name in re.findall(r"\w+", names)}
    notebooks = SOURCES.glob("notebooks/**/*.ipynb")
    assert set().union(*(helpers_in(path.read_bytes()) for path in notebooks)) == listed


@pytest.mark.parametrize(
    "release", sorted(SOURCES.glob("tests/released/*.zip")), ids=lambda p: p.stem
)
def test_every_helper_of_a_released_notebook_is_still_there(release):
    with zipfile.ZipFile(release) as held:
        notebooks = [held.read(n) for n in held.namelist() if re.match(r"book/.*ipynb", n)]
    names = set().union(*map(helpers_in, notebooks))
    assert len(names) > 50 and all(pkgutil.resolve_name(name) is not None for name in names)
    methods = re.findall(rb"\bpage\.(\w+)\(", b"".join(notebooks))
    assert all(hasattr(Chapter, name.decode()) for name in methods)
