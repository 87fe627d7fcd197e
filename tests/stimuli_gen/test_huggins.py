import numpy as np
import pytest
from scipy import signal

from stimuli_gen.dsp.huggins import huggins_trial
from stimuli_gen.errors import StimulusError


@pytest.mark.parametrize("target", range(3))
def test_the_huggins_tone_is_only_between_the_ears(target):
    trial, rate = huggins_trial(target, seed=4)
    assert trial.shape == (4 * rate, 2)
    assert not trial[rate : round(1.5 * rate)].any()
    assert np.abs(trial).max() < 0.5
    for burst in range(3):
        left, right = trial[round(1.5 * burst * rate) :][:rate].T
        assert 20 * np.log10(right.std() / trial[:rate, 0].std()) == pytest.approx(0, abs=0.1)
        hertz, cross = signal.csd(left, right, rate, nperseg=rate // 5)
        inside, outside = (hertz > 570) & (hertz < 630), (hertz < 555) | (hertz > 645)
        assert (np.cos(np.angle(cross[outside])) > 0.99).all()
        expected = -1 if burst == target else 1
        np.testing.assert_allclose(np.cos(np.angle(cross[inside])), expected, atol=0.01)


def test_huggins_noise_follows_its_seed():
    np.testing.assert_array_equal(huggins_trial(0, 1)[0], huggins_trial(0, 1)[0])
    assert not np.array_equal(huggins_trial(0, 1)[0], huggins_trial(0, 2)[0])
    with pytest.raises(StimulusError, match="0, 1 or 2"):
        huggins_trial(3, 1)
