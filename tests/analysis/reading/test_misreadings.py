"""Tables that invite a wrong reading: the values settle it, or a message names the cure."""

import numpy as np
import pandas as pd
import pytest

from analysis import AnalysisError, analyze, read_ratings
from analysis.pipeline import screen
from analysis.report.main_figure import overview
from analysis.report.method import method_paragraph
from tests.analysis import synthetic

LONG = synthetic.ratings(listeners=6, items=3)
WIDE = LONG.pivot(index=["listener", "item"], columns="condition", values="score").reset_index()
SCORES = WIDE[list(synthetic.CODECS)]
FIRST_HALF = LONG["listener"] < "L04"
TWICE = pd.concat([LONG.assign(take=1), LONG.assign(take=2)], ignore_index=True)
NOISE = np.random.default_rng(1).integers(20, 90, len(WIDE))


@pytest.fixture
def read(tmp_path):
    def read(*frames, **options):
        paths = [tmp_path / f"i{number + 1}.csv" for number in range(len(frames))]
        for frame, path in zip(frames, paths, strict=True):
            text = frame if isinstance(frame, str) else frame.to_csv(index=False)
            path.write_bytes(text.encode())
        return read_ratings(paths, **options)

    return read


def rows(frame):
    return sorted(frame[["listener", "item", "condition", "score"]].to_numpy().tolist())


def headed(frame, **headings):
    return frame.rename(columns=headings)


RIVALS = {
    "Name": headed(LONG, listener="Name").assign(Session=1),
    "ID": headed(LONG, listener="ID").assign(Session=FIRST_HALF + 1),
    "name": headed(WIDE, listener="name").assign(Tester=["Ann", "Bo"] * 9),
    "trial": headed(LONG, item="trial").assign(source="web"),
    "page": headed(LONG, item="page").assign(file=LONG["item"] + LONG["condition"]),
    "model": headed(LONG, condition="model").assign(method="MUSHRA"),
}


@pytest.mark.parametrize("heading", RIVALS)
def test_the_cells_decide_between_headings(read, heading):
    frame = read(RIVALS[heading])
    assert rows(frame) == rows(LONG)
    assert f"is taken from “{heading}”" in frame.attrs["notes"][0]


def test_true_repeats_do_not_become_listeners_or_items(read):
    sittings = TWICE["take"].astype(str)
    counted = TWICE.assign(session=TWICE["listener"] + sittings, trial=TWICE["item"] + sittings)
    assert rows(read(counted.assign(id=TWICE.index))) == rows(TWICE)
    with pytest.raises(AnalysisError, match="--listener-column"):
        read(headed(counted, listener="name"))
    with pytest.raises(AnalysisError, match="--item-column"):
        read(headed(counted, item="sample"))


def test_a_second_column_of_conditions_is_advised_as_such(read):
    with pytest.raises(AnalysisError, match="Give --condition-column system\n"):
        read(headed(LONG, condition="system").assign(condition=FIRST_HALF))


@pytest.mark.parametrize(
    ("label", "statistic"), [("Average", "mean"), ("SD", "std"), ("Max", "max"), ("min", "min")]
)
def test_summary_rows_are_skipped(read, label, statistic):
    overall = SCORES.agg([statistic]).round(1).assign(listener=label, item="all")
    by_item = SCORES.groupby(WIDE["item"]).agg(statistic).reset_index().assign(listener=label)
    by_cell = LONG.groupby(["listener", "condition"])["score"].agg(statistic).reset_index()
    for parts in ([WIDE, overall], [WIDE, by_item], [LONG, by_cell.assign(item=label)]):
        frame = read(pd.concat(parts))
        assert rows(frame) == rows(LONG)
        assert "skipped" in frame.attrs["notes"][0]


def test_max_may_be_a_listener_and_median_a_system(read):
    named = LONG.replace({"L06": "Max", "aac": "median"})
    across = named.pivot(index=["item", "condition"], columns="listener", values="score")
    assert rows(read(named)) == rows(read(across.reset_index())) == rows(named)
    assert "“Max” is analysed" in read(named).attrs["warnings"][0]


EXTRAS = {
    **dict.fromkeys(
        ["response_time", "Time taken (s)", "trialOrder", "Years of experience"], NOISE
    ),
    "Min": SCORES.min(axis=1),
    "Max": SCORES.max(axis=1),
    "X": WIDE.index * 2,
    "line": WIDE.index + 1,
}


def test_other_numbers_in_a_wide_table_are_not_scores(read):
    frame = read(WIDE.assign(**EXTRAS))
    assert (rows(frame), frame.attrs["warnings"]) == (rows(LONG), [])


