"""The player's output against the standard's rules, sample by sample."""

import numpy as np
import pytest

from tests.browser.rendering import FULL_SCALE, LEVELS, every_rate, fade_frames, make_clips


@every_rate
def test_a_clip_plays_untouched_between_its_fades_and_then_nothing_does(render, rate):
    clips = make_clips(rate)
    played = render(clips, rate, 1.5, (0, "play", "a"))
    (onset,) = played.onsets
    played.assert_plays((onset, clips["a"]))
    assert played.state["changes"] == ["play", "end"]
    assert played.state["heard"] == {"a": 1, "b": 0, "c": 0}


@every_rate
def test_a_switch_fades_out_then_in_and_keeps_the_position(render, rate):
    clips = make_clips(rate)
    order = "abcabcabca"
    times = 0.0873 * np.arange(len(order))
    played = render(clips, rate, 1.3, *[(t, "play", n) for t, n in zip(times, order, strict=True)])
    onsets = played.onsets
    assert np.all((onsets / rate > times) & (onsets / rate < times + 0.1))
    places = [*(onsets - onsets[0]), rate]
    stretches = [clips[name][places[i] : places[i + 1]] for i, name in enumerate(order)]
    played.assert_plays(*zip(onsets, stretches, strict=True))
    for name in clips:
        frames = sum(len(s) for s, n in zip(stretches, order, strict=True) if n == name)
        assert played.state["heard"][name] == pytest.approx(frames / rate)


@every_rate
def test_restart_on_switch_goes_back_to_the_beginning(render, rate):
    clips = make_clips(rate)
    played = render(clips, rate, 1.5, (0, "play", "a"), (0.3, "play", "b"), restartOnSwitch=True)
    first, second = played.onsets
    played.assert_plays((first, clips["a"][: second - first]), (second, clips["b"]))


@every_rate
def test_a_loop_is_faded_at_its_seam_and_keeps_its_place_through_a_switch(render, rate):
    clips = make_clips(rate)
    start, stop = round(0.2137 * rate), round(0.7411 * rate)
    actions = (0, "setRegion", 0.2137, 0.7411), (0, "play", "a"), (0.8, "play", "b")
    played = render(clips, rate, 2, *actions, loop=True)
    first, _, switch, _, _ = played.onsets
    a, b, period = clips["a"][start:stop], clips["b"][start:stop], stop - start
    place = switch - first - period
    played.assert_plays(
        (first, a),
        (first + period, a[:place]),
        (switch, b[place:]),
        (first + 2 * period, b),
        (first + 3 * period, b),
    )


@every_rate
def test_a_pause_resumes_at_the_next_sample_and_a_seek_at_the_one_asked_for(render, rate):
    clips = make_clips(rate)
    actions = (0, "play", "a"), (0.2, "pause"), (0.4, "play", "a"), (0.6, "seek", 0.9)
    played = render(clips, rate, 1, *actions)
    first, second, third = played.onsets
    place = np.flatnonzero(played.output[:second, 1] > 1e-7)[-1] + 1 - first
    played.assert_plays(
        (first, clips["a"][:place]),
        (second, clips["a"][place : place + third - second]),
        (third, clips["a"][round(0.9 * rate) :]),
    )


def test_moving_the_loop_away_from_the_playhead_fades_into_the_new_loop(render):
    rate = 48_000
    clips = make_clips(rate)
    played = render(clips, rate, 1, (0, "play", "a"), (0.2, "setRegion", 0.5, 1), loop=True)
    first, moved, _ = played.onsets
    loop = clips["a"][rate // 2 :]
    played.assert_plays(
        (first, clips["a"][: moved - first]), (moved, loop), (moved + len(loop), loop)
    )


def assert_smooth(played):
    """No step is steeper than where two fades coincide, and no two clips ever sound together."""
    gain = played.output[:, 1] / max(LEVELS.values())
    steepest_fade = np.pi / 2 / fade_frames(played.rate)
    assert np.abs(np.diff(gain)).max() <= 1.31 * steepest_fade  # sin⁴ against sin²: 3√3/4


@every_rate
@pytest.mark.parametrize("loop", [True, False])
def test_frantic_switching_never_clicks_or_loses_the_place(render, rate, loop):
    clips = make_clips(rate, 0.5)
    random = np.random.default_rng(rate)
    times = np.cumsum(random.choice([0, 0.001, 0.003, 0.006, 0.012], 300))
    presses = [(time, "play", "abc"[i % 3]) for i, time in enumerate(times)]
    played = render(clips, rate, times[-1] + 0.2, *presses, loop=loop)
    assert len(played.onsets) > 60
    assert_smooth(played)
    # Left over right is free of the gain. It is that of one clip alone: there is no cross-fade.
    audible = np.flatnonzero(played.output[:, 1] > 1e-3)
    if not loop:
        audible = audible[audible < played.onsets[0] + rate // 2]
    ratio = played.output[audible, 0] / played.output[audible, 1]
    place = (audible - played.onsets[0]) % (rate // 2)
    errors = [np.abs(ratio - clip[place, 0] / clip[place, 1]) for clip in clips.values()]
    assert np.min(errors, axis=0).max() < 1e-5
    if loop:
        # Away from the seams, each fade in is complete before the next fade out begins.
        fade = fade_frames(rate)
        switches = played.onsets[(played.onsets - played.onsets[0] + fade) % (rate // 2) > 2 * fade]
        assert np.diff(switches).min() >= 2 * fade
        # The last one asked for is sounding within 0.1 s: switches do not queue up.
        assert np.median(played.output[round((times[-1] + 0.1) * rate) :, 1]) == LEVELS["c"]


@pytest.mark.parametrize("loop", [True, False])
def test_a_switch_or_pause_at_the_seam_or_the_end_never_clicks(render, loop):
    rate = 96_000
    clips = make_clips(rate, 0.5)
    for time in np.arange(0.484, 0.512, 0.002):
        for action in [("play", "b"), ("pause",)]:
            assert_smooth(render(clips, rate, 0.7, (0, "play", "a"), (time, *action), loop=loop))


def test_a_switch_that_comes_too_late_for_the_clip_plays_the_new_one_from_its_beginning(render):
    rate = 48_000
    clips = make_clips(rate, 0.5)
    played = render(clips, rate, 1.2, (0, "play", "a"), (0.53, "play", "b"))
    first, second = played.onsets
    played.assert_plays((first, clips["a"]), (second, clips["b"]))


@pytest.mark.parametrize(
    ("asked", "given"), [((0.2, 0.3), (0.2, 0.7)), ((0.9, 1), (0.5, 1)), ((-1, 5), (0, 1))]
)
def test_a_loop_is_at_least_half_a_second_inside_the_clip(render, asked, given):
    played = render(make_clips(16_000), 16_000, 0.1, (0, "setRegion", *asked), loop=True)
    assert (played.state["region"]["from"], played.state["region"]["to"]) == given


def test_a_very_short_clip_repeats_every_half_second(render):
    rate = 16_000
    clips = make_clips(rate, 0.2)
    played = render(clips, rate, 1, (0, "play", "a"), loop=True)
    onset = played.onsets[0]
    played.assert_plays((onset, clips["a"]), (onset + rate // 2, clips["a"]))


def test_mono_reaches_both_ears_at_its_own_level(render):
    rate = 44_100
    mono = np.abs(make_clips(rate)["a"][:, :1]) / 2 + 0.25
    mono = np.round(mono * FULL_SCALE) / FULL_SCALE
    played = render({"a": mono}, rate, 1.2, (0, "play", "a"))
    played.assert_plays((played.onsets[0], np.hstack([mono, mono])))
