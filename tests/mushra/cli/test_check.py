"""`mushra check`: every problem at once, by line, and nothing written."""

import re

import numpy as np
import psycopg
import pytest
import soundfile as sf

from analysis import analyze
from mushra.project import Project
from mushra.simulation import simulate
from tests.files import snapshot
from tests.mushra.commands import line_of, mushra, write_audio, write_text
from tests.scripted import Listener
from tests.studies import RATE, edit_study, tone, write_study

SEVEN = list("abcdefg")
STANDARD = {"training": True, "anchors": ["lowpass-3500", "lowpass-7000"]}


def check(path, *options):
    before = snapshot(path.parent)
    result = mushra("check", path, *options)
    assert snapshot(path.parent) == before
    return result


def said(output, label):
    """Each line number with its message."""
    return [
        (int(n or 0), m) for n, m in re.findall(rf"{label}: .*?yaml(?:, line (\d+))?: (.*)", output)
    ]


def assert_said(output, label, text, expected):
    for at, says in expected:
        assert any(n == line_of(text, at) and says in m for n, m in said(output, label)), (
            at,
            output,
        )


def test_mistakes_in_the_file_and_in_the_audio_come_together(tmp_path):
    write_audio(tmp_path, "ref.wav", "cut.wav", "fine.wav")
    (tmp_path / "cut.wav").write_bytes((tmp_path / "cut.wav").read_bytes()[:30_000])
    sf.write(tmp_path / "void.wav", np.zeros((RATE, 2)), RATE)
    sf.write(tmp_path / "surround.wav", np.tile(tone(300), 3), RATE)
    text = """\
titel: Codecs
anchors: [mixture]
level: {file: surround.wav}
items:
  one:
    refrence: ref.wav
    conditions:
      opus: cut.wav
      aac: fnie.wav
  two:
    reference: void.wav
    conditions: {opus: fine.wav}
"""
    result = check(write_text(tmp_path / "study.yaml", text))
    expected = [
        ("titel", "'title'"),
        ("mixture", "Only a PAE study"),
        ("surround", "6 channels"),
        ("refrence", "'reference'"),
        ("cut.wav", "truncated"),
        ("fnie", "'fine.wav'"),
        ("void", "silent"),
    ]
    assert result.exit_code == 1
    assert [n for n, _ in said(result.stderr, "Error")] == [line_of(text, at) for at, _ in expected]
    assert_said(result.stderr, "Error", text, expected)
    assert "Error" not in result.stdout


@pytest.mark.parametrize(
    "text",
    [
        "test: mushra\nitems:\n  one:\n    conditions:\n      opus: cut.wav\n      aac: gone.wav\n",
        "pae:\n  pairs:\n    one:\n      primary: cut.wav\n    two:\n      ambient: gone.wav\n",
    ],
    ids=["item", "pair"],
)
def test_a_missing_key_does_not_hide_the_audio_beside_it(tmp_path, text):
    write_audio(tmp_path, "cut.wav")
    (tmp_path / "cut.wav").write_bytes((tmp_path / "cut.wav").read_bytes()[:30_000])
    errors = check(write_text(tmp_path / "study.yaml", text)).stderr
    expected = [("  one:", "is missing"), ("cut.wav", "truncated"), ("gone.wav", "not exist")]
    assert_said(errors, "Error", text, expected)


def test_an_empty_postgresql_database_is_left_empty(tmp_path, postgresql):
    path, database = write_study(tmp_path), postgresql.new_database()
    assert check(path, "--database", database).exit_code == 0
    exported = mushra("export", path, "--database", database, "--out", tmp_path / "r.csv")
    assert "is empty. Check --workdir and --database" in exported.stderr
    with psycopg.connect(database) as connection:
        assert not connection.execute("SELECT FROM pg_tables WHERE schemaname = 'public'").rowcount


