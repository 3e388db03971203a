"""Other people's notebooks get what papermill and Jupyter Book would give them."""

import zipfile

import nbformat
import pypdf
import pytest
from bs4 import BeautifulSoup
from commands import call
from nbformat import v4

from bdma_book.cli import main
from bdma_book.page import parameters
from bdma_book.site import build
from bdma_course.student.packaging import WHEEL

PARAMETERS = """%matplotlib inline
from typing import Optional
limit: Optional[int] = None
size: tuple = (1, 1)
steps: list = []
offset: float = 0.0
layers: list[int] = [8]
grid: int = 10
rate = 0.1
N, label = 1, "x"
sep: str = ","
verbose: bool = True
output = table = "README.md"
"""
NOTES = "---\njupytext: {text_representation: {format_name: myst}}\nkernelspec: {name: python3, "
NOTES += "display_name: Python}\n---\n# Notes\n\n```{code-cell}\n[][6 * 7]\n```\n"


def code(source, *tags, saved=None):
    outputs = [v4.new_output("stream", text=saved)] if saved else []
    return v4.new_code_cell(source, metadata={"tags": list(tags)}, outputs=outputs)


def write(path, *cells, **metadata):
    cells = [v4.new_markdown_cell("# Mine"), *cells]
    nbformat.write(v4.new_notebook(cells=cells, metadata=metadata), path)
    return path


def printed(path):
    outputs = [o for cell in nbformat.read(path, 4).cells for o in cell.get("outputs", [])]
    return "".join(output.get("text", "") for output in outputs)


def outputs(book, name):
    page = BeautifulSoup((book / f"_build/html/{name}.html").read_text("utf-8"), "html.parser")
    return [output.text.strip() for output in page.select(".cell_output")]


@pytest.fixture
def book(tmp_path, monkeypatch):
    (tmp_path / "_toc.yml").write_text("root: index\nentries:\n- glob: '*'")
    (tmp_path / "index.md").write_text("# Front\n")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("BDMA_REPOSITORY", "")
    return tmp_path


def test_flags_arrive_as_typed(book):
    given = {"limit": 5, "size": (3, 4), "steps": [1, 2], "offset": -1.5, "layers": [64, 64]}
    given |= {"grid": 200, "rate": -1e-30, "N": None, "sep": " ", "table": "index.md"}
    show = code(f"print([{', '.join(given)}, output])")
    write(book / "mine.ipynb", code(PARAMETERS, "parameters"), show)
    flags = [word for name, value in given.items() for word in ("-p", name, str(value))]
    assert main(["run", "mine.ipynb", *flags]) == 0
    assert printed(book / "results/mine.ipynb") == f"{[*given.values(), 'README.md']}\n"


def test_dicts_and_json_arrive_as_written(book):
    cells = (
        code("weights = {}\nuse = []\nnames = []", "parameters"),
        code("print(weights, use, names)"),
    )
    write(book / "mine.ipynb", *cells)
    flags = ["-p", "weights", "{0: 1.0, (1, 2): None}", "-p", "use", "[true, false, null]"]
    assert main(["run", "mine.ipynb", *flags, "-p", "names", '["\\ud83d\\ude00"]']) == 0
    assert (
        printed(book / "results/mine.ipynb")
        == "{0: 1.0, (1, 2): None} [True, False, None] ['😀']\n"
    )


def test_a_switch_without_a_type_can_be_turned_off_and_a_formula_is_typeset(book):
    formula = "from IPython.display import Math; print(log); Math('x^2')"
    write(book / "mine.ipynb", code("log = True  # a switch", "parameters"), code(formula))
    assert main(["run", "mine.ipynb", "-p", "log", "false", "--html"]) == 0
    assert printed(book / "results/mine.ipynb") == "False\n"
    page = (book / "results/mine.html").read_text("utf-8")
    assert "MathJax = " in page and page.count("log = False") == 1


