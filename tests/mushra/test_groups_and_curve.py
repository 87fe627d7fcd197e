"""A study's `by`, `curve` and factors, from `check` to the report."""

import json

import pytest

from tests.mushra.commands import line_of, mushra
from tests.studies import edit_study, write_study

QUESTIONS = [
    {"name": "experience", "choices": ["expert", "naive"]},
    {"name": "headphones"},
    {"name": "years", "min": 0.5, "when": "after"},
    {"name": "sure", "choices": ["yes", "no"], "when": "each-trial"},
]


def write_codec_study(folder, **analysis):
    names = ("opus-16", "opus-64", "ours-16", "ours-64")
    path = write_study(folder, item_names="abcd", conditions=names, seconds=0.3)

    def describe(study):
        study |= {"questions": QUESTIONS, "analysis": analysis, "anchors": []}
        for place, item in enumerate(study["items"].values()):
            item["factors"] = {"genre": ["speech", "music"][place % 2], "corpus": "one"}
            for name, file in item["conditions"].items():
                family, bitrate = name.split("-")
                factors = {"family": family, "bitrate": int(bitrate)}
                item["conditions"][name] = {"files": file, "factors": factors}

    edit_study(path, describe)
    return path


def task_in(folder):
    (task,) = json.loads((folder / "results.json").read_bytes())["tasks"].values()
    return task


def test_a_study_and_its_export_answer_alike(tmp_path, blank_figures):
    study = write_codec_study(tmp_path, by=["experience", "years", "genre"], curve="bitrate")
    assert mushra("simulate", study, "--listeners", 12).exit_code == 0
    task = task_in(tmp_path / "simulated-report")
    groups = task["by"]["experience"]["levels"]
    assert list(groups) == ["expert", "naive"]
    assert sum(group["n_listeners"] for group in groups.values()) == task["n_listeners"]
    assert list(task["by"]["years"]["levels"]) == ["0.5", "1.5"]
    assert list(task["curve"]["families"]) == ["opus", "ours"]
    assert list(task["factors"]["effects"]) == ["family", "bitrate", "family:bitrate"]
    assert "family:bitrate:genre" in task["factorial"]
    assert not any(line.startswith("Factors") for line in task["findings"])
    assert task["sample_sizes"] == []

    mushra("export", study, "--simulated", "--out", tmp_path / "r.csv")
    options = ["--by", "genre", "--curve", "bitrate", "--out", tmp_path / "again"]
    assert mushra("analyze", tmp_path / "r.csv", *options).exit_code == 0
    again = task_in(tmp_path / "again")
    assert (again["by"]["genre"], again["curve"]) == (task["by"]["genre"], task["curve"])

    refusal = mushra("analyze", tmp_path / "r.csv", "--by", "experience").stderr
    assert "analyse the study file in its place" in " ".join(refusal.split())
    refusal = mushra("analyze", study, "--simulated", "--by", "headphones").stderr
    assert "only if it has `choices` or a number" in " ".join(refusal.split())


def test_a_question_that_was_added_after_the_ratings_has_no_groups(tmp_path, blank_figures):
    study = write_codec_study(tmp_path)
    assert mushra("analyze", study).exit_code == 0
    mushra("simulate", study, "--listeners", 4)
    added = {"name": "late", "choices": ["a", "b"]}
    edit_study(study, {"questions": [*QUESTIONS, added], "analysis": {"by": "late"}})
    outcome = mushra("analyze", study, "--simulated")
    assert "no listener has a value of it" in " ".join(outcome.stdout.split())


@pytest.mark.parametrize(
    ("key", "name", "message"),
    [
        ("by", "experiance", "Did you mean 'experience'?"),
        ("by", "headphones", "free text"),
        ("by", "sure", "asked on each trial"),
        ("by", "corpus", "Groups need 2 to 8 different values, and 'corpus' has 1"),
        ("curve", "bitrat", "Did you mean 'bitrate'?"),
        ("curve", "family", "A curve needs numbers"),
    ],
)
def test_check_finds_the_mistake_on_its_line(tmp_path, key, name, message):
    study = write_codec_study(tmp_path, **{key: name})
    outcome = mushra("check", study)
    assert outcome.exit_code == 1
    assert message in outcome.stderr
    line = line_of(study.read_text(encoding="utf-8"), f'"{key}": ')
    assert f"line {line}:" in outcome.stderr
