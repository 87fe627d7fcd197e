"""Nothing unchanged is measured twice, and the cache never changes a result."""

import os
import shutil
import time
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from stimuli_gen import file_cache
from stimuli_gen.file_cache import FileCache, open_cache
from stimuli_gen.generation import file_items, folder, generate, recordings
from stimuli_gen.generation.inspection import inspect
from stimuli_gen.ways import files
from tests.files import contents
from tests.stimuli_gen.recordings import RATE, items_design, noise, pae_design, save


@pytest.fixture
def clock(monkeypatch):
    """The cache's clock, so far `ahead` that no file counts as just changed."""
    clock = SimpleNamespace(ahead=3)
    clock.time_ns = lambda: time.time_ns() + round(clock.ahead * 1e9)
    monkeypatch.setattr(file_cache, "time", clock)
    return clock


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.setenv("MUSHRA_CACHE", str(tmp_path / "cache"))
    return tmp_path / "study.yaml"


@pytest.fixture
def calls(monkeypatch):
    """The names of the functions that read or measure a file, as they are called."""
    names = []

    def spy(module, name):
        function = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *given: names.append(name) or function(*given))

    for name in ("open_audio", "file_hash"):
        spy(recordings, name)
    spy(files, "read_audio")
    spy(file_items, "loudness")
    spy(folder, "file_hash")
    return names


def rewrite(path, content):
    """In place and with its old `mtime`, in a later tick of the file system's clock."""
    before = path.stat()
    while path.stat().st_ctime_ns == before.st_ctime_ns:
        path.write_bytes(content)
        os.utime(path, ns=(before.st_atime_ns, before.st_mtime_ns))


def text_of(study, path):
    """Its text, and whether the file was read for it."""
    read = []
    with open_cache(study) as cache:
        text = cache.of(path).measure("text", lambda path: read.append(1) or path.read_text())
    return text, bool(read)


@pytest.fixture
def note(tmp_path):
    (tmp_path / "note").write_text("old")
    return tmp_path / "note"


def test_a_change_is_noticed_with_the_same_size_and_time(study, note, clock):
    assert [text_of(study, note) for _ in range(2)] == [("old", True), ("old", False)]
    rewrite(note, b"new")
    assert [text_of(study, note) for _ in range(2)] == [("new", True), ("new", False)]
    other = shutil.copy2(note, note.with_name("other"))
    rewrite(other, b"two")
    other.replace(note)
    assert text_of(study, note) == ("two", True)


def test_a_file_is_not_remembered_in_the_tick_of_its_last_change(study, note, clock):
    clock.time_ns = lambda: note.stat().st_ctime_ns + 10**6
    text_of(study, note)
    clock.time_ns = lambda: note.stat().st_ctime_ns + 3 * 10**9
    assert [text_of(study, note)[1] for _ in range(2)] == [True, False]


def test_a_file_that_changes_while_it_is_read_is_read_again(study, note, clock):
    with open_cache(study) as cache:
        cache.of(note).measure("text", lambda path: (path.read_text(), rewrite(path, b"new"))[0])
    assert text_of(study, note) == ("new", True)


def test_another_version_of_the_program_measures_again(study, note, clock, monkeypatch):
    text_of(study, note)
    monkeypatch.setattr(file_cache, "_program", lambda: "next")
    assert text_of(study, note) == ("old", True)


def test_a_cache_that_was_cut_short_is_made_again(study, note, clock):
    text_of(study, note)
    [file] = file_cache.cache_folder().iterdir()
    sound = file.read_bytes()

    @given(st.integers(0, len(sound) - 1))
    def cut(length):
        file.write_bytes(sound[:length])
        assert [text_of(study, note) for _ in range(2)] == [("old", True), ("old", False)]

    cut()


def test_a_cache_that_cannot_be_written_is_done_without(study, note, clock, monkeypatch):
    monkeypatch.setenv("MUSHRA_CACHE", str(note / "no folder"))
    assert [text_of(study, note) for _ in range(2)] == [("old", True)] * 2


