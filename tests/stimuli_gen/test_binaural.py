"""Loudspeakers rendered for headphones, from the head model and from SOFA files."""

import re
import sys

import netCDF4
import numpy as np
import pytest
import sofar
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal
from scipy.spatial.transform import Rotation

from stimuli_gen.audio.sofa import read_sofa
from stimuli_gen.dsp.binaural import SphericalHead
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.errors import AudioFileError
from stimuli_gen.generation.surround import head_notes
from tests.install_programs import KEMAR

RATE = 48000
needs_kemar = pytest.mark.skipif(not KEMAR.exists(), reason="libmysofa1 is not installed")


def write_sofa(path, azimuths=range(0, 360, 5), taps=16, **changes):
    """A synthetic head: the right ear's click is 1, and the left ear's 2 + sin(azimuth) / 2."""
    sofa = sofar.Sofa("SimpleFreeFieldHRIR")
    sofa.SourcePosition = [[azimuth, 0, 1.5] for azimuth in azimuths]
    sofa.Data_IR = np.zeros((len(azimuths), 2, taps))
    sofa.Data_IR[:, 0, 4] = 2 + np.sin(np.radians(azimuths)) / 2
    sofa.Data_IR[:, 1, 4] = 1
    sofa.Data_SamplingRate = RATE
    for name, value in changes.items():
        setattr(sofa, name, value)
    sofar.write_sofa(str(path), sofa)
    return path


def response_at(ears, hertz, rate):
    return np.exp(-2j * np.pi * hertz * np.arange(len(ears)) / rate) @ ears


def cues(head, azimuth, rate=RATE):
    """By how many ms the left ear leads at 500 Hz, and by how many dB from 2 to 7 kHz."""
    ears = head.response(azimuth, rate)
    left, right = response_at(ears, 500, rate)
    powers = sum(abs(response_at(ears, hertz, rate)) ** 2 for hertz in range(2000, 7001, 250))
    return np.angle(left / right) / np.pi, 10 * np.log10(powers[0] / powers[1])


@pytest.mark.parametrize("rate", [16000, 44100, 96000])
@pytest.mark.parametrize("azimuth", [0, 30, -30, 90, 110, -135, 180])
def test_the_model_has_the_low_frequency_delay_of_a_sphere(azimuth, rate):
    # Kuhn (1977): 3 a sin(azimuth) / c.
    expected = 3 * 0.0875 * np.sin(np.radians(azimuth)) / 343 * 1000
    delay, level = cues(SphericalHead(), azimuth, rate)
    assert delay == pytest.approx(expected, abs=0.11)
    assert np.sign(level.round(3)) == np.sign(expected.round(3))


@needs_kemar
def test_the_model_is_near_a_measured_head():
    kemar = read_sofa(KEMAR)
    assert list(head_notes(kemar, LAYOUTS[8])) == []
    for azimuth in (0, 30, -30, 110, -110):
        (delay, level), measured = cues(SphericalHead(), azimuth), cues(kemar, azimuth)
        assert delay == pytest.approx(measured[0], abs=0.12)
        assert level == pytest.approx(measured[1], abs=5)


@needs_kemar
def test_a_rendering_is_the_sum_of_each_channel_through_its_measurement():
    with netCDF4.Dataset(KEMAR.absolute()) as file:
        places, responses = np.array(file["SourcePosition"][:]), np.array(file["Data.IR"][:])
    feeds = np.random.default_rng(1).normal(size=(3000, 6)) * [1, 1, 1, 0, 1, 1]
    expected = np.zeros((3000, 2))
    for channel, azimuth in {0: 30, 1: 330, 2: 0, 4: 110, 5: 250}.items():
        [row] = np.flatnonzero(np.isclose(places[:, :2], [azimuth, 0]).all(axis=1))
        expected += np.column_stack(
            [signal.lfilter(ear, 1, feeds[:, channel]) for ear in responses[row]]
        )
    heard = read_sofa(KEMAR).render(feeds, 44100)[44:]  # 1 ms late
    expected = expected[:-44]
    np.testing.assert_allclose(heard / heard.std(), expected / expected.std(), atol=1e-9)