@pytest.mark.parametrize("name", ["time-stretch", "group delay", "X", "Max", "gamma", "K", "test"])
def test_a_system_may_be_named_somewhat_like_bookkeeping(read, name):
    assert rows(read(headed(WIDE, aac=name))) == rows(LONG.replace("aac", name))


def test_a_wide_table_carries_factors_and_measures(read):
    gamma = WIDE["item"].map({"i1": 0.3, "i2": 0.5, "i3": 0.7})
    frame = read(WIDE.assign(γ=gamma, k=20, measure_snr=NOISE))
    assert rows(frame) == rows(LONG)
    assert frame[["gamma", "k"]].drop_duplicates().to_numpy().tolist() == [
        [0.3, 20],
        [0.5, 20],
        [0.7, 20],
    ]
    assert list(frame["measure_snr"][::5]) == list(NOISE)


PATTERNS = {
    "shorter scale": NOISE % 5 + 1,
    "has fractions": NOISE / 1.3,
    "minimum": SCORES.min(axis=1),
}


@pytest.mark.parametrize("pattern", PATTERNS)
def test_a_column_unlike_ratings_gets_a_warning(read, pattern):
    (warning,) = read(WIDE.assign(odd=PATTERNS[pattern])).attrs["warnings"]
    assert all(part in warning for part in ("“odd”", pattern, "--ignore-column"))


def test_a_column_that_is_mostly_marks_does_not_vanish(read):
    with pytest.raises(AnalysisError, match="row 6, column “mp3”: the score “x”"):
        read(WIDE.assign(mp3=[*WIDE["mp3"][:4], *"x" * 14]))


def test_a_file_for_each_item(read):
    parts = [part.drop(columns="item") for _, part in WIDE.groupby("item")]
    assert rows(read(*parts)) == rows(LONG)
    assert read(*parts, same_name="different")["listener"].nunique() == 18
    for one_item in (read(parts[0][:3], parts[0][3:]), read(parts[0][:3], parts[0])):
        assert (len(one_item), one_item["item"].nunique()) == (30, 1)


def test_files_on_different_scales(read):
    first, second = LONG[FIRST_HALF], LONG[~FIRST_HALF].eval("score = score / 10")
    with pytest.raises(AnalysisError, match=r"i2.csv lie within .–10, and in i1.csv within 0–100"):
        read(first, second)
    assert (
        "check that the scale"
        in read(first.eval("score = score / 20"), second).attrs["warnings"][0]
    )


def test_each_task_has_its_own_scale(read):
    grades = LONG.assign(task="b", score=(LONG["score"] / 25 - 4).round(1).clip(upper=-0.1))
    frame = pd.concat([LONG.assign(task="a"), LONG.assign(task="c", score=LONG["score"] // 25 + 1)])
    results = analyze(frame)
    assert [(str(t.scale), t.n_listeners) for t in results.tasks.values()] == [
        ("0–100", 6),
        ("1–5", 6),
    ]
    assert screen(frame)["c"].excluded == {}
    assert "0–100 for “a” and 1–5 for “c”" in method_paragraph(results)
    assert overview(list(results.tasks.values())).axes[1].get_yticklabels()
    assert "within -4 to 0," in analyze(grades).warnings[0]


@pytest.mark.parametrize("name", ["REF", "original"])
def test_the_references_names_are_merged(read, name):
    frame = read(LONG[:60], LONG[60:].replace("reference", name))
    assert rows(frame) == rows(LONG)
    assert "never rated side by side" in frame.attrs["notes"][-1]
    assert name in set(read(LONG.replace("opus", name))["condition"])


def test_roles_of_file_names():
    names = {"reference": "Ref.WAV", "lowpass-3500": "anchor_7kHz.flac", "mp3": "my anchor"}
    results = analyze(LONG.replace(names))
    roles = results.tasks["overall"].roles
    assert (roles.reference, roles.mid_anchor) == ("Ref.WAV", "anchor_7kHz.flac")
    assert "named like an anchor: “my anchor”" in results.warnings[0]


PIVOT = LONG.pivot(index="listener", columns=["item", "condition"], values="score")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (PIVOT.to_csv(), "header has several rows"),
        (",x,,y,\nlistener,ref,a,ref,a\nL1,99,50,98,40\n", "header two rows"),
        ("listener,ref,a\n1,100,50,5\n2,99,40,5\n", "4 cells under 3 headings"),
        (LONG.to_csv(sep=" ", index=False).replace("mp3", "mp 3"), "separated by spaces"),
    ],
    ids=["pivot", "merged", "no row names", "spaces"],
)
def test_layouts_that_are_not_read_name_their_cause(read, text, cause):
    with pytest.raises(AnalysisError, match=cause):
        read(text)