def test_a_silent_source_is_found_beside_a_wrong_gamma_and_method(tmp_path):
    write_audio(tmp_path, "forest.wav")
    sf.write(tmp_path / "void.wav", np.zeros(RATE), RATE)
    text = (
        "pae:\n  pairs:\n    a:\n      primary: void.wav\n      ambient: forest.wav\n"
        "  k: 2\n  gamma: 1.2\n  methods: [apexx]\n"
    )
    errors = check(write_text(tmp_path / "study.yaml", text)).stderr
    expected = [("void", "silent"), ("gamma", "between 0 and 1"), ("apexx", "'apex'")]
    assert_said(errors, "Error", text, expected)
    assert len(said(errors, "Error")) == 3


@pytest.mark.parametrize("text", [None, "", "a: [", "title: x", "items: 3", "pae: {}"])
def test_a_file_that_is_no_study(tmp_path, text):
    path = tmp_path / "study.yaml"
    result = check(path if text is None else write_text(path, text))
    assert result.exit_code == 1
    assert said(result.stderr, "Error")


def test_odd_audio_is_a_warning(tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.1, (RATE, 2))
    versions = {
        "loud": (np.clip(20 * noise, -1, 1), "clipped"),
        "late": (np.roll(noise, 80, axis=0), "5.0 ms"),
        "soft": (noise / 2, "6.0 LU quieter"),
        "mute": (0 * noise, "silent"),
    }
    text = "items:\n  one:\n    reference: ref.wav\n    conditions:\n      twin: ref.wav\n"
    sf.write(tmp_path / "ref.wav", noise, RATE)
    for name, (samples, _) in versions.items():
        sf.write(tmp_path / f"{name}.wav", samples, RATE)
        text += f"      {name}: {name}.wav\n"
    result = check(write_text(tmp_path / "study.yaml", text))
    assert (result.exit_code, result.stderr) == (0, "")
    assert_said(result.stdout, "Warning", text, [(n, says) for n, (_, says) in versions.items()])
    assert any("twin" in message for _, message in said(result.stdout, "Warning"))


@pytest.fixture
def standard(tmp_path):
    """Seven items that leave nothing to remark on."""
    path = write_study(tmp_path, item_names=SEVEN, seconds=0.5, rate=32000, **STANDARD)
    for seed, file in enumerate(sorted(tmp_path.glob("audio/*"))):
        sf.write(file, np.random.default_rng(seed).normal(0, 0.1, 16000), 32000)
    return path


def test_a_study_that_follows_the_standard_has_no_remark(standard):
    result = check(standard)
    assert result.exit_code == 0
    assert not re.search("Warning|Note", result.output), result.output
    assert "Codecs: 1 task, 7 items, 5 conditions." in result.stdout