@needs_kemar
@pytest.mark.parametrize("rate", [22050, 96000])
def test_another_rate_keeps_the_cues_and_the_level(rate):
    kemar = read_sofa(KEMAR)
    assert cues(kemar, 110, rate) == pytest.approx(cues(kemar, 110, 44100), abs=0.05)
    hertz = np.fft.rfftfreq(rate, 1 / rate)
    phases = np.exp(2j * np.pi * np.random.default_rng(1).random(len(hertz)))
    pink = np.fft.irfft(phases * ((hertz >= 100) & (hertz <= 10000)) / np.sqrt(hertz + 1e-9))
    for head in (kemar, SphericalHead()):
        heard = head.render(np.outer(pink, [1, 0, 0, 0, 0, 0]), rate)
        assert np.sum(heard**2) == pytest.approx(np.sum(pink**2), rel=0.05)


@given(st.sampled_from([3, 4, 5, 6, 7, 8]), st.integers(1, 500), st.integers(0, 99))
def test_mirrored_loudspeakers_swap_the_ears(channels, frames, seed):
    speakers = LAYOUTS[channels].speakers
    other = {"L": "R", "R": "L", "Ls": "Rs", "Rs": "Ls", "Lb": "Rb", "Rb": "Lb"}
    feeds = np.random.default_rng(seed).normal(size=(frames, channels))
    mirrored = feeds[:, [speakers.index(other.get(name, name)) for name in speakers]]
    heard = SphericalHead().render(feeds, 16000)
    assert heard.shape == (frames, 2)
    np.testing.assert_allclose(SphericalHead().render(mirrored, 16000), heard[:, ::-1], atol=1e-9)


def test_the_lfe_reaches_both_ears_with_its_own_power():
    heard = SphericalHead().render(np.outer(signal.unit_impulse(999), np.eye(6)[3]), RATE)
    assert heard.max(axis=0) ** 2 == pytest.approx([0.5, 0.5])
    assert np.sum(heard**2) == pytest.approx(1)


ROUND = np.radians(np.arange(0, 360, 5))


@pytest.mark.parametrize(
    ("changes", "turned"),
    [
        ({}, 0),
        ({"azimuths": range(-180, 180, 5)}, 0),
        ({"ListenerView": [0, 1, 0]}, 90),
        (
            {
                "SourcePosition": np.column_stack([np.cos(ROUND) + 3, np.sin(ROUND), 0 * ROUND]),
                "SourcePosition_Type": "cartesian",
                "SourcePosition_Units": "metre",
                "ListenerPosition": [3, 0, 0],
            },
            0,
        ),
    ],
)
def test_directions_are_found_however_the_file_states_them(tmp_path, changes, turned):
    path = write_sofa(tmp_path / "head.sofa", **changes).rename(tmp_path / "Köpf.SOFA")
    for azimuth in (30, -110, 180):
        left = read_sofa(path).response(azimuth, RATE)[:, 0]
        assert left.max() == pytest.approx(2 + np.sin(np.radians(azimuth + turned)) / 2)


@pytest.mark.parametrize("spherical", [False, True])
@pytest.mark.parametrize("angles", [(0, 40, 0), (0, 0, 35), (70, -25, 50), (0, 0, 180)])
def test_a_tilted_head_hears_the_ring_that_is_tilted_with_it(tmp_path, angles, spherical):
    turn = Rotation.from_euler("ZYX", angles, degrees=True)
    ring = np.column_stack([np.cos(ROUND), np.sin(ROUND), 0 * ROUND])
    view, up = turn.apply([[1.0, 0, 0], [0, 0, 1]])
    changes = {"ListenerView": view, "ListenerUp": up}
    if spherical:
        changes = {
            name: [*np.degrees([np.arctan2(y, x), np.arcsin(z)]), 1]
            for name, (x, y, z) in changes.items()
        }
        changes |= {"ListenerView_Type": "spherical", "ListenerView_Units": "degree, degree, metre"}
    changes |= {"SourcePosition_Type": "cartesian", "SourcePosition_Units": "metre"}
    head = read_sofa(write_sofa(tmp_path / "head.sofa", SourcePosition=turn.apply(ring), **changes))
    assert set(head.degrees_off.values()) == {0}
    for azimuth in (30, -110, 135):
        left = head.response(azimuth, RATE)[:, 0]
        assert left.max() == pytest.approx(2 + np.sin(np.radians(azimuth)) / 2)