def test_of_two_commands_at_once_the_outdated_one_does_no_harm(study, note, clock):
    with open_cache(study) as slow:
        slow.of(note).measure("text", lambda path: path.read_text())
        rewrite(note, b"new")
        assert text_of(study, note)[0] == "new"
    assert text_of(study, note)[0] == "new"


def test_a_file_that_is_gone_is_forgotten(study, note, clock):
    gone = shutil.copy(note, note.with_name("gone"))
    text_of(study, gone)
    [file] = file_cache.cache_folder().iterdir()
    assert 'gone"' in file.read_text()
    gone.unlink()
    text_of(study, note)
    assert 'gone"' not in file.read_text()


def odd_item(folder, **options):
    reference = noise(0.5, channels=2)
    conditions = {
        "late": np.pad(reference, ((40, 0), (0, 0))) / 4,
        "spike": np.vstack([[[0.9, 0.9]], reference[1:] / 8]),
        "mono": (noise(0.5, rate=8000), 8000),
        "same": reference,
    }
    return items_design(folder, reference, conditions, anchors=("lowpass-3500",), **options)


@pytest.mark.parametrize("options", [{}, {"align": True, "match_loudness": True}])
@pytest.mark.parametrize("item", [{}, {"own_lengths": True}, {"reference": None}])
def test_each_file_is_measured_once(study, tmp_path, clock, calls, options, item):
    design = odd_item(tmp_path / "audio", **options)
    design = replace(design, items=(replace(design.items[0], **item),), tasks=("a", "b"))
    expected, fresh = inspect(design), generate(design, tmp_path / "fresh")

    def run(command, *given):
        calls.clear()
        with open_cache(study) as cache:
            return command(design, *given, cache=cache)

    assert run(inspect) == expected
    assert calls.count("open_audio") == calls.count("file_hash") == len(design.items[0].files)
    assert run(generate, tmp_path / "out") == fresh
    assert calls.count("read_audio") == len(design.items[0].files)
    assert not {"open_audio", "file_hash"} & set(calls)
    assert contents(tmp_path / "out") == contents(tmp_path / "fresh")
    assert (run(inspect), calls) == (expected, [])
    moved = (tmp_path / "out").rename(tmp_path / "moved")
    assert (run(generate, moved).reused, calls) == (["clip"], [])


def test_other_settings_or_audio_are_measured_anew(tmp_path, clock):
    design, cache = odd_item(tmp_path), FileCache()
    inspect(design, cache=cache)
    aligned = replace(design, align=True)
    assert inspect(aligned, cache=cache) == inspect(aligned) != inspect(design)
    before = inspect(aligned)
    louder = save(tmp_path / "louder.wav", noise(0.5, channels=2) * 2, RATE, "FLOAT")
    rewrite(tmp_path / "same.wav", louder.read_bytes())
    assert inspect(aligned, cache=cache) == inspect(aligned) != before


def test_what_a_check_of_pae_methods_remembers_changes_nothing(tmp_path, clock):
    design, cache = pae_design(tmp_path, gamma=(0.3,), duration=0.2), FileCache()
    assert inspect(design, cache=cache) == inspect(design, cache=cache)
    generate(design, tmp_path / "out", cache=cache)
    generate(design, tmp_path / "fresh")
    assert contents(tmp_path / "out") == contents(tmp_path / "fresh")


def test_a_damaged_or_swapped_stimulus_is_made_again(tmp_path, clock):
    design, cache, out = odd_item(tmp_path / "audio"), FileCache(), tmp_path / "out"
    first, second, *_ = (out / s.file for s in generate(design, out, cache=cache).manifest.stimuli)
    expected = contents(out)
    for spoil in (lambda: rewrite(first, second.read_bytes()), lambda: second.replace(first)):
        spoil()
        assert generate(design, out, cache=cache).built == ["clip"]
        assert contents(out) == expected
