"""The package in a new environment outside the checkout. uv fetches packages, which is quick."""

import ast
import json
import os
import re
import shutil

import nbformat
import pytest
from commands import BIN, GIT, call
from course.students import save, solved

from bdma_book import SOURCES
from bdma_book.site import launch, sources
from bdma_course.student.handout import write_handout

pytestmark = pytest.mark.slow

PINS = SOURCES / "constraints.txt"
CHAPTERS = sorted(SOURCES.glob("notebooks/*.ipynb"))

# What matters of Colab's packages in October 2026, from github.com/googlecolab/backend-info.
COLAB = """
bokeh==3.8.2 cloudpickle==3.1.2 ipykernel==6.17.1 ipython==7.34.0 jupyter-client==7.4.9
llvmlite==0.44.0 matplotlib==3.10.0 nbclient==0.10.4 numba==0.61.2 numpy==2.1.3 openpyxl==3.1.5
pandas==2.2.3 pyyaml==6.0.3 scikit-learn==1.6.1 scipy==1.16.3 seaborn==0.13.2 tqdm==4.67.3
joblib==1.6.0 traitlets==5.7.1
""".split()  # noqa: SIM905


def install(folder, *what):
    if not (folder / "env").exists():
        call("uv", "venv", "--seed", "--python", BIN / "python", folder / "env")
    call("uv", "pip", "install", "--python", folder / "env", *what)
    return (folder / "env/bin" / name for name in ("pip", "python", "bdma"))


def imports_of(notebooks):
    cells = [cell for path in notebooks for cell in nbformat.read(path, 4).cells]
    code = [ast.parse(cell.source) for cell in cells if cell.cell_type == "code"]
    nodes = (n for tree in code for n in ast.walk(tree))
    return "\n".join({ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)})


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    """A repository with the files of the checkout as they are now."""
    folder = tmp_path_factory.mktemp("repository")
    sources.copy_sources(SOURCES, folder)
    for package in "bdma_lib", "bdma_book", "bdma_course":
        shutil.copytree(SOURCES / package, folder / package)
    for name in "pyproject.toml", "README.md", "LICENSE", ".gitignore":
        shutil.copy(SOURCES / name, folder)
    author = "-c", "user.name=test", "-c", "user.email=test@example.org"
    for arguments in ["init"], ["add", "."], [*author, "commit", "-m", "Copy"]:
        call(GIT, *arguments, cwd=folder)
    return folder


def test_the_library_alone_from_a_wheel_and_then_the_book_from_git(copy, tmp_path):
    call("python", "-m", "build", "--installer", "uv", "--outdir", tmp_path, copy)
    [wheel] = tmp_path.glob("*.whl")
    pip, python, bdma = install(tmp_path, "-c", PINS, wheel)
    assert not re.search("jupyter|ipython|matplotlib", call(pip, "list"))
    code = "import bdma_lib as b; print(b.experiment(b.Fitness(), b.FourPeaks(), runs=2).shape)"
    assert "(2, 7)" in call(python, "-c", code, cwd=tmp_path)
    assert 'pip install ".[book]"' in call(bdma, "book", cwd=tmp_path, fails=True)
    call(bdma, "init", "from-wheel", cwd=tmp_path)

    install(tmp_path, "-c", PINS, f"{wheel}[book]")
    call(pip, "uninstall", "-y", "bdma-lib")
    call(pip, "install", "--no-compile", "-c", PINS, f"bdma-lib[book] @ git+file://localhost{copy}")
    call(bdma, "init", "from-git", cwd=tmp_path)
    for folder in "from-wheel", "from-git":
        for path in [*SOURCES.glob("notebooks/*.ipynb"), *SOURCES.glob("book/static/*")]:
            assert (tmp_path / folder / path.relative_to(SOURCES)).read_bytes() == path.read_bytes()
    assert "JupyterLab" in call(bdma.with_name("jupyter-lab"), "--help")

    # The extra has all that any chapter imports. Other tests run them all; here two will do.
    call(python, "-c", imports_of(CHAPTERS), cwd=tmp_path)
    call(bdma, "run", "04", "-p", "populations", 3, "--html", cwd=tmp_path)
    record = json.loads((tmp_path / "results/04_one_framework/record.json").read_text())
    assert record["commit"] == call(GIT, "rev-parse", "HEAD", cwd=copy).strip()
    assert "The rerun agrees" in call(bdma, "verify", "02", cwd=tmp_path)
    book, chapter = tmp_path / "from-git", "notebooks/13_your_own_problem"
    (book / "book/index.md").write_text("# Front\n\n```{assignments}\n```\n")
    toc = f"format: jb-book\nroot: book/index\nparts:\n- chapters:\n  - file: {chapter}\n"
    (book / "_toc.yml").write_text(toc)
    smallest = "-p", "runs", 1, "-p", "iterations", 10, "-p", "workers", 1
    assert "html/index.html" in call(bdma, "book", "--quick", *smallest, cwd=book)
    assert (book / f"_build/html/{chapter}.html").exists()
    assert len(list(book.glob("_build/html/assignments/*.ipynb"))) == 5


def test_a_student_needs_only_the_wheel_of_the_handout(tmp_path):
    pip, python, bdma = install(tmp_path, "-c", PINS, wheel := write_handout(tmp_path)[1])
    assert not re.search("nbgrader|z3|ribs|scipy", call(pip, "list"))
    for source in SOURCES.glob("notebooks/assignments/*.ipynb"):
        save(solved(source.stem), tmp_path / "answered" / source.name)
    checked = call(bdma, "course", "check", "answered/a1_novelty.ipynb", cwd=tmp_path)
    assert "visible tests pass" in checked
    call(python, "-c", imports_of(tmp_path.glob("answered/*.ipynb")), cwd=tmp_path)
    install(tmp_path, "-c", PINS, f"{wheel}[chapters]")
    call(bdma, "init", "book", cwd=tmp_path)
    notebooks = list(tmp_path.glob("book/notebooks/**/*.ipynb"))
    assert len(notebooks) == len(CHAPTERS) + 5 and bdma.with_name("jupyter-lab").exists()
    call(python, "-c", imports_of(notebooks), cwd=tmp_path)


def test_on_colabs_versions_a_chapter_installs_what_it_needs_and_replaces_nothing(copy, tmp_path):
    pip, python, _ = install(tmp_path, *COLAB)
    before = set(call(pip, "freeze").splitlines())
    notebook = launch.for_readers(nbformat.read(CHAPTERS[11], 4), f"git+file://localhost{copy}")
    notebook.cells[2].source += "\nruns = tuning_runs = workers = 1; iterations = 10"
    nbformat.write(notebook, tmp_path / "chapter.ipynb")
    path = f"{python.parent}:{os.environ['PATH']}"
    call(python.with_name("jupyter-execute"), "chapter.ipynb", cwd=tmp_path, PATH=path)
    assert (tmp_path / "results/12_quality_diversity/pyribs.png").exists()
    assert before < set(call(pip, "freeze").splitlines())
