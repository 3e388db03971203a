"""Answers, comments and outputs stay text, on the feedback page and in Formgrader."""

import pytest
from bs4 import BeautifulSoup
from course.students import bdma_course, mark_why, save, small_course, small_work
from nbconvert import HTMLExporter
from nbformat import v4

from bdma_course.reports import feedback

MARKUP = '<img src=x onerror="alert(1)"> <style>b{}</style> <b>bold</b>'
ANSWER = f"""{MARKUP}

<div onclick="x()">block</div>

[a](javascript:alert(1)) [b](data:text/html,x) ![c](https://example.org/c.png) [d](https://example.org)

So $a<b$ and $\\text{{<img src=y onerror=z>}}$, in **Markdown**.

$$\\begin{{aligned}} a &= b \\\\ &< c \\end{{aligned}}$$"""
CODE = f"""from IPython.display import HTML, SVG, Javascript, Latex, Markdown, display
for kind in HTML, Javascript, Latex, Markdown, print: display(kind({MARKUP!r}))
display(SVG('<svg onload="x()"/>'))
raise ValueError({MARKUP!r})"""


@pytest.mark.slow
def test_nothing_that_was_typed_becomes_markup(tmp_path):
    course = small_course(tmp_path / "course")
    work = small_work(course, CODE, ANSWER)
    work.cells += [v4.new_raw_cell(MARKUP), v4.new_markdown_cell("![](attachment:gone.png)")]
    assert bdma_course("grade", course.root, save(work, tmp_path / "ann_small.ipynb")) == 0
    mark_why(course, "ann", 1, r"Use d<w and f>g, as in $\frac{1}{2}$.")
    assert bdma_course("report", course.root) == 0

    written = course.notebook("feedback", "small", "ann").with_suffix(".html").read_text("utf-8")
    as_formgrader = HTMLExporter(config=course.config, template_name="classic")
    graded, _ = as_formgrader.from_filename(str(course.notebook("autograded", "small", "ann")))
    for text in written, graded:
        body = BeautifulSoup(text, "html.parser").body
        assert not body.select("script, style, svg, img[src], [onerror], [onclick], [onload]")
        links = [a["href"] for a in body.select("a[href]") if not a["href"].startswith("#")]
        assert links == ["https://example.org"] and body.text.count(MARKUP) >= 6
        assert body.select_one("strong").text == "Markdown"
    page = BeautifulSoup(written, "html.parser")
    assert "Use d<w and f>g" in page.text and page.select("mfrac") and page.math.text == "a<b"
    assert page.mtext.text.startswith("<img") and len(page.select("mtr")) == 2


@pytest.mark.slow
def test_a_page_that_fails_is_named_and_the_others_are_written(tmp_path, monkeypatch, capsys):
    course, students = small_course(tmp_path / "course"), ["ann", "bob", "cy"]
    for student in students:
        save(small_work(course), tmp_path / f"in/{student}_small.ipynb")
    assert bdma_course("grade", course.root, tmp_path / "in") == 0
    assert bdma_course("report", course.root) == 0

    monkeypatch.setattr(feedback, "heading", lambda marks, _: {"ann": "", "cy": ""}[marks.student])
    assert bdma_course("report", course.root) == 1
    said = capsys.readouterr().err
    assert said.count("has no feedback page") == 1 and "bob has no feedback page" in said
    assert "KeyError: 'bob'" in said
    assert sorted(page.parts[-3] for page in course.root.glob("feedback/*/*/*")) == ["ann", "cy"]
