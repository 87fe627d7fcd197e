"""The page's FLAC decoder, against what libFLAC was given."""

import io

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st

from tests.browser.rendering import FULL_SCALE, blank_page, decode_on, flac, varied_samples


@pytest.fixture(scope="module")
def decode(browser):
    files = {}
    with blank_page(browser, files) as page:
        yield lambda data: decode_on(page, files, data)


@given(
    st.integers(1, 8) | st.just(2),
    st.integers(1, 300) | st.sampled_from([4096, 4097, 40_000]),
    st.sampled_from([8000, 11_025, 12_000, 44_100, 48_000, 70_010, 192_000]),
    st.sampled_from([0, 0.5, 1]),
    st.integers(0, 100),
)
def test_every_sample_is_exact(decode, channels, frames, rate, effort, seed):
    samples = varied_samples(frames, channels, seed)
    found_rate, found = decode(flac(samples, rate, effort) + b"\xff\xf8 padding")
    assert found_rate == rate
    np.testing.assert_array_equal(found, samples)


@pytest.mark.parametrize("weights", [(1, 1), (1, -1), (1, 0.9), (0.9, 1), (1, 0.5), (0.5, 1)])
def test_each_way_of_coding_stereo_is_exact_at_full_scale(decode, weights):
    source = varied_samples(40_000, 1, 0)
    apart = np.random.default_rng(1).integers(-3, 4, (len(source), 2))
    steps = np.clip(np.rint(source * weights * FULL_SCALE) + apart, -FULL_SCALE, FULL_SCALE - 1)
    np.testing.assert_array_equal(decode(flac(steps / FULL_SCALE, 48_000))[1], steps / FULL_SCALE)


def test_frames_past_the_128th_and_16_bit_files_are_read(decode):
    samples, file = np.rint(np.sin(np.arange(160_000) / 9) * 32_000).astype("i2"), io.BytesIO()
    soundfile.write(file, samples, 8000, "PCM_16", format="FLAC", compression_level=0)
    np.testing.assert_array_equal(decode(file.getvalue())[1][:, 0], samples / 2**15)


@given(st.floats(0, 1, exclude_max=True), st.integers(0, 7), st.booleans())
def test_a_file_that_is_cut_or_damaged_is_refused(decode, place, bit, cut):
    data = bytearray(flac(varied_samples(9000, 2, 1), 44_100))
    first_frame = data.index(b"\xff\xf8", 42)
    at = first_frame + int(place * (len(data) - first_frame))
    data[at] ^= 1 << bit
    assert decode(bytes(data[:at] if cut else data)).startswith("The audio is")
