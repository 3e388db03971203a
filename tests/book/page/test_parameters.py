import json

import pytest

from bdma_book import SOURCES
from bdma_book.page import parameters
from bdma_book.site import build
from bdma_book.site.repository import find_repository, web_address


@pytest.mark.parametrize(
    "name, given, kind, meant",
    [
        ("iterations", 1e4, "int", 10_000),
        ("iterations", "1e4", "int", 10_000),
        ("scales", "[100, 1000]", "list[float]", [100, 1000]),
        ("w", "5e-3", "list[float] | None", [0.005]),
        ("equal_wins", "false", "bool", False),
        ("workers", "None", "int | None", None),
        ("algorithms", "[bdma-2, nslc]", "list[str]", ["BDMA-2", "NSLC"]),
    ],
)
def test_values_are_read_as_meant(name, given, kind, meant):
    assert parameters.convert(name, given, kind) == meant


@pytest.mark.parametrize("given", [0, "ten", 2.5, True, "1,000", [1], 10**12, "nan"])
def test_a_bad_value_is_named(given):
    with pytest.raises(ValueError, match="runs"):
        parameters.convert("runs", given, "int")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    text = "# My settings\r\n\r\nRuns: 30\r\n07_etf:\r\n\tw: 5e-3\r\n"
    (tmp_path / "p.yml").write_bytes(text.encode(encoding))
    assigned = build.assign(build.chapters(SOURCES), parameters.read_file(tmp_path / "p.yml"), {})
    assert assigned["07_etf"] == {"runs": 30, "w": [0.005]}
    assert assigned["06_four_peaks"] == {"runs": 30} and assigned["02_spooky_action"] == {}
    assert assigned["09_verdict"] == {"runs": 30, "etf": {"w": [0.005]}}


@pytest.mark.parametrize(
    "text, cause",
    [
        ("rusn: 5", "Did you mean 'runs'"),
        ("runs: 5\nruns: 6", "line 2 sets runs a second time"),
        ("w: 0,005", "comma"),
        ("runs;5", "lines such as"),
        ("07_etf: {dimensions: 3}", "07_etf: There is no parameter 'dimensions'"),
        ("maze: nowhere.txt", "maze must be a file"),
    ],
)
def test_a_faulty_file_is_refused_with_its_cause(tmp_path, text, cause):
    (tmp_path / "p.yml").write_text(text)
    with pytest.raises(ValueError, match=cause):
        build.assign(build.chapters(SOURCES), parameters.read_file(tmp_path / "p.yml"), {})


def test_no_address_is_invented_and_no_password_is_published(tmp_path, monkeypatch):
    for name in "BDMA_REPOSITORY", "GITHUB_REPOSITORY":
        monkeypatch.delenv(name, raising=False)
    assert find_repository(tmp_path)[0] == web_address("/srv/git/book.git") == ""
    assert web_address("https://me:secret@example.org/a/b.git") == "https://example.org/a/b"


@pytest.mark.parametrize("given", ["[0.05, 0.1]", [0.05, 0.1]])
def test_several_values_for_one_number_point_to_the_sweep(given):
    with pytest.raises(ValueError, match="sigma takes one number.*bdma sweep CHAPTER sigma"):
        parameters.convert("sigma", given, "float")


def test_an_escaped_emoji_in_a_json_file_is_one_character(tmp_path):
    (tmp_path / "p.json").write_text(json.dumps({"label": "a 😀", "😀": ["😀"]}))
    assert parameters.read_file(tmp_path / "p.json") == {"label": "a 😀", "😀": ["😀"]}
