import csv
import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bdma_book.beyond.spreadsheet import as_csv, finished, read_table

CLEAN = "name,fitness,x\né,1.5,-2\nb,1234.25,0.5\n"


def read(tmp_path, text, encoding="utf-8", **settings):
    (tmp_path / "t.csv").write_bytes(text.encode(encoding))
    return read_table(tmp_path / "t.csv", ["fitness", "x"], **settings)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace(",", "\t"),
        "name;fitness;x\né;1,5;-2\nb;1.234,25;0,5\n",
        "sep=;\nname;fitness;x\né;1,5;−2\nb;1 234,25;0,5\n",
        'Trials of May,,\n,,\nname, Fitness ,X,\né,1.5,-2,\n\n,,\nb,"1,234.25",5e-1,\n',
    ],
)
def test_spreadsheets_give_the_clean_table(tmp_path, text, encoding):
    expected = {"name": ["é", "b"], "fitness": [1.5, 1234.25], "x": [-2, 0.5]}
    assert read(tmp_path, text, encoding).to_dict("list") == expected


@pytest.mark.parametrize(
    "text, cause",
    [
        ("", "no header"),
        ("fitness,x\n", "no rows"),
        ("fitnes,x\n1,2\n", "fitnes'"),
        ("fitness,x\n1,2\n#N/A,3\n", "line 3, column 'fitness'"),
        ("fitness,x\n1,\n", "line 2, column 'x'"),
        ("fitness,x\n1,5,2,5\n", "4 cells under 2"),
        ("fitness;x\n1,234;2\n", "two ways"),
        ("fitness,x,X\n1,2,3\n", "two columns"),
        ("name,fitness,x\na,1,2\nTotal,1,2\n", "summary"),
        ("name,fitness,x\na,1,2\nb,2,5\nMean,1.5,3.5\n", "line 4: 'mean' looks like a summary"),
        ("1,2,3\n4,5,6\n", "by their places, 0 to 2"),
        ('fitness,x\n"1,2\n3,4\n', "quotes"),
    ],
)
def test_doubt_is_refused_with_its_cause(tmp_path, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(tmp_path, text)


NUMBERS = np.array([[1.5, -2], [1234.25, 0.5], [0, 1]])
FRAME = pd.DataFrame(NUMBERS, columns=["fitness", "x"])


@pytest.mark.parametrize(
    "name, write",
    [
        ("t.csv", lambda path: np.savetxt(path, NUMBERS, delimiter=",", header="fitness,x")),
        ("t.txt", lambda path: np.savetxt(path, NUMBERS, header="Run 7\nfitness x", footer="end")),
        ("t.txt", lambda path: np.savetxt(path, NUMBERS, "%10.3f")),
        ("t.txt.gz", lambda path: np.savetxt(path, NUMBERS, delimiter=",")),
        ("t.txt", lambda path: FRAME.to_string(path, index=False)),
        ("t.csv", lambda path: FRAME.to_csv(path, header=False, index=False, sep=";", decimal=",")),
        ("t.csv.gz", lambda path: FRAME.to_csv(path, index=False)),
        ("t.xlsx", lambda path: FRAME.to_excel(path, index=False, startrow=2, startcol=1)),
        ("t.xlsx", lambda path: FRAME.to_excel(path, index=False, header=False)),
    ],
)
def test_programs_give_the_clean_table(tmp_path, name, write):
    write(tmp_path / name)
    assert read_table(tmp_path / name, ["fitness", "x"]).to_dict("list") == FRAME.to_dict("list")


def test_columns_without_a_header_go_by_their_places_or_with_a_note(tmp_path):
    assert "as fitness, x" in read(tmp_path, "5 6\n0 1\n").attrs["note"]
    assert read_table(tmp_path / "t.csv", ["1", "0"]).to_dict("list") == {"0": [5, 0], "1": [6, 1]}
    pd.DataFrame(NUMBERS).to_csv(tmp_path / "t.csv", index=False)  # whose header is 0,1
    assert len(read_table(tmp_path / "t.csv", ["1"])) == 3


def test_a_damaged_archive_is_named(tmp_path):
    for data in gzip.compress(CLEAN.encode())[:-9], b"PK\x03\x04 and no more":
        (tmp_path / "t").write_bytes(data)
        with pytest.raises(ValueError, match="cannot read"):
            read_table(tmp_path / "t", ["x"])


def test_failed_trials_are_told_from_finished_ones(tmp_path):
    log = "#,fitness,x,state\n0,1,2,COMPLETE\n1,,3,FAIL\n2,0.5,4,PRUNED\n"
    log += "3,-inf,5,\n4,7,NaN,\n5,8,9,\n"
    table = read(tmp_path, log, allow_failed=True)
    assert list(table["#"][finished(table, ["fitness", "x"])]) == ["0", "5"]
    assert table.fitness[2] == 0.5 and table.fitness[3] == -np.inf
    with pytest.raises(ValueError, match="line 2, column 'x': 'l.5' is not a number"):
        read(tmp_path, "fitness,x\n1,l.5\n", allow_failed=True)


def test_a_setting_named_mean_or_sum_is_data(tmp_path):
    assert len(read(tmp_path, "pooling,fitness,x\nmax,1,2\nmin,4,1\nmean,3,9\nsum,2,2\n")) == 4


def test_the_user_can_settle_a_doubt(tmp_path):
    assert read(tmp_path, "fitness;x\n1,234;2\n", decimal=",").fitness[0] == 1.234
    with pytest.raises(ValueError, match="set encoding"):
        read(tmp_path, CLEAN, "cp1252")
    assert read_table(tmp_path / "t.csv", ["x"], encoding="cp1252").name[0] == "é"


@given(st.lists(st.floats(-1e100, 1e100), min_size=1, max_size=5))
def test_what_is_written_is_read_back_exactly(tmp_path_factory, numbers):
    text = as_csv(pd.DataFrame({"fitness": numbers, "x": 1}))
    assert list(read(tmp_path_factory.getbasetemp(), text).fitness) == numbers


def test_a_formula_stays_text():
    rows = list(csv.reader(io.StringIO(as_csv(pd.DataFrame({"=a": ["=1+1", "-5", "@b"]})))))
    assert rows == [["'=a"], ["'=1+1"], ["-5"], ["'@b"]]


def test_a_formulas_error_in_a_csv_is_a_missing_number(tmp_path):
    (tmp_path / "t.csv").write_text("fitness,x\n1,2\n#DIV/0!,3\n", "utf-8")
    table = read_table(tmp_path / "t.csv", ["fitness", "x"], allow_failed=True)
    assert table.fitness.isna().tolist() == [False, True]
