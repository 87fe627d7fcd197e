import csv
import io

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from openpyxl import load_workbook

from analysis import AnalysisError, read_ratings
from analysis.text.spreadsheets import restore_text, table_bytes, write_table
from analysis.text.tables import Table, escape_latex

TRICKY = ["=1+1", "+cmd", "-6 dB", "@SUM(A1)", "'=x", "'tis", "#N/A", "005", "NA", "-6", '="a"']


def csv_cells(frame):
    return pd.read_csv(io.BytesIO(table_bytes(frame, "csv")), dtype=str, keep_default_na=False)


@given(st.text("=+-@'\t\r\n a1,;\"", min_size=1))
def test_no_text_starts_a_formula_and_every_text_comes_back(text):
    (cell,) = csv_cells(pd.DataFrame({"text": [text], "n": [1]}))["text"]
    assert cell.lstrip()[:1] not in list("=+-@") or cell[1:].isdigit()
    assert restore_text(cell) == text


@given(st.text("=@'\t\r\n a,;\""), st.sampled_from(["csv", "tsv"]), st.sampled_from(",;\t"))
@example("nice;=1+1;", "csv", ";")
def test_no_formula_starts_where_a_spreadsheet_splits_on_another_sign(text, format, separator):
    content = table_bytes(pd.DataFrame({"n": [1], "text": [text]}), format).decode()
    rows = csv.reader(io.StringIO(content, newline=""), delimiter=separator)
    assert [cell for row in rows for cell in row if cell.lstrip()[:1] in ("=", "@")] == []


def test_headings_are_defused_and_numbers_left_alone():
    assert csv_cells(pd.DataFrame({"=a": [-1.5]})).to_dict("list") == {"'=a": ["-1.5"]}


def test_a_workbook_stores_text_as_text():
    frame = pd.DataFrame({"=a": [*TRICKY, "bell\x07"], "n": 1.5, "ok": True, "none": None})
    sheet = load_workbook(io.BytesIO(table_bytes(frame, "xlsx"))).active
    assert [cell.value for cell in sheet["A"]] == ["=a", *TRICKY, "bell\ufffd"]
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert [cell.value for cell in sheet[2]] == ["=1+1", 1.5, True, None]


@pytest.mark.parametrize("suffix", [".csv", ".TSV", ".xlsx"])
def test_names_survive_the_round_trip(tmp_path, suffix):
    frame = pd.DataFrame({"listener": "L1", "item": "x", "condition": TRICKY, "score": 50})
    write_table(frame, tmp_path / f"table{suffix}")
    assert list(read_ratings(tmp_path / f"table{suffix}")["condition"]) == TRICKY


def test_an_unknown_suffix_is_refused(tmp_path):
    with pytest.raises(AnalysisError, match=r"\.csv, \.tsv or \.xlsx"):
        write_table(pd.DataFrame(), tmp_path / "table.doc")


def test_latex_specials_stay_text():
    assert escape_latex(r"\a{b}_1 & 5% #$") == r"\textbackslash{}a\{b\}\_1 \& 5\% \#\$"
    assert escape_latex("[a]\n--γ") == r"{[}a] -{}-$\gamma$"
    table = Table("t", "one\ntwo", pd.DataFrame({"a_b": ["x&y", "z"], "n": [-0.01, None]}))
    lines = table.latex().splitlines()
    assert lines[0] == "% one two"
    assert lines[2:5] == [r"\begin{tabular}{lr}", r"\toprule", r"a\_b & n \\"]
    assert lines[6:8] == [r"x\&y & 0.0 \\", r"z & -- \\"]
