"""Books that are not ours, built by `bdma book` and by Jupyter Book itself, page against page."""

import os
import shutil

import pytest
from bs4 import BeautifulSoup
from commands import BIN, call
from nbformat import v4

pytestmark = pytest.mark.slow

KERNEL = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
TOP = "---\nfile_format: mystnb\nkernelspec: {name: python3}\n---\n"
GLOB = "format: jb-book\nroot: index\nchapters:\n- glob: 'pages/*'"


def notebook(*sources, text="", saved=None):
    outputs = [v4.new_output("stream", text=saved)] if saved else []
    cells = [v4.new_code_cell(source, outputs=outputs) for source in sources]
    cells = [v4.new_markdown_cell("# A page"), *cells, v4.new_markdown_cell(text)]
    return v4.writes(v4.new_notebook(cells=cells, metadata=KERNEL))


BOOKS = {
    "inline": {
        "_config.yml": "execute: {execute_notebooks: inline}\nhtml:\n"
        "sphinx: {extra_extensions: sphinx_design}",
        "pages/a.ipynb": notebook("x = 6 * 7", text="It is {eval}`x`."),
    },
    "a draft": {
        "_config.yml": "exclude_patterns: ['pages/draft*']",
        "pages/draft.ipynb": notebook("1 / 0"),
        "pages/table.ipynb": notebook("import pandas as pd", "print(pd.DataFrame([range(40)]))"),
        "pages/notes.md": TOP + "# Notes\n\n```{code-cell}\nprint(6 * 7)\n```",
    },
    "saved outputs": {
        "_config.yml": "execute: {execute_notebooks: auto, allow_errors: true}",
        "pages/saved.ipynb": notebook("print(2)", saved="last week"),
        "pages/new.ipynb": notebook("print(3)", "assert False"),
    },
    "its own buttons": {
        "_config.yml": "repository: {url: 'https://github.com/me/mine', branch: dev}\n"
        "html: {use_issues_button: true}\nexecute: {execute_notebooks: cache}\n"
        "launch_buttons: {colab_url: 'https://colab.research.google.com'}",
        "pages/a.ipynb": notebook("print(1)"),
    },
}


def pages(folder):
    """For each page, its text and where its buttons lead."""
    site, found = folder / "_build/html", {}
    for path in site.rglob("*.html"):
        page = BeautifulSoup(path.read_text("utf-8"), "html.parser")
        if page.article:
            buttons = [a["href"] for a in page.select(".article-header-buttons a[href]")]
            found[path.relative_to(site).as_posix()] = page.article.text, buttons
    return found


def both_ways(folder):
    twin = shutil.copytree(folder, folder.with_name("twin"))
    call("bdma", "book", cwd=folder, BDMA_REPOSITORY="")
    call("jupyter-book", "build", twin, PATH=f"{BIN}{os.pathsep}{os.environ['PATH']}")
    return pages(folder), pages(twin)


def put(folder, files):
    for name, text in ({"_toc.yml": GLOB, "index.md": "# Front"} | files).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def test_the_starter_book(tmp_path):
    call("jupyter-book", "create", tmp_path / "book")
    ours, theirs = both_ways(tmp_path / "book")
    for each in ours, theirs:  # it prints an object's address
        text, buttons = each["notebooks.html"]
        each["notebooks.html"] = [word for word in text.split() if "0x" not in word], buttons
    assert ours == theirs and len(ours) >= 4


@pytest.mark.parametrize("name", BOOKS)
def test_a_small_book(tmp_path, name):
    ours, theirs = both_ways(put(tmp_path / "book", BOOKS[name]))
    assert ours == theirs and any(page.startswith("pages/") for page in ours)


def test_notebooks_run_one_at_a_time_in_the_order_of_the_contents(tmp_path):
    """This is where we differ: Jupyter Book goes by the alphabet."""
    log = "import time; time.sleep(1); log = open('{}log', 'a'); log.write('{} ')"  # left open
    toc = "root: index\nentries:\n- file: z.ipynb\n  entries: [glob: 'pages/*']\n- file: a"
    files = {"_toc.yml": toc, "log": "", "z.ipynb": notebook(log.format("", "first"))}
    files["pages/1.md"] = TOP + f"# One\n\n```{{code-cell}}\n{log.format('../', 'second')}\n```"
    files["pages/2.ipynb"] = notebook(log.format("../", "third"))
    files["a.ipynb"] = notebook("print(open('log').read())").replace("python3", "my-conda-env")
    call("bdma", "book", cwd=put(tmp_path, files), BDMA_REPOSITORY="")
    assert "first second third" in pages(tmp_path)["a.html"][0]
