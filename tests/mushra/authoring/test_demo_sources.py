import numpy as np
import pytest
import soundfile
from scipy import signal

from mushra.authoring.demo import SOURCES, write_demo
from mushra.errors import MushraError
from mushra.steps.duration import estimate_effort
from mushra.study import load_study
from mushra.study.design import build_design
from stimuli_gen.generation.inspection import inspect
from tests.files import contents


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    return write_demo(tmp_path_factory.mktemp("demo"))


@pytest.mark.slow
def test_the_demo_takes_five_minutes_and_keeps_the_papers_unequal_loudness(study):
    loaded = load_study(study)
    assert loaded.end.report
    assert loaded.training
    design = build_design(loaded, study.parent)
    inspection = inspect(design)
    assert ["in loudness" in finding.message for finding in inspection.findings] == [True]
    conditions = list(design.items[0].roles)
    clips = {
        name: (item.seconds, item.bytes_per_stimulus) for name, item in inspection.items.items()
    }
    assert estimate_effort(loaded, dict.fromkeys(clips, conditions), clips).minutes == 5


@pytest.mark.parametrize("name", SOURCES)
def test_a_source_is_full_band_without_being_harsh(study, name):
    samples, rate = soundfile.read(study.parent / "sources" / f"synthetic-{name}.wav")
    assert (rate, samples[0], samples[-1]) == (44100, 0, 0)
    assert 8 < 20 * np.log10(np.abs(samples).max() / samples.std()) < 22
    assert abs(samples.mean()) < 1e-3
    hertz, power = signal.welch(samples, rate, nperseg=2048)

    def share(low, high):
        return 10 * np.log10(power[(hertz >= low) & (hertz < high)].sum() / power.sum())

    assert share(14000, 18000) > -65
    assert share(14000, 18000) > share(7000, 10000) - 20
    assert share(6000, 22050) < -12


@pytest.mark.slow
def test_writing_again_keeps_edits_and_restores_what_is_missing(study, tmp_path):
    (tmp_path / "study.yaml").write_bytes(b"title: Mine\n")
    write_demo(tmp_path)
    assert contents(tmp_path) == contents(study.parent) | {"study.yaml": b"title: Mine\n"}


def test_a_place_that_cannot_be_written_is_named(study):
    with pytest.raises(MushraError, match="cannot be written"):
        write_demo(study)