@pytest.mark.parametrize("up", [[0, 0, 1], [0, 90, 1], [0, 0, 0]])
@pytest.mark.parametrize("radius", [0, 1])
def test_a_turning_head_with_a_carelessly_stated_top_is_level(tmp_path, up, radius):
    path = write_sofa(
        tmp_path / "head.sofa",
        SourcePosition=[[0, 0, 1.5]] * 72,
        ListenerView=[[-azimuth, 0, radius] for azimuth in range(0, 360, 5)],
        ListenerView_Type="spherical",
        ListenerView_Units="degree, degree, metre",
        ListenerUp=up,
    )
    head = read_sofa(path)
    assert not head.is_tilted
    for azimuth in (30, -110, 135):
        left = head.response(azimuth, RATE)[:, 0]
        assert left.max() == pytest.approx(2 + np.sin(np.radians(azimuth)) / 2)


def test_a_level_ring_is_far_from_a_tilted_heads_loudspeakers(tmp_path):
    path = write_sofa(tmp_path / "head.sofa", ListenerView=[1, 0, 1], ListenerUp=[-1, 0, 1])
    assert read_sofa(path).degrees_off[0] == 45


def test_netcdf_is_not_given_the_path(tmp_path, monkeypatch):
    """On Windows, it cannot open one that is not ASCII."""
    (tmp_path / "Jürgen").mkdir()
    path = write_sofa(tmp_path / "head.sofa").rename(tmp_path / "Jürgen" / "头.sofa")
    dataset = netCDF4.Dataset

    def as_on_windows(name, *arguments, **options):
        return dataset(str(name).encode().decode("latin-1"), *arguments, **options)

    monkeypatch.setattr(netCDF4, "Dataset", as_on_windows)
    assert read_sofa(path).rate == RATE


def test_delays_that_are_stored_apart_are_put_back(tmp_path):
    head = read_sofa(write_sofa(tmp_path / "head.sofa", Data_Delay=[[100, 112.5]]))
    assert cues(head, 30)[0] == pytest.approx(1000 * 12.5 / RATE, abs=0.005)


def test_gaps_and_swapped_ears_are_reported(tmp_path):
    def notes(**changes):
        head = read_sofa(write_sofa(tmp_path / "head.sofa", **changes))
        return " ".join(note.message for note in head_notes(head, LAYOUTS[6]))

    assert notes() == ""
    assert "nearer than 10° to the loudspeaker Ls" in notes(azimuths=range(0, 360, 30))
    assert "swapped" in notes(Data_IR=np.ones((72, 2, 4)) * [[1], [2]])
    with pytest.raises(AudioFileError, match="all round the head"):
        notes(azimuths=[-30, 0, 30])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"Data_IR": np.zeros((72, 2, 4))}, "silent or incomplete"),
        ({"Data_IR": np.full((72, 2, 4), np.nan)}, "silent or incomplete"),
        ({"ListenerUp": [1, 0, 0]}, "which way the head faces"),
        ({"Data_SamplingRate": 48}, "rate of 48 Hz"),
        ({"Data_Delay": [[0, 1e9]]}, "the limit is 10 s"),
    ],
)
def test_unusable_measurements_are_refused(tmp_path, changes, message):
    with pytest.raises(AudioFileError, match=rf"head\.sofa .*{message}"):
        read_sofa(write_sofa(tmp_path / "head.sofa", **changes))


def test_other_files_are_refused_by_name(tmp_path, monkeypatch):
    path = write_sofa(tmp_path / "head.sofa")
    for content in (path.read_bytes()[:5000], b"", b"<html>Not found</html>"):
        path.write_bytes(content)
        with pytest.raises(AudioFileError, match=r"head\.sofa is not a SOFA file, or is damaged"):
            read_sofa(path)
    sofar.write_sofa(str(tmp_path / "spectra.sofa"), sofar.Sofa("SimpleFreeFieldHRTF"))
    with pytest.raises(AudioFileError, match="type TF, not FIR"):
        read_sofa(tmp_path / "spectra.sofa")
    monkeypatch.setitem(sys.modules, "netCDF4", None)
    with pytest.raises(AudioFileError, match=re.escape("mushra-lab[sofa]")):
        read_sofa(path)
