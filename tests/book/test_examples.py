"""Every example in the reference and the manual runs as it is shown."""

import ast
import doctest
import re

import pytest

import bdma_lib as bdma
from bdma_book import SOURCES

PAGES = [
    path for path in sorted(SOURCES.glob("book/*.md")) if "```python" in path.read_text("utf-8")
]


def passes(text, name):
    test = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    return doctest.DocTestRunner().run(test).failed == 0


@pytest.mark.parametrize("name", bdma.__all__)
def test_an_entry_of_the_reference_needs_no_other_import(name):
    for found in doctest.DocTestFinder().find(getattr(bdma, name), name):
        assert passes(found.docstring, found.name)


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.name)
def test_a_pages_examples_run_in_order_and_print_what_they_say(path, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in re.findall(r"(?s)```python\n(.*?)```", path.read_text("utf-8")):
        if code.startswith(">>>"):
            assert passes(code, path.name)
        else:
            exec(compile(ast.parse(code), path.name, "exec"), names)
            assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)