def test_a_path_that_leaves_the_book_is_named(tmp_path):
    for folder in "docs/part", "data":
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "docs/_toc.yml").write_text("root: mine\nentries:\n- file: part/fine")
    write(tmp_path / "docs/mine.ipynb", code("import glob; print(glob.glob('../data/*.csv'))"))
    write(tmp_path / "docs/part/fine.ipynb", code("print(open('../_toc.yml').read(), '...')"))
    said = call("bdma", "book", cwd=tmp_path / "docs", BDMA_REPOSITORY="")
    assert "mine.ipynb names ../data/, which is outside" in said and "fine.ipynb" not in said


@pytest.mark.parametrize(
    "line, meant",
    [
        ("N: 5", 5),
        ("label: '007'", "007"),
        ("label: 2026-12-09", "2026-12-09"),
        ("label: a, b", "a, b"),
        ("rate: 5e-3", 0.005),
        ("rate: null", None),
        ("rate: {Deep: [1, '2', no], 3: x}", {"Deep": [1, "2", False], 3: "x"}),
        ("sep: 10", "10"),
        ("grid: 1e3", 1000),
        ("grid: 2.5", 2.5),
        ("layers: [-1, -1]", [-1, -1]),
    ],
)
def test_a_files_values_keep_their_types(book, line, meant):
    notebooks = {"Mine": write(book / "Mine.ipynb", code(PARAMETERS, "parameters"))}
    for text in line, f"Mine:\n  {line}":
        (book / "p.yml").write_text(text)
        assigned = build.assign(notebooks, parameters.read_file(book / "p.yml"), {})
        assert repr(assigned) == repr({"Mine": {line.partition(":")[0]: meant}})


@pytest.mark.parametrize(
    "text, kind, meant",
    [
        ("false", "bool", False),
        ("no", "", "no"),
        ("[a-z]", "", "[a-z]"),
        ("1,000", "", "1,000"),
        ("[a, 2]", "list", ["a", 2]),
        ("3,4", "tuple[int, int]", (3, 4)),
        ("007", "str | None", "007"),
    ],
)
def test_an_annotation_decides_a_doubtful_flag(text, kind, meant):
    assert repr(parameters.as_given(text, kind)) == repr(meant)


@pytest.mark.parametrize(
    "source, cause",
    [
        ("import sys; sys.exit(0)", "SystemExit: 0"),
        ("import os; os._exit(0)", "Kernel died"),
        ("while True: pass", "timed out"),
    ],
)
def test_a_notebook_that_stops_halfway_is_not_published(book, capsys, source, cause):
    timeout = 2 if cause == "timed out" else -1
    (book / "_config.yml").write_text(f"execute: {{timeout: {timeout}}}")
    write(book / "mine.ipynb", code(source), code("print('the rest')"))
    assert main(["book"]) == 1
    said = capsys.readouterr().err
    assert f"mine.ipynb, cell 2 (`{source}`) failed" in said and cause in said
    assert not (book / "_build/html").exists()


@pytest.mark.slow
def test_a_failing_notebook_in_markdown_is_not_published(book):
    (book / "notes.md").write_text(NOTES)
    said = call("bdma", "book", cwd=book, fails=True)
    assert "notes.md" in said and "[][6 * 7]" in said and not (book / "_build/html").exists()


