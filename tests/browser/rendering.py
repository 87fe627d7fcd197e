"""The page's player, rendered offline by Chromium.

Each clip has noise on the left and a constant on the right. The right channel of the output thus
shows the gain at every sample, and the left shows which sample of which clip was played.
"""

import base64
import io
from contextlib import contextmanager
from dataclasses import dataclass
from hashlib import sha1
from urllib.parse import urlsplit

import numpy as np
import pytest
import soundfile

from tests.files import ROOT

LEVELS = {"a": 0.5, "b": 0.25, "c": 0.125}
FULL_SCALE = 2**23
every_rate = pytest.mark.parametrize("rate", [16_000, 44_100, 48_000, 96_000])


def make_clips(rate, seconds=1.0):
    random = np.random.default_rng(1)
    clips = {}
    for name, level in LEVELS.items():
        noise = random.integers(-FULL_SCALE, FULL_SCALE, round(seconds * rate)) / FULL_SCALE
        noise[::50] = 0  # where the least interpolation would show
        noise[1001:1003] = -1, 1 - 1 / FULL_SCALE
        clips[name] = np.column_stack([noise, np.full_like(noise, level)])
    return clips


def wav(samples, rate):
    file = io.BytesIO()
    soundfile.write(file, (samples * 2**31).astype(np.int32), rate, "PCM_24", format="WAV")
    return file.getvalue()


def flac(samples, rate, effort=1):
    file, steps = io.BytesIO(), (samples * 2**31).astype(np.int32)
    soundfile.write(file, steps, rate, "PCM_24", format="FLAC", compression_level=effort)
    return file.getvalue()


def varied_samples(frames, channels, seed):
    """Blocks that FLAC codes in different ways: tones, noise, steps, silence and 16 bits."""
    random = np.random.default_rng(seed)
    size, time = (4096, channels), np.arange(4096)[:, None]
    tones = np.sin(time * random.uniform(0.01, 1, channels)) * FULL_SCALE
    blocks = [
        tones,
        np.rint(tones / 256) * 256,
        tones / 2 + random.normal(0, 2**16, size),
        random.uniform(-FULL_SCALE, FULL_SCALE, size),
        np.sign(tones) * FULL_SCALE,
        random.integers(-9, 9, size).cumsum(axis=0).cumsum(axis=0),
        np.zeros(size),
        np.full(size, -FULL_SCALE),
    ]
    steps = np.resize(np.rint(random.permutation(blocks)), (frames, channels))
    return np.clip(steps, -FULL_SCALE, FULL_SCALE - 1) / FULL_SCALE


def fade_frames(rate):
    return int(0.005 * rate + 0.5)


def fades(frames, rate, *, out=True):
    """The gain over a stretch of sound: a raised cosine of 5 ms in, and the same out."""
    fade = fade_frames(rate)
    edge = np.arange(frames)
    if out:
        edge = np.minimum(edge, frames - edge)
    return np.sin(np.pi / 2 * np.minimum(edge / fade, 1)) ** 2


@dataclass
class Rendering:
    rate: int
    output: np.ndarray
    state: dict

    @property
    def onsets(self):
        """The frames at which a fade in begins: the last silent one before sound."""
        silent = self.output[:, 1] < 1e-7
        return np.flatnonzero(silent[:-1] & ~silent[1:])

    def assert_plays(self, *stretches):
        """The output is these (onset, samples) stretches, faded, and silence elsewhere."""
        expected = np.zeros_like(self.output)
        fading = np.zeros(len(expected), bool)
        for onset, samples in stretches:
            gain = fades(len(samples), self.rate)[: len(expected) - onset]
            span = slice(onset, onset + len(gain))
            expected[span] += samples[: len(gain)] * gain[:, None]
            fading[span] |= gain < 1
        np.testing.assert_allclose(self.output[fading], expected[fading], rtol=0, atol=1e-6)
        np.testing.assert_array_equal(self.output[~fading], expected[~fading])


@contextmanager
def blank_page(browser, files):
    """A page that can import the project's scripts, and fetch `files` of (type, body) by path."""
    files["/"] = ("text/html", "<!doctype html><link rel=icon href=data:,>")

    def serve(route):
        path = urlsplit(route.request.url).path
        if path in files:
            route.fulfill(content_type=files[path][0], body=files[path][1])
        else:
            route.fulfill(content_type="text/javascript", path=ROOT / path[1:])

    with browser.new_context() as context:
        context.route("**/*", serve)
        page = context.new_page()
        page.goto("http://localhost/")
        yield page


def render_on(page, files, clips, rate, seconds, *actions, encode=wav, **options):
    """`actions` and `options` are those of render.js."""
    urls = {}
    for name, clip in clips.items():
        data = encode(clip, rate)
        urls[name] = f"/{sha1(data).hexdigest()}"  # the page fetches each address once
        files[urls[name]] = ("audio/wav", data)
    state = page.evaluate(
        "async (job) => (await import('/tests/browser/render.js')).render(job)",
        {
            "urls": urls,
            "seconds": seconds,
            "options": options,
            "actions": [list(action) for action in actions],
        },
    )
    return Rendering(rate, _samples(state.pop("channels")), state)


def decode_on(page, files, data):
    """The rate and the samples that the page's decoder finds in FLAC, or its complaint."""
    files["/clip"] = ("audio/flac", data)
    call = "async (url) => (await import('/tests/browser/render.js')).decode(url)"
    clip = page.evaluate(call, "/clip")
    return clip.get("error") or (clip["rate"], _samples(clip["channels"]))


def _samples(texts):
    channels = [np.frombuffer(base64.b64decode(text), "<f4") for text in texts]
    return np.column_stack(channels).astype(float)
