"""The steps around the trials."""

import numpy as np
import pytest
import soundfile as sf

from mushra.steps.markup import to_html
from mushra.study import StudyError
from tests.scripted import Listener
from tests.studies import frequency_of, tone

QUESTIONS = [
    {"name": "age", "min": 18, "max": 99},
    {"name": "ears", "choices": ["no", "007"]},
    {"name": "remarks", "type": "long-text", "required": False, "when": "after"},
]


def test_the_whole_path(start_app, database):
    app = start_app(
        database,
        consent="May we?",
        questions=QUESTIONS,
        level=True,
        headphone_check=True,
        training=True,
        breaks=1,
    )
    listener, kinds = Listener(app).start(), []
    while (step := listener.next())["kind"] != "done":
        kinds.append(step["kind"])
        body = listener.answer(step)
        if step["kind"] == "headphones":
            body = {"answers": listener.bursts_by_ear(step)}
        if step["kind"] == "questions":
            body = {"answers": {"age": 30, "ears": "007"} if len(step["questions"]) == 2 else {}}
        assert listener.save(step, body).status == 200

    before = ["consent", "questions", "level", "headphones"]
    assert kinds == [*before, "mushra", "mushra", "break", "mushra", "questions"]
    assert step["outcome"] == "finished"
    assert app.project.table("answers").set_index("question").answer.fillna("").to_dict() == {
        "consent": "agreed",
        "age": "30",
        "ears": "007",
        "headphone_check": "6 of 6",
        "remarks": "",
    }


def test_nothing_is_asked_unless_the_study_asks(start_app):
    assert {step["kind"] for step in Listener(start_app()).start().finish()} == {"mushra"}


def test_declining_consent_ends_the_test_without_a_code(start_app):
    listener = Listener(start_app(consent="May we?", end={"code": "C0DE"})).start()
    step = listener.next()
    *_, trial, _ = step["preload"][0].split("/")
    assert listener.save(step, {"agreed": False}).status == 200
    end = listener.next()
    assert (end["kind"], end["outcome"], end["code"]) == ("done", "declined", None)
    assert listener.save({"id": trial}, {"scores": {}}).json["error"] == "not_open"


def test_five_of_six_fails_the_headphone_check_and_a_second_try_cannot_guess_again(start_app):
    listener = Listener(start_app(headphone_check={"attempts": 2})).start()
    for attempt in (1, 2):
        step = listener.next()
        assert (step["kind"], step["attempt"]) == ("headphones", attempt)
        right = listener.bursts_by_ear(step)
        assert listener.save(step, {"answers": right[:5]}).status == 400
        assert listener.save(step, {"answers": [*right[:5], right[5] % 3 + 1]}).json == {
            "saved": True
        }
        assert listener.save(step, {"answers": right}).status == 409
    assert listener.next()["outcome"] == "headphones"


@pytest.mark.parametrize(
    ("answers", "complaint"),
    [
        ({"age": 17, "ears": "no"}, "at least 18"),
        ({"age": 100, "ears": "no"}, "at most 99"),
        ({"age": "thirty", "ears": "no"}, "needs a number"),
        ({"age": 30, "ears": "7"}, "pick one"),
        ({"age": 30, "ears": " "}, "Please answer"),
        ({"age": 30, "ears": "no", "name": "x"}, "does not belong"),
    ],
)
def test_answers_are_validated(start_app, answers, complaint):
    listener = Listener(start_app(questions=QUESTIONS)).start()
    reply = listener.save(listener.next(), {"answers": answers})
    assert reply.status == 400
    assert complaint in reply.json["message"]


def test_the_level_is_set_by_the_studys_own_sound(start_app, tmp_path):
    sf.write(tmp_path / "level.flac", tone(1000, rate=48000), 48000)
    listener = Listener(start_app(level={"file": "level.flac"})).start()
    step = listener.next()
    assert (step["rate"], frequency_of(*listener.hear(step["url"]))) == (48000, 1000)


def test_a_level_sound_that_cannot_be_played_is_refused_before_serving(start_app, tmp_path):
    sf.write(tmp_path / "level.wav", np.tile(tone(1000), 3), 16000)
    with pytest.raises(StudyError, match=r"line \d+: .*level\.wav has 6 channels"):
        start_app(level={"file": "level.wav"})


def test_wording_and_labels_reach_the_trial(start_app):
    task = {"title": "Width", "instructions": "How *wide*?", "labels": ["Narrow", "Wide"]}
    step = Listener(start_app(tasks={"width": task})).start().next()
    assert step["task"] == {"title": "Width", "html": "<p>How <em>wide</em>?</p>\n", "first": True}
    assert step["rating"]["labels"] == ["Narrow", "Wide"]


def test_markdown_can_neither_run_nor_load_anything():
    html = to_html("<script>x</script> ![i](https://example.org/i.png) [a](javascript:x) **b**")
    assert "&lt;script&gt;" in html
    assert "<strong>b</strong>" in html
    assert not any(part in html for part in ("<script", "<img", "href"))