@pytest.mark.slow
def test_tags_settings_and_warnings_are_jupyter_books(book):
    (book / "_config.yml").write_text("execute: {exclude_patterns: ['slow*']}")
    (book / "slow notes.md").write_text(NOTES)
    write(book / "slow.ipynb", code("1 / 0", saved="from last week"))
    lenient = code("[][0]"), code("import os; print(6 * 7, os.listdir())")
    settings = {"execution": {"allow_errors": True}, "mystnb": {"execution_in_temp": True}}
    write(book / "lenient.ipynb", *lenient, **settings)
    write(
        book / "mine.ipynb",
        v4.new_markdown_cell("### Too deep"),
        code("1 / 0", "raises-exception"),
        code("1 / 0", "skip-execution", saved="from a cluster"),
        code("import bdma_lib; print(6 * 7)"),
    )
    said = call("bdma", "book", cwd=book)
    assert "Non-consecutive header" in said and "slow: not executed" in said
    site = book / "_build/html"
    pages = {
        name: BeautifulSoup((site / f"{name}.html").read_text("utf-8"), "html.parser")
        for name in ("mine", "slow", "lenient")
    }
    assert all(s in pages["mine"].article.text for s in ("ZeroDivision", "from a cluster", "42"))
    assert "from last week" in pages["slow"].article.text and "42 []" in pages["lenient"].text

    assert WHEEL in nbformat.read(site / "_sources/mine.ipynb", 4).cells[0].source
    assert pages["mine"].select_one(f'a[href="{WHEEL}"]').text.strip() == "Package"
    offered = zipfile.ZipFile(site / WHEEL).namelist()
    assert "bdma_book/page/chapter.py" in offered
    assert not any(name.endswith(("mine.ipynb", "slow.ipynb", "lenient.ipynb")) for name in offered)


@pytest.mark.slow
@pytest.mark.usefixtures("browser")
def test_every_page_of_a_previews_pdf_says_so(book):
    (book / "more.md").write_text("# More\n\n" + "A line.\n\n" * 100)
    call("bdma", "book", "--quick", "--pdf", cwd=book)
    sheets = pypdf.PdfReader(book / "_build/html/book.pdf").pages
    assert len(sheets) > 3 and all(build.PREVIEW in sheet.extract_text() for sheet in sheets)


def test_parameters_reach_every_tagged_cell_and_a_notebook_in_markdown(book):
    cells = code("size = 5", "parameters"), code("rate = size / 10", "parameters")
    write(book / "mine.ipynb", *cells, code("print('got', size, rate)"))
    write(
        book / "saved.ipynb",
        code("size = 5", "parameters", saved="1"),
        code("print(size)", saved="5"),
    )
    tagged = "````{code-cell}\n:tags: [parameters]\nrate = 0.1\n````\n\nMore."
    notes = NOTES.replace("# Notes", f"# Notes\n\n{tagged}")
    (book / "notes.md").write_text(notes.replace("[][6 * 7]", "print('got', rate)"))
    (book / "_config.yml").write_text("execute: {execute_notebooks: auto}")
    given = "-p", "size", "70", "-p", "rate", "0.25"
    call("bdma", "book", *given, cwd=book)
    assert outputs(book, "mine") == ["got 70 0.25"] and outputs(book, "notes") == ["got 0.25"]
    assert outputs(book, "saved") == ["70"]
    assert "0.25" not in (book / "_build/html/_sources/notes.md").read_text()
    assert main(["run", "mine.ipynb", *given[:3]]) == 0
    assert printed(book / "results/mine.ipynb") == "got 70 7.0\n"


def test_our_chapters_have_no_say_in_a_users_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write(tmp_path / "mine.ipynb", code("seed = 0", "parameters"), code("print(seed)"))
    (tmp_path / "p.yml").write_text("seed: -3")
    assert main(["run", "mine.ipynb", "-f", "p.yml"]) == 0
    assert printed(tmp_path / "results/mine.ipynb") == "-3\n"
    (tmp_path / "p.yml").write_text("runs: 3")
    assert main(["run", "mine.ipynb", "-f", "p.yml"]) == 1
    assert "There is no parameter 'runs'" in capsys.readouterr().err


@pytest.mark.parametrize(
    "text, cause",
    [
        ("execute: {exclude_patterns: 'slow*'}", "exclude_patterns"),
        ("execute: {execute_notebooks: never}", "execute_notebooks"),
        ("title: [", "_config.yml must have settings"),
    ],
)
def test_faulty_settings_are_named_before_any_work(book, capsys, text, cause):
    (book / "_config.yml").write_text(text)
    assert main(["book"]) == 1
    assert cause in capsys.readouterr().err and not (book / "_build").exists()
