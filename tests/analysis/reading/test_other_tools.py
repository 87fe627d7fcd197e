"""Exports of Qualtrics, Go Listen, MTurk and R, JSON, workbooks, and formats that are not read."""

import csv
import gzip
import json
import tracemalloc
import zipfile
from unittest import mock

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook

from analysis import AnalysisError, read_ratings
from analysis.reading.files import workbooks
from tests.analysis.reading.files import (
    COLUMNS,
    FEW,
    SEPARATORS,
    by_order,
    following_advice,
    read,
    row_for_each_listener,
    rows,
    said,
    save,
    simulated,
    stopped,
    studies,
)

FRAME = simulated(conditions=["Ref", "x", "y"])
RECORDS = FRAME.to_dict("records")


def qualtrics(wide, texts=None, header_rows=3):
    own = {"StartDate": "2024-01-01", "Status": 0, "Progress": 100, "Duration (in seconds)": 77}
    own |= {"Finished": 1, "LocationLatitude": 52.1, "Q_RecaptchaScore": 0.9, "Q9_Page Submit": 12}
    table = pd.DataFrame(own, wide.index).join(wide.rename(columns={"listener": "ResponseId"}))
    texts = {"ResponseId": "Response ID", **(texts or {})}
    second = [texts.get(heading, "Rate this sound") for heading in table]
    third = [json.dumps({"ImportId": f"QID{number}"}) for number in range(len(second))]
    return [list(table), second, third][:header_rows] + table.to_numpy().tolist()


@FEW
@given(st.one_of(studies(reference=True), studies()), st.integers(1, 3), SEPARATORS)
def test_qualtrics(folder, frame, header_rows, separator):
    wide = row_for_each_listener(frame, "{item}_{condition}_1").assign(Room_Quietness_1=3)
    assert rows(read(save(folder, qualtrics(wide, None, header_rows), separator))) == rows(frame)