@pytest.mark.parametrize(
    ("keys", "label", "at", "says"),
    [
        ({"training": False}, "Warning", '"training"', "requires training"),
        ({"anchors": ["lowpass-3500"]}, "Warning", '"anchors"', "lowpass-7000"),
        ({"order": "fixed"}, "Warning", '"order"', "same order"),
        ({"order": [{"random": [SEVEN, {"text": "Hi"}]}]}, "Warning", '"order"', "same order"),
        ({"items_per_listener": 6}, "Warning", "per_listener", "one slip"),
        ({"items_per_listener": 6}, "Note", "per_listener", "mixed model"),
        ({"player": {"open_reference": False}}, "Warning", "open_reference", "open reference"),
        ({"rating": {"require_100": False}}, "Warning", "require_100", "score of 100"),
        ({"rating": {"labels": ["Low", "High"]}}, "Warning", "labels", "five parts"),
        ({"max_signals": 4}, "Note", "max_signals", "split"),
        ({"breaks": 7}, "Warning", "breaks", "No break"),
        ({"test": "preference"}, "Note", '"test"', "outside"),
        ({"recruiting": {"access": "invitation"}}, "Note", "access", "mushra invite"),
        ({"end": {"report": True}}, "Warning", "report", "see the report"),
        ({"headphone_check": None}, "Warning", "headphone_check", "it is off"),
        ({"consent": "Do you <b>agree</b>?"}, "Warning", "consent", "HTML"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_departures(standard, keys, label, at, says):
    edit_study(standard, keys)
    result = check(standard)
    assert result.exit_code == 0
    assert_said(result.stdout, label, standard.read_text(encoding="utf-8"), [(at, says)])


def test_few_items_and_a_condition_that_one_lacks(tmp_path):
    path = write_study(tmp_path)
    edit_study(path, lambda study: study["items"]["two"]["conditions"].pop("aac"))
    output = check(path).stdout
    assert "at least 5 items" in output
    assert "'aac' is not in two" in output


def test_conditions_that_the_same_items_lack_share_a_warning(tmp_path):
    path = write_study(tmp_path, conditions="abc")
    edit_study(path, lambda study: study["items"]["two"].update(conditions={"a": "audio/1-1.wav"}))
    output = check(path).stdout
    assert "'b', 'c' are not in two" in output
    assert output.count("mixed model") == 1


def test_what_is_said_of_an_own_anchor_is_what_the_analysis_does(tmp_path):
    path = write_study(tmp_path, conditions=["anchor", "lowpass"])
    output = check(path).stdout
    assert "'anchor' is analysed as an anchor" in output
    assert "'lowpass' is analysed as a system" in output
    roles = analyze(simulate(Project.open(path), 1).ratings()).tasks["overall"].roles
    assert (roles.anchors, roles.systems) == (("anchor",), ("lowpass",))


def test_trials_and_download_are_what_a_listener_gets(tmp_path, start_app):
    app = start_app(conditions=list("abcde"), max_signals=4, tasks=["x", "y"], seconds=3)
    listener = Listener(app).start()
    trials = listener.finish()
    urls = [url for t in trials for url in (t["reference"], *(s["url"] for s in t["stimuli"]))]
    megabytes = sum(len(listener.request("GET", url).data) for url in urls) / 1e6
    output = mushra("check", tmp_path / "study.yaml").stdout
    found = re.search(r"(\d+) trials, about (\d+) minutes, ([\d.]+) MB", output)
    assert int(found[1]) == len(trials)
    assert int(found[2]) * 60 > 3 * len(urls)
    assert float(found[3]) == pytest.approx(megabytes, abs=0.5)


@pytest.mark.parametrize("elsewhere", [False, True])
def test_changes_that_ratings_forbid(tmp_path, start_app, elsewhere):
    path, database = tmp_path / "study.yaml", tmp_path / "other.db" if elsewhere else None
    options = ["--database", database] if elsewhere else []
    app = start_app(database)
    Listener(app).start().finish()
    app.database.close()

    edit_study(path, {"title": "Reworded"})
    result = check(path, *options)
    assert (result.exit_code, "has ratings" in result.stdout) == (0, True)

    sf.write(tmp_path / "audio/1-1.wav", tone(999), RATE)
    assert "the audio of the item 'two' would differ" in check(path, *options).stderr

    edit_study(path, lambda study: study["items"]["one"]["conditions"].pop("aac"))
    result = check(path, *options)
    assert (result.exit_code, "loses 'aac'" in result.stderr) == (1, True)
    assert check(path, "--workdir", tmp_path / "new").exit_code == 0


def test_the_wrong_file_gets_the_right_cure(tmp_path):
    write_study(tmp_path)
    assert "Did you mean study.yaml?" in mushra("check", tmp_path / "study.yml").stderr
    assert "This is audio" in mushra("check", tmp_path / "audio/0-0.wav").stderr


def test_an_option_uncommented_without_its_section(tmp_path):
    write_audio(tmp_path, "ref/bell.wav", "opus/bell.wav")
    mushra("init", tmp_path)
    study = tmp_path / "study.yaml"
    study.write_text(study.read_text().replace("#   match_loudness", "  match_loudness"))
    assert "belongs under `audio`" in mushra("check", study).stderr
