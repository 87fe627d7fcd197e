"""Warnings of one kind are said once."""

import re

import soundfile as sf
from hypothesis import given
from hypothesis import strategies as st

from mushra.authoring.alike import group_alike
from tests.mushra.commands import mushra, write_text
from tests.studies import RATE, tone


def test_the_largest_of_a_kind_stands_for_the_rest():
    messages = [
        "In harp and oboe, Opus 1.5 is 1.2 LU quieter than the reference.",
        "In harp, mp3 is silent.",
        "In harp, mp3 is 3.5 LU louder than the reference.",
        "In every item, Opus 1.5 wide is 2.0 LU quieter than the reference.",
        "In harp, oboe, 1 and 12 more items, mp3 is 1.1 LU quieter than the reference.",
    ]
    names = ["harp", "oboe", "1", "2", "mp3", "Opus 1.5", "Opus 1.5 wide", "reference"]
    rest = (
        "(3 more like this, about Opus 1.5, Opus 1.5 wide, mp3. `mushra check --all` lists them.)"
    )
    assert group_alike(messages, names) == [(1, messages[1]), (2, f"{messages[2]} {rest}")]


def test_paths_need_not_be_known():
    messages = [f"{path} is clipped." for path in ("a/harp.wav", "C:\\b\\oboe.flac", "/c/d.wav")]
    [(_, message)] = group_alike(messages, [])
    assert all(path in message for path in ("a/harp.wav", "C:\\b\\oboe.flac", "/c/d.wav"))


def test_different_faults_with_one_cure_stay_apart():
    messages = [f"In a, b is {fault}. Use another file." for fault in ("silent", "mono", "cut")]
    assert group_alike(messages, "ab") == list(enumerate(messages))


@given(st.lists(st.text("ab1., /\0", max_size=8)), st.lists(st.text("ab1., ", max_size=3)))
def test_every_message_is_shown_or_counted(messages, names):
    shown = group_alike(messages, names)
    assert all(message.startswith(messages[index]) for index, message in shown)
    counted = [int(n) for _, text in shown for n in re.findall(r"\((\d+) more like", text)]
    assert len(shown) + sum(counted) == len(messages)


def test_check_and_generate_group_and_all_lists_each(tmp_path):
    lines = ["test: rating", "items:"]
    sf.write(tmp_path / "ref.wav", tone(440, 1.0, RATE), RATE)
    for item, gain in [("harp", 0.7), ("oboe", 0.5), ("horn", 0.6)]:
        sf.write(tmp_path / f"{item}.wav", gain * tone(440, 1.0, RATE), RATE)
        lines.append(f"  {item}: {{reference: ref.wav, conditions: {{soft: {item}.wav}}}}")
    study = write_text(tmp_path / "study.yaml", "\n".join(lines))
    for command in ("check", "generate"):
        [line] = [each for each in mushra(command, study).output.split("\n") if "quieter" in each]
        assert "In oboe, soft is 6.0 LU quieter" in line
        assert "2 more like this, about harp, horn." in line
        assert f"`mushra {command} --all`" in line
        assert mushra(command, study, "--all").output.count("quieter") == 3


def test_the_neural_codecs_have_a_few_warnings(shared):
    output = mushra("check", shared / "studies/neural-codecs/study.yaml").output
    assert output.count("Warning: ") <= 8
    assert output.count("than the reference. Unless loudness") == 1