def test_qualtrics_names_its_sliders_in_the_second_row(folder):
    frame = FRAME.assign(item="Q" + (FRAME.index // 3 % 3 + 1).astype(str), n=FRAME.index % 3 + 1)
    texts = {f"{r.item}_{r.n}": f"Rate - all sounds - {r.condition}" for r in frame.itertuples()}
    lines = qualtrics(row_for_each_listener(frame, "{item}_{n}"), texts)
    lines[3][1], lines[4][4] = "Survey Preview", "False"
    found = read(save(folder, "\n".join("\t".join(map(str, c)) for c in lines).encode("utf-16")))
    assert rows(found) == rows(frame[frame["listener"] != "P1"])
    assert set(found.loc[~found["finished"], "listener"]) == {"P2"}
    assert "1 response skipped as a preview" in said(found)


@FEW
@given(
    studies(reference=True),
    st.sampled_from(["{item}_{condition}.wav", "{condition}-{item}.mp3", "{condition}.wav"]),
    st.booleans(),
    st.booleans(),
    SEPARATORS,
)
def test_go_listen(folder, frame, pattern, timed, files_first, separator):
    titles, files = ["Name", "Date", "Your age"], ["", "Sound filename" * files_first, ""]
    lines = {name: ["My test", "2024-03-01 10:15", 30] for name in frame["listener"].unique()}
    for item, page in frame.groupby("item", sort=False):
        conditions = page["condition"].unique()
        titles += [f"{item} rating", *[""] * (len(conditions) - 1), *["Time (s)"] * timed]
        files += ["Ref.wav", *(pattern.format(item=item, condition=c) for c in conditions[1:])]
        files += [""] * timed
        for name, scores in page.groupby("listener")["score"]:
            lines[name] += [*scores, *[41.5] * timed]
    top = [["", "Tags"], files, titles] if files_first else [["Tags"], titles, files]
    found = read(save(folder, top + list(lines.values()), separator))
    assert rows(by_order(found)) == rows(by_order(frame))


def test_go_listens_category_test(folder):
    frame = simulated(conditions=["1", "2"], top=5)
    votes = frame.groupby(["listener", "item"], sort=False)["score"].agg(
        lambda s: ",".join(map(str, s))
    )
    lines = [["Tags"], ["Name", "Date", *(f"{item} rating" for item in frame["item"].unique())]]
    lines += [["My test", name, *own] for name, own in votes.groupby("listener")]
    assert rows(read(save(folder, lines))) == rows(frame)


def mturk(table):
    own = {"HITId": "H1", "Title": "Rate sounds", "Reward": "$0.50", "MaxAssignments": 9}
    own |= {"AssignmentStatus": "Approved", "WorkTimeInSeconds": 95, "LifetimeApprovalRate": "99%"}
    return pd.DataFrame(own, table.index).join(table.rename(columns={"listener": "WorkerId"}))


@FEW
@given(studies(), st.sampled_from(["Answer.{item}_{condition}", "{item}-{condition}-rating"]))
def test_mturk(folder, frame, pattern):
    assert rows(read(save(folder, mturk(row_for_each_listener(frame, pattern))))) == rows(frame)


def test_mturk_asks_where_the_order_and_the_scores_disagree(folder):
    frame = simulated().sort_values(["listener", "condition"])
    table = mturk(row_for_each_listener(frame, "Answer.{condition}_{item}"))
    assert rows(following_advice(save(folder, table), "--headings")) == rows(frame)


def test_totals_below_an_export_are_skipped(folder):
    table = mturk(row_for_each_listener(FRAME, "{item}_{condition}"))
    totals = table.sum(numeric_only=True).to_frame().T.assign(HITId="Total")
    assert rows(read(save(folder, pd.concat([table, totals])))) == rows(FRAME)


def test_mturk_with_an_item_for_each_hit(folder):
    wide = FRAME.pivot(index=COLUMNS[:2], columns="condition", values="score").add_prefix("Answer.")
    wide = wide.reset_index()
    table = mturk(wide.drop(columns="item")).assign(HITId=wide["item"], **{"Input.seed": 7})
    assert rows(read(save(folder, table))) == rows(FRAME)


def test_mturk_with_clips_as_inputs(folder):
    frame = simulated(["utt1", "utt2", "utt3"], top=5)
    urls = "https://example.org/" + frame["condition"] + "/" + frame["item"] + ".wav"
    one = pd.DataFrame(
        {"listener": frame.listener, "Input.audio_url": urls, "Answer.q": frame.score}
    )
    assert rows(read(save(folder, mturk(one)))) == rows(frame)
    forms = [json.dumps([{"q": score}]) for score in frame["score"]]
    form = one.drop(columns="Answer.q").assign(**{"Answer.taskAnswers": forms})
    assert rows(read(save(folder, mturk(form)))) == rows(frame)
    shuffled = one.sample(frac=1, random_state=1)
    slots = shuffled.assign(n=shuffled.groupby("listener").cumcount() + 1)
    slots = slots.pivot(index="listener", columns="n")
    slots.columns = [f"{heading}{n}" for heading, n in slots.columns]
    table = mturk(slots.reset_index())
    table.loc[0, "AssignmentStatus"] = "Rejected"
    found = read(save(folder, table))
    assert rows(found) == rows(frame)
    assert set(found.loc[found["excluded"] != "", "listener"]) == {"P1"}


def nested():
    return [
        {
            "participant": {"id": listener, "age": 30},
            "trials": [
                {"id": item, "ratings": trial[["condition", "score"]].to_dict("records")}
                for item, trial in own.groupby("item")
            ],
        }
        for listener, own in FRAME.groupby("listener")
    ]


JSON = {
    "records": json.dumps(RECORDS, indent=2),
    "lines": "\r\n".join(map(json.dumps, RECORDS)) + "\n",
    "within an object": "\ufeff" + json.dumps({"version": 2, "ratings": RECORDS}),
    "nested": json.dumps(nested()),
    "wide": row_for_each_listener(FRAME, "{item}_{condition}").to_json(orient="records"),
    "an object for each item": json.dumps(
        [
            {"listener": name}
            | {i: dict(t[COLUMNS[2:]].to_numpy().tolist()) for i, t in own.groupby("item")}
            for name, own in FRAME.groupby("listener")
        ]
    ),
    "with a gap": json.dumps([*RECORDS, RECORDS[0] | {"score": None, "note": [1]}]),
}


@pytest.mark.parametrize("form", JSON)
def test_json(folder, form):
    assert rows(read(save(folder, JSON[form], name="ratings.json"))) == rows(FRAME)


def test_json_with_a_list_for_each_listener(folder):
    lists = {name: own[COLUMNS[1:]].to_dict("records") for name, own in FRAME.groupby("listener")}
    path = save(folder, json.dumps(lists))
    assert rows(following_advice(path, "--listener-column")) == rows(FRAME)


def test_broken_json_is_named(folder):
    assert "line 3, character" in stopped(save(folder, '[\n{"a": 1},\n{"a": }]'))


@FEW
@given(st.sampled_from(" \t,;"), st.booleans(), st.booleans(), st.booleans(), st.booleans())
def test_rs_write_table(folder, separator, row_names, in_quotes, wide, comma):
    frame = FRAME.replace({"x": "x 1"}) if in_quotes else FRAME
    frame = frame.assign(score=frame["score"] - 0.5)
    table = frame.pivot(index=COLUMNS[:2], columns="condition", values="score").reset_index()
    text = (
        (table if wide else frame)[::-1]
        .rename(index=lambda row: str(row + 1))
        .to_csv(
            sep=separator,
            index=row_names,
            index_label=False,
            quoting=csv.QUOTE_NONNUMERIC if in_quotes else csv.QUOTE_MINIMAL,
        )
    )
    text = text.replace(".", ",") if comma and separator != "," else text
    assert rows(read(save(folder, text, name="ratings.txt"))) == rows(frame)


def test_rs_row_names_may_be_the_listeners(folder):
    wide = row_for_each_listener(FRAME, "{item}.{condition}").set_index("listener")
    text = wide.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC)
    assert rows(read(save(folder, text))) == rows(FRAME)


OTHER = {
    "XML": "<results>\n" + '<rating listener="P1" item="a, b" score="5"/>\n' * 300,
    "web page": "<!DOCTYPE html><table><tr><td>listener",
    "Max coll": "0, listener item score;\n" + "1, 1 1 99.;\n" * 300,
    "YAML": "- listener: P1\n  item: harp\n  score: 5\n" * 300,
    "MATLAB": b"MATLAB 5.0 MAT-file, Platform: x" + bytes(200),
    "compressed": gzip.compress(b"listener,item,condition,score\n"),
    "PDF": b"%PDF-1.7\n",
    "no list of records": FRAME.to_json(),
    "JSON with no": "[" * 100_000,
    "not a table": "Test started.\n" + "The listener gave harp a score of 5\nNext page\n" * 300,
}


@pytest.mark.parametrize("name", OTHER)
def test_any_other_format_gets_one_line(folder, name):
    (line,) = stopped(save(folder, OTHER[name])).splitlines()
    assert name in line and len(line) < 200 and "--" not in line


def workbook(folder, **cells):
    book = Workbook()
    for row in [COLUMNS, *FRAME.to_numpy().tolist()]:
        book.active.append(row)
    for address, value in cells.items():
        book.active[address] = value
    book.save(folder / "ratings.xlsx")
    return folder / "ratings.xlsx"


def test_a_stray_cell_far_away_takes_no_memory(folder):
    path = workbook(folder, Z1048576=" ")
    # Calamine's memory is not Python's, and so cannot be traced: it must not load the sheet.
    with mock.patch.object(workbooks, "_whole", side_effect=MemoryError):
        assert rows(read_ratings(path)) == rows(FRAME)
        tracemalloc.start()
        read_ratings(workbook(folder, XFD20000=" "))
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 20 * 2**20


def test_a_workbooks_unzipped_size_is_bounded(folder, monkeypatch):
    path = workbook(folder)
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", " " * 2**21)
    monkeypatch.setattr(workbooks, "MOST_UNZIPPED_BYTES", 2**20)
    with pytest.raises(AnalysisError, match="over 1 MB when unzipped"):
        read_ratings(path)
    understated = path.read_bytes().replace((2**21).to_bytes(4, "little"), bytes([9, 0, 0, 0]))
    with pytest.raises(AnalysisError, match="cannot be read as a workbook"):
        read_ratings(save(folder, understated))
