"""Methods that users bring: functions, files and entry points."""

import re
from functools import partial

import numpy as np
import pytest
from joblib import Parallel, delayed
from scipy.ndimage import uniform_filter1d

from stimuli_gen import METHODS, StimulusError, extract, methods, register_method
from stimuli_gen.methods import check_method, loading, method_fingerprint, spectral, waveform
from tests.files import ROOT
from tests.stimuli_gen.pae_scenes import RATE, error_db, noise, pan

X = noise(3000)
SOURCE = """\
def share(mixture, rate, amount=0.25):
    return amount * mixture, (1 - amount) * mixture
"""


@pytest.fixture(autouse=True)
def own_registry(monkeypatch):
    monkeypatch.setattr(methods, "_registered", {})
    loading.installed.cache_clear()
    yield
    loading.installed.cache_clear()


def share(mixture, rate, *, amount: float = 0.25):
    mixture *= amount  # A careless method must not spoil the caller's audio.
    return mixture, mixture * (1 - amount) / amount


def test_a_function_is_a_method_with_checked_parameters():
    assert np.array_equal(extract(X, RATE, share).primary, X / 4)
    register_method("mine", share)
    assert list(METHODS)[-1] == "mine"
    assert np.array_equal(extract(X, RATE, "mine", amount=0.5).ambient, X / 2)
    with pytest.raises(StimulusError, match="amount must be a number"):
        check_method("mine", {"amount": "half"})
    with pytest.raises(StimulusError, match="taken"):
        register_method("pca", share)


def test_a_function_that_asks_gets_k_and_gamma():
    seen = []

    def curious(mixture, rate, k, gamma):
        seen.extend([rate, k, gamma])
        return mixture, mixture

    extract(pan(X[:, 0], -3), 8000, curious)
    extract(X, RATE, curious, k=2, gamma=0.3)
    assert seen == pytest.approx([8000, -3, 1, RATE, 2, 0.3])


def test_a_registered_method_reaches_worker_processes():
    def job(known, x):
        for name, method in known.items():
            register_method(name, method)
        return extract(x, 8000, "mine").primary

    register_method("mine", lambda mixture, rate: (mixture / 2, mixture / 2))
    (primary,) = Parallel(n_jobs=2)([delayed(job)(methods.registered_methods(), X)])
    assert np.array_equal(primary, X / 2)


def test_a_spectral_method_sees_its_frequencies():
    @spectral(window=1000, overlap=3)
    def bass(block, *, corner=1000):
        return block.x * (block.frequencies < corner)

    low, high = (pan(np.hanning(9000) * np.sin(w * np.arange(9000)), 2) for w in (0.05, 1))
    assert error_db(extract(low + high, RATE, bass).primary, low) < -60


def test_a_method_with_a_reach_runs_in_segments_without_seams():
    lengths = []

    @waveform(reach=0.01)
    def smooth(mixture, rate):
        lengths.append(len(mixture))
        return uniform_filter1d(mixture, 101, axis=0), mixture

    x = noise(600_000)
    expected = uniform_filter1d(x, 101, axis=0, mode="constant")
    assert error_db(extract(x, RATE, smooth).primary, expected) < -200
    assert max(lengths) < len(x)


def test_a_file_is_a_method_and_its_edits_show(tmp_path):
    file = tmp_path / "my méthod.py"
    file.write_text(SOURCE, encoding="utf-8-sig")
    name = f"{file}:share"
    before = method_fingerprint(name)
    assert np.array_equal(extract(X, RATE, name).primary, X / 4)
    assert method_fingerprint(f"{file.rename(tmp_path / 'moved.py')}:share") == before
    file.write_text(SOURCE.replace("0.25", "0.50"), encoding="utf-8")
    assert np.array_equal(extract(X, RATE, name).primary, X / 2)
    assert method_fingerprint(name) != before


def test_the_manuals_examples_run_and_it_names_every_parameter(tmp_path):
    manual = (ROOT / "docs" / "methods.md").read_text(encoding="utf-8")
    examples = re.findall(r"```python\n# (\w+\.py)\n(.*?def (\w+).*?)```", manual, re.DOTALL)
    assert len(examples) == 2
    centred = pan(X[:, 0], 1)
    for file, source, function in examples:
        (tmp_path / file).write_text(source, encoding="utf-8")
        assert error_db(extract(centred, RATE, f"{tmp_path / file}:{function}")[0], centred) < -90
    for name, method in METHODS.items():
        assert all(f"`{word}`" in manual for word in (name, *method.parameters)), name


def test_fingerprints_tell_bound_values_apart():
    def closure(amount):
        return lambda mixture, rate: share(mixture, rate, amount=amount)

    variants = [partial(share, amount=0.1), partial(share, amount=0.2), closure(1), closure(2)]
    fingerprints = set()
    for function in [*variants, closure(2)]:
        register_method("mine", function)
        fingerprints.add(method_fingerprint("mine"))
    assert len(fingerprints) == len(variants)


def test_an_installed_package_adds_methods(tmp_path, monkeypatch):
    (tmp_path / "my_pae.py").write_text(SOURCE, encoding="utf-8")
    info = tmp_path / "my_pae-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: my-pae\nVersion: 1.0\n", encoding="utf-8")
    entries = "[mushra_lab.methods]\nquarter = my_pae:share\nbroken = my_pae:gone\n"
    (info / "entry_points.txt").write_text(entries, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    assert {"quarter", "broken"} < set(METHODS)
    assert np.array_equal(extract(X, RATE, "quarter").primary, X / 4)
    with pytest.raises(StimulusError, match=r"broken .* does not load"):
        extract(X, RATE, "broken")


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "Check the method's path"),
        ("def f(:\n", r"SyntaxError.*line 1"),
        ("\nimport no_such_module\n", r"line 2: ModuleNotFoundError"),
        ("def ff(x, rate): pass\n", "Did you mean 'ff'"),
        ("import sys; sys.exit()\n", "ends the program"),
        ("import stimuli_gen.methods as m\nm.spectral(overlap=0.75)", "counts frames"),
        ("f = 3\n", "is not a method"),
        ("def f(x): pass\n", "is not a method"),
        ("def f(x, rate, depth): pass\n", "needs a value for its parameter depth"),
        ("def f(x, rate):\n    return 1 / 0\n", r"m\.py, line 2: ZeroDivisionError"),
        ("def f(x, rate): return x\n", r"must return \(primary, ambient\)"),
        ("def f(x, rate): return x[1:], x\n", r"\(2999, 2\)"),
        ("def f(x, rate): return x * float('nan'), x\n", "returned NaN"),
        ("from stimuli_gen.methods import spectral\nf = spectral()(lambda b: 0)\n", "must return"),
    ],
)
def test_a_faulty_method_gets_a_message(tmp_path, source, message):
    file = tmp_path / "m.py"
    if source:
        file.write_text(source, encoding="utf-8")
    with pytest.raises(StimulusError, match=message):
        extract(X, RATE, f"{file}:f")
