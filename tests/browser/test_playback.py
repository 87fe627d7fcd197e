"""Clips of their own lengths, clips in turn, limited plays and what counts as heard.

The player runs offline, so each test has every sample that a listener would have got.
"""

import struct

import numpy as np
import pytest

from tests.browser.rendering import every_rate, make_clips, wav

RATE = 16_000


def uneven_clips(rate, **seconds):
    clips = make_clips(rate, max(seconds.values()))
    return {name: clips[name][: round(length * rate)] for name, length in seconds.items()}


def length_of(played, onset, before=None):
    """The frames from an onset to the end of the last sound before the frame `before`."""
    return np.flatnonzero(played.output[:before, 1] > 1e-7)[-1] + 1 - onset


@every_rate
def test_clips_of_different_lengths_play_whole_and_a_switch_restarts(render, rate):
    clips = uneven_clips(rate, a=0.3, b=0.9, c=0.2)
    actions = (0, "play", "a"), (0.2, "play", "b"), (1.3, "play", "c")
    played = render(clips, rate, 1.7, *actions)
    a, b, c = played.onsets
    played.assert_plays((a, clips["a"][: b - a]), (b, clips["b"]), (c, clips["c"]))
    assert played.state["duration"] == 0.2


def test_each_clip_loops_at_its_own_end(render):
    clips = uneven_clips(RATE, a=0.7, b=1.2)
    actions = (0, "play", "a"), (0, "setRegion", 0.1, 0.7), (0.3, "play", "b")
    played = render(clips, RATE, 2, *actions, loop=True)
    a, b, again = played.onsets
    start = RATE // 10
    loop = clips["b"][start:]
    played.assert_plays((a, clips["a"][start : start + b - a]), (b, loop), (again, loop))
    assert again - b == len(loop)


def test_padding_chunks_are_not_played(render):
    def padded(samples, rate):
        plain = wav(samples, rate)
        data = plain.index(b"data")
        # An odd size is followed by a byte that it does not count, and "data" inside is no chunk.
        junk = b"JUNK" + struct.pack("<I", 3001) + b"data" * 750 + b"\x7f\0"
        body = plain[8:data] + junk + plain[data:] + junk + junk
        return b"RIFF" + struct.pack("<I", len(body)) + body

    clips = uneven_clips(RATE, a=0.3)
    played = render(clips, RATE, 0.6, (0, "play", "a"), encode=padded)
    played.assert_plays((played.onsets[0], clips["a"]))


@every_rate
def test_clips_in_turn_have_half_a_second_of_silence_between_them(render, rate):
    clips = uneven_clips(rate, a=0.3, b=0.4)
    played = render(clips, rate, 2, (0, "press", "a", "b"), (0.5, "wait"))
    first, second = played.onsets
    played.assert_plays((first, clips["a"]), (second, clips["b"]))
    # A start waits for a frame that can be written exactly in seconds.
    assert second - first - len(clips["a"]) == pytest.approx(rate / 2, abs=rate / 1000)
    assert played.state["unheardFrom"] == {"a": None, "b": None}


@pytest.mark.parametrize("moment", [0.29, 0.6], ids=["as the first ends", "in the silence"])
def test_a_turn_paused_between_its_clips_goes_on_with_the_second(render, moment):
    clips = uneven_clips(RATE, a=0.28, b=0.4)
    actions = (0, "press", "a", "b"), (0.5, "wait"), (moment, "pause"), (1.2, "press", "a", "b")
    played = render(clips, RATE, 2, *actions, limit=1)
    first, second = played.onsets
    played.assert_plays((first, clips["a"]), (second, clips["b"]))
    assert second > 1.2 * RATE


@pytest.mark.parametrize(
    ("actions", "loop", "whole"),
    [
        ([], False, True),
        ([], True, True),
        ([(0.1, "pause")], False, False),
        ([(0.1, "seek", 0.9)], False, False),
        ([(0.4, "seek", 0), (0.8, "seek", 0), (1.2, "seek", 0), (1.6, "pause")], False, False),
        ([(0, "setRegion", 0.4, 1)], True, False),
        ([(0.3, "play", "b"), (0.5, "play", "a")], False, False),
        ([(0.3, "play", "b"), (0.5, "play", "a")], True, True),
        ([(0.3, "pause"), (0.5, "play", "a")], False, True),
        ([(0.5, "seek", 0.2)], False, True),
    ],
)
def test_a_clip_is_heard_once_every_part_of_it_has_sounded(render, actions, loop, whole):
    played = render(make_clips(RATE), RATE, 2, (0, "play", "a"), *actions, loop=loop)
    assert (played.state["unheardFrom"]["a"] is None) == whole
    assert played.state["unheardFrom"]["c"] == 0


def test_plays_run_out_but_a_pause_or_a_double_click_costs_none(render):
    clips = uneven_clips(RATE, a=0.3)
    press = [(time, "press", "a") for time in (0, 0.1, 0.5, 0.8, 1.3, 1.7)]
    played = render(clips, RATE, 2.2, *press, (0.6, "pause"), limit=2, restartOnSwitch=True)
    first, second, resumed = played.onsets
    place = length_of(played, second, resumed)
    a = clips["a"]
    played.assert_plays((first, a), (second, a[:place]), (resumed, a[place:]))


def test_with_no_plays_left_what_was_never_heard_still_plays_once(render):
    clips = uneven_clips(RATE, a=0.5, b=0.2)
    presses = (0, "press", "a"), (0.2, "press", "b"), (0.6, "press", "a"), (1.2, "press", "a")
    played = render(clips, RATE, 2, *presses, limit=1, restartOnSwitch=True)
    a, b, rest = played.onsets
    played.assert_plays((a, clips["a"][: b - a]), (b, clips["b"]), (rest, clips["a"][b - a :]))
    assert played.state["unheardFrom"] == {"a": None, "b": None}


def test_after_a_reload_the_only_play_goes_on_where_it_broke_off(render):
    clips = uneven_clips(RATE, a=0.5, b=0.3)
    before = render(clips, RATE, 0.25, (0, "press", "a", "b"), limit=1)
    place = round(before.state["unheardFrom"]["a"] * RATE)
    assert place == pytest.approx(length_of(before, before.onsets[0]), abs=128)

    actions = (0, "press", "a", "b"), (0.5, "wait"), (1.4, "press", "a", "b")
    after = render(clips, RATE, 2, *actions, limit=1, **before.state["memory"])
    first, second = after.onsets
    after.assert_plays((first, clips["a"][place:]), (second, clips["b"]))
