"""Files as people bring them give the clean file's ratings, or a message that names the cause."""

import pandas as pd
import pytest
from openpyxl import Workbook

from analysis import AnalysisError, analyze, read_ratings
from analysis.reading import cells

ROWS = [
    [listener, item, condition, score + offset]
    for listener, offset in [("007", 0), ("NA", -10)]
    for item in ("005", "Flöte")
    for condition, score in [("reference", 100), ("-6 dB", 62.5)]
]
HEADER = "listener,item,condition,score"
LONG = "\n".join([HEADER, *(",".join(map(str, row)) for row in ROWS)]) + "\n"
WIDE = "listener,item,reference,-6 dB\n007,005,100,62.5\n007,Flöte,100,62.5\n"
WIDE += "NA,005,90,52.5\nNA,Flöte,90,52.5\n"
GERMAN = LONG.replace(",", ";").replace(".", ",")
GERMAN = GERMAN.replace("listener;item;condition;score", "Hörer;Signal;System;Bewertung")


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "ratings.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_ratings(path, **options)

    return read


def rows(frame):
    return sorted(frame[["listener", "item", "condition", "score"]].to_numpy().tolist())


SAME = {
    "clean": LONG,
    "byte-order mark": LONG.encode("utf-8-sig"),
    "utf-16": LONG.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": LONG.encode("utf-16-be"),
    "windows": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": GERMAN.replace("\n", "\r").encode("mac_roman"),
    "one stray byte": LONG.encode().replace("ö".encode(), b"\xf6", 1),
    "decomposed accent": LONG.replace("ö", "o\u0308", 1),
    "separator hint": "sep=;\n" + GERMAN,
    "title": "Test 3, spring\nListener: all\n\n" + LONG + ",,,\nMean,,,76\nExported today\n",
    "spaces": LONG.replace(",", " ,\xa0").replace("\n", " \n\n"),
    "synonyms": LONG.replace(HEADER, "Subject ID,Trial,STIMULUS,Rating (0-100)"),
    "stimulus as item": LONG.replace(HEADER, "participant,stimulus,method,value"),
    "letter case": LONG.replace("NA,005,reference", "NA,005,Reference"),
    "forced text": LONG.replace("005", '="005"'),
    "joined files": LONG.replace("NA,005,ref", HEADER + "\nNA,005,ref"),
    "wide": WIDE,
    "wide with extras": "".join(
        f"{extra},{line}\n"
        for extra, line in zip([",age,remark", *["1,30,hm"] * 4], WIDE.splitlines(), strict=True)
    ),
    "listeners across": "item,system,007,NA\n005,reference,100,90\n005,-6 dB,62.5,52.5\n"
    "Flöte,reference,100,90\nFlöte,-6 dB,62.5,52.5\n",
    "items across": "listener,system,005,Flöte\n007,reference,100,100\n007,-6 dB,62.5,62.5\n"
    "NA,reference,90,90\nNA,-6 dB,52.5,52.5\n",
    "a row for each listener": "listener,005_reference,005_-6 dB,Flöte_reference,Flöte_-6 dB\n"
    "007,100,62.5,100,62.5\nNA,90,52.5,90,52.5\n",
}


@pytest.mark.parametrize("form", SAME)
def test_form_makes_no_difference(read, form):
    assert rows(read(SAME[form])) == sorted(ROWS)


REFUSED = {
    "row 4, column “score”: the score “1oo” is not a number": LONG.replace(
        "Flöte,reference,100", "Flöte,reference,1oo"
    ),
    "row 2, column “score”: the score “1000” is outside": LONG.replace("100", "1000"),
    "row 2, column “-6 dB”: the score “6x”": WIDE.replace("62.5", "6x", 1),
    "the score “1e999” is not a number": WIDE.replace("62.5", "1e999", 1),
    "row 3: 5 cells under 4 headings": LONG.replace(".", ","),
    "row 2: the score has no listener": LONG.replace("007", "", 1),
    "Perhaps it is “who”.*--listener-column": LONG.replace("listener", "who"),
    "Perhaps it is “what”.*--item-column": LONG.replace("item", "what"),
    "Perhaps it is “wer”": "id,wer,item,condition,score\n1,a,x,c,50\n2,b,x,c,60\n",
    "--condition-column": LONG.replace("condition", "how"),
    "“system” and “method” could each hold": "listener,item,system,method,score\na,b,c,d,5\n",
    "could hold the items or the conditions": "listener,stimulus,a,b\nL1,x,20,30\n",
    "two columns are called “a”": "listener,item,a,a\nL1,x,20,30\n",
    "no ratings below": "listener,item,a,b\n",
    "is empty": "\n\n",
    "is not a table": b"RIFF" + bytes(range(1, 256)) * 9,
    "cannot be read as a workbook": b"PK\x03\x04 cut short",
    "row 2: a quotation mark is never closed": f'{HEADER},comment\na,b,c,50,"so\na,b,d,60,\n',
}


@pytest.mark.parametrize("message", REFUSED)
def test_faults_are_named(read, message):
    with pytest.raises(AnalysisError, match=f"ratings.csv.*{message}"):
        read(REFUSED[message])


def test_options_settle_doubt(read):
    columns = {"listener": "WHO", "condition": "how"}
    odd = LONG.replace("listener", "who").replace("condition", "how")
    assert rows(read(odd, columns=columns)) == sorted(ROWS)
    wide = read("listener,item,dB,a,b\nL1,x,65,20,30\n", ignore_columns=["db"])
    assert list(wide["condition"]) == ["a", "b"]
    cyrillic = LONG.replace("Flöte", "флейта").encode("cp1251")
    assert "--encoding" in read(cyrillic).attrs["warnings"][0]
    assert "флейта" in set(read(cyrillic, encoding="cp1251")["item"])


@pytest.mark.parametrize(
    "conditions", [["model", "baseline"], ["ref", "system", "b"], ["ref", "quality"]]
)
def test_a_condition_may_be_headed_like_a_field(read, conditions):
    frame = read(f"listener,item,{','.join(conditions)}\nL1,x{',50' * len(conditions)}\n")
    assert list(frame["condition"]) == conditions


def test_what_was_taken_and_skipped_is_said(read):
    notes = read(GERMAN.replace("52,5", "n/a", 1)).attrs["notes"]
    assert "listener = “Hörer”, item = “Signal”, condition = “System”" in notes[0]
    assert "1 empty score (row 7)" in notes[1]


def test_an_overlooked_factor_is_not_averaged_silently(read):
    frame = read(f"{HEADER},room\nL1,x,a,50,dry\nL1,x,a,70,hall\n")
    assert "“room”" in frame.attrs["warnings"][0]


def test_names_that_differ_in_case_stay_apart_when_rated_together(read):
    assert set(read(f"{HEADER}\nL1,x,a,50\nL1,x,A,70\n")["condition"]) == {"a", "A"}


def test_a_huge_file_is_refused(read, monkeypatch):
    monkeypatch.setattr(cells, "MOST_BYTES", 10)
    with pytest.raises(AnalysisError, match="is over"):
        read(LONG)


def test_workbook_with_a_cover_a_title_and_merged_cells(tmp_path):
    book, path = Workbook(), tmp_path / "ratings.xlsx"
    book.active.append(["About this test"])
    book.create_sheet("Empty")
    sheet = book.create_sheet("Scores")
    for row in [["Spring test"], [], HEADER.split(","), *ROWS]:
        sheet.append(row)
    sheet.merge_cells("A4:A7")
    book.save(path)
    assert rows(read_ratings(path)) == sorted(ROWS)
    book.copy_worksheet(sheet)
    book.save(path)
    with pytest.raises(AnalysisError, match="--sheet"):
        read_ratings(path)
    assert rows(read_ratings(path, sheet="scores")) == sorted(ROWS)


@pytest.fixture(scope="module")
def clean(shared):
    return analyze(read_ratings(shared / "ratings/ambisonics_coding/ratings.csv")).tasks["overall"]


@pytest.mark.parametrize(
    "name",
    [
        "long_semicolon_decimalcomma_cp1252.csv",
        "pymushra.csv",
        "webmushra.csv",
        "webmushra_no_listener_column.csv",
        "wide_conditions.csv",
        "wide_conditions.xlsx",
    ],
)
def test_real_layouts_give_the_clean_files_figures(shared, clean, name):
    other = analyze(read_ratings(shared / "ratings" / "layouts" / name)).tasks["overall"]
    assert (other.n_listeners, len(other.excluded)) == (14, 8)
    assert (other.conditions, other.anova, other.pairs) == (
        clean.conditions,
        clean.anova,
        clean.pairs,
    )


def test_real_five_point_file(shared):
    path = shared / "ratings" / "layouts" / "webmushra_five_point_no_reference.csv"
    results = analyze(read_ratings(path))
    task = results.tasks["overall"]
    means = pd.read_csv(path).groupby("rating_stimulus")["rating_score"].mean().to_dict()
    assert {name: c.mean for name, c in task.conditions.items()} == pytest.approx(means)
    assert (task.n_listeners, task.main.complete) == (17, False)
    assert "1–5" in results.warnings[0]
