"""Running `generate` again: after a change, a kill, an upgrade, or beside another run."""

import errno
import hashlib
import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path

import joblib
import pytest

from stimuli_gen import methods, register_method
from stimuli_gen.design import FileItem, ItemsDesign, MethodChoice
from stimuli_gen.errors import (
    AudioFileError,
    MethodChangedError,
    ProtectedStimuliError,
    StimulusError,
)
from stimuli_gen.generation import endangered, generate, workers
from stimuli_gen.generation.item_files import Job
from stimuli_gen.generation.item_plan import Survey
from stimuli_gen.generation.planning import plan_items
from stimuli_gen.manifest import read_manifest
from stimuli_gen.pae import extraction
from tests import forking
from tests.files import contents
from tests.stimuli_gen.recordings import choices, noise, pae_design, save, stamps

SECONDS = 0.2
ITEMS = ["one_k2_g0.3", "one_k2_g0.7", "two_k2_g0.3", "two_k2_g0.7"]


@pytest.fixture
def design(tmp_path):
    return pae_design(tmp_path / "sources", duration=SECONDS)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "stimuli"


@pytest.fixture
def fresh(tmp_path):
    """What a design gives in an empty folder."""
    folders = (tmp_path / f"fresh{number}" for number in count())

    def fresh(design, **options):
        generate(design, folder := next(folders), **options)
        return contents(folder)

    return fresh


@pytest.fixture
def extracted(monkeypatch):
    """The methods that are run, once for each item."""
    names, extract_from = [], extraction.extract_from

    def spy(mixture, name, *settings):
        names.append(name)
        return extract_from(mixture, name, *settings)

    monkeypatch.setattr(extraction, "extract_from", spy)
    return names


def hashes(manifest, item=ITEMS[0]):
    return {(s.task, s.item, s.condition): s.sha256 for s in manifest.stimuli if s.item == item}


def assert_consistent(folder):
    for stimulus in read_manifest(folder).stimuli:
        assert hashlib.sha256((folder / stimulus.file).read_bytes()).hexdigest() == stimulus.sha256
    for path in folder.rglob("*.wav"):
        assert hashlib.sha256(path.read_bytes()).hexdigest().startswith(path.stem[-12:])


@pytest.mark.slow
def test_the_bytes_are_the_same_on_any_workers(design, fresh):
    design = replace(design, methods=choices(*methods.METHODS), gamma=(0.5,), duration=0.5)
    assert fresh(design, jobs=1) == fresh(design, jobs=2) == fresh(design)


def test_another_seed_gives_another_ambience(design, out):
    first, second = (hashes(generate(replace(design, seed=n), out).manifest) for n in (1, 2))
    assert first["ambient", ITEMS[0], "reference"] != second["ambient", ITEMS[0], "reference"]


@pytest.mark.slow
def test_processes_know_registered_methods_and_report_mistakes(design, fresh, monkeypatch):
    monkeypatch.setattr(methods, "_registered", {})
    register_method("thirds", lambda mixture, rate: (mixture / 3, mixture * 2 / 3))
    design = replace(design, methods=choices("thirds"))
    assert fresh(design, jobs=2) == fresh(design, jobs=1)
    save(design.pairs[1].primary, 0 * noise())
    with pytest.raises(AudioFileError, match=r"two-primary\.wav is silent"):
        fresh(replace(design, pairs=design.pairs[1:]), jobs=2)


def test_a_second_run_writes_nothing_even_after_a_move(design, out, tmp_path):
    calls = []
    first = generate(design, out, progress=lambda *call: calls.append(call))
    assert (first.built, first.reused) == (ITEMS, [])
    assert [call[:2] for call in calls] == [(done, 4) for done in range(5)]
    moved = out.rename(tmp_path / "moved")
    before = stamps(moved)
    elsewhere = pae_design(tmp_path / "elsewhere", duration=SECONDS)
    second = generate(elsewhere, moved, progress=pytest.fail)
    assert (second.built, second.reused, second.manifest) == ([], ITEMS, first.manifest)
    assert stamps(moved) == before


def test_an_added_method_is_the_only_work(design, out, fresh, extracted):
    generate(design, out)
    before = stamps(out)
    del before[out / "manifest.json"], extracted[:]
    more = replace(design, methods=choices("mdls", "pca", "apex"))
    generate(more, out)
    assert extracted == ["mdls"] * 4
    assert before.items() <= stamps(out).items()
    assert contents(out) == fresh(more)


@pytest.mark.parametrize(
    ("change", "built"),
    [
        ({"gamma": (0.3, 0.5)}, ["one_k2_g0.5", "two_k2_g0.5"]),
        ({"gamma": (0.7,)}, []),
        ({"seed": 2}, ITEMS),
        ({"duration": 0.6}, ITEMS),
        ({"blind": False}, ITEMS),
        ({"tasks": ("diffuseness", "primary")}, ITEMS),
        ({"anchors": ("lowpass-3500",)}, ITEMS),
        ({"methods": choices("pca")}, ITEMS),
        (
            {"methods": (*choices("pca"), MethodChoice("apex", "apex", {"estimate": "adaptive"}))},
            ITEMS,
        ),
    ],
)
def test_a_change_gives_what_a_fresh_run_gives(design, out, fresh, change, built):
    generate(design, out)
    assert generate(replace(design, **change), out).built == built
    assert contents(out) == fresh(replace(design, **change))
    assert all(any(path.iterdir()) for path in out.iterdir() if path.is_dir())


def test_a_changed_source_or_a_damaged_file_is_noticed(design, out, fresh):
    stimuli = generate(design, out).manifest.stimuli
    times = design.pairs[1].ambient.stat()
    os.utime(
        save(design.pairs[1].ambient, noise(seed=99)), ns=(times.st_atime_ns, times.st_mtime_ns)
    )
    damaged = out / stimuli[0].file
    damaged.write_bytes(damaged.read_bytes()[:-1] + b"\x01")
    assert generate(design, out).reused == ["one_k2_g0.7"]
    assert contents(out) == fresh(design)


def test_files_that_are_not_ours_stay(tmp_path, out):
    design = pae_design(out)
    stimuli = generate(design, out).manifest.stimuli
    edited, adopted = (out / stimulus.file for stimulus in stimuli[:2])
    save(edited, noise())
    copy = shutil.copy(out / stimuli[2].file, adopted.with_name("copy-0123456789ab.wav"))
    theirs = {*out.glob("*.wav"), edited, adopted, copy}
    manifest = generate(ItemsDesign((FileItem("new", adopted, {"a": adopted}),)), out).manifest
    assert set(out.rglob("*.wav")) == theirs | {out / s.file for s in manifest.stimuli}


def test_an_edited_manifest_cannot_remove_other_files(design, out):
    generate(design, out)
    written = json.loads((out / "manifest.json").read_bytes())
    other = save(out.parent / "other.wav", noise())
    sha256 = hashlib.sha256(other.read_bytes()).hexdigest()
    written["stimuli"][0] |= {"file": "../other.wav", "sha256": sha256}
    (out / "manifest.json").write_text(json.dumps(written), encoding="utf-8")
    assert generate(design, out).built == ITEMS[:1]
    assert other.exists()


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"audio": "a.wav"}\n{"audio": "b.wav"}\n', "not written by mushra"),
        ('{"format": 3, "stimuli": []}', "Upgrade"),
        ('{"format": 3, "stimuli": {"new": "layout"}}', "Upgrade"),
    ],
)
def test_a_manifest_that_is_not_ours_stays(design, out, text, cause):
    out.mkdir()
    (out / "manifest.json").write_bytes(text.encode())
    with pytest.raises(StimulusError, match=cause):
        generate(design, out)
    assert contents(out) == {"manifest.json": text.encode()}


def test_a_damaged_manifest_is_set_aside(design, out):
    generate(design, out)
    before = contents(out)
    (out / "manifest.json").write_bytes(before["manifest.json"][:500])
    generate(design, out)
    assert contents(out) == before | {"manifest.damaged.json": before["manifest.json"][:500]}


@pytest.mark.parametrize(
    ("change", "conditions"),
    [
        ({"blind": False}, {"pca", "apex"}),
        ({"methods": choices("pca")}, {"apex"}),
        ({"gamma": (0.7,)}, {"reference", "mixture", "pca", "apex"}),
    ],
)
def test_rated_stimuli_are_never_changed_or_dropped(design, out, change, conditions):
    protected = hashes(generate(design, out).manifest)
    before = stamps(out), sorted(out.rglob("*"))
    with pytest.raises(ProtectedStimuliError, match="nothing was written") as caught:
        generate(replace(design, **change), out, protected=protected)
    assert caught.value.keys == sorted(key for key in protected if key[2] in conditions)
    assert endangered(replace(design, **change), out, protected) == caught.value.keys
    assert endangered(design, out, protected) == []
    assert (stamps(out), sorted(out.rglob("*"))) == before


def test_a_rated_study_can_grow_and_be_restored(design, out):
    protected = hashes(generate(design, out).manifest)
    shutil.rmtree(out)
    more = replace(design, gamma=(0.3, 0.5), methods=choices("pca", "apex", "ls"))
    assert hashes(generate(more, out, protected=protected).manifest).items() > protected.items()


def upgrade(monkeypatch, changed="pca"):
    monkeypatch.setattr(methods, "VERSION", "next")
    monkeypatch.setitem(methods._BUILT_IN, changed, methods.METHODS["ls"])


def test_an_upgrade_remakes_a_study_only_until_it_is_rated(design, out, monkeypatch):
    protected, before = hashes(generate(design, out).manifest), contents(out)
    upgrade(monkeypatch)
    assert generate(design, out, protected=protected).reused == ITEMS
    assert contents(out) == before
    assert generate(design, out).built == ITEMS


@pytest.mark.parametrize("lack", ["a new item", "a lost file"])
def test_a_rated_study_gets_no_stimulus_from_a_changed_method(design, out, monkeypatch, lack):
    manifest = generate(design, out).manifest
    if lack == "a new item":
        design = replace(design, gamma=(*design.gamma, 0.5))
    else:
        (out / next(s for s in reversed(manifest.stimuli) if s.condition == "pca").file).unlink()
    before = contents(out)
    upgrade(monkeypatch)
    for attempt in (generate, endangered):
        with pytest.raises(MethodChangedError, match=r"computes pca differently.*--workdir"):
            attempt(design, out, protected=hashes(manifest))
    assert contents(out) == before


def test_a_rated_study_can_grow_after_an_upgrade_of_other_methods(design, out, monkeypatch):
    protected = hashes(generate(design, out).manifest)
    upgrade(monkeypatch, "hybrid")
    grown = generate(replace(design, gamma=(*design.gamma, 0.5)), out, protected=protected)
    assert (grown.reused, grown.built) == (ITEMS, ["one_k2_g0.5", "two_k2_g0.5"])


def test_a_change_to_a_users_method_is_their_change(design, out, tmp_path):
    def with_method(body):
        (tmp_path / "own.py").write_text(f"def f(x, rate):\n    return {body}\n", encoding="utf-8")
        return replace(design, methods=(MethodChoice(f"{tmp_path / 'own.py'}:f", "own"),))

    protected = hashes(generate(with_method("x / 2, x / 2"), out).manifest)
    assert generate(with_method("x / 2, x / 2  # halves"), out, protected=protected).built == ITEMS
    with pytest.raises(ProtectedStimuliError):
        generate(with_method("x / 4, x * 3 / 4"), out, protected=protected)


def test_an_interrupted_run_keeps_its_finished_items(design, out, fresh):
    def interrupt(done, total, item):
        if done == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        generate(design, out, progress=interrupt)
    assert not [*out.rglob("*.wav"), *out.glob("manifest.json")]
    assert len(generate(design, out).reused) == 2
    assert contents(out) == fresh(design)


def process_of(job):
    return os.getpid()


@pytest.mark.slow
def test_only_long_work_moves_to_processes(design, monkeypatch):
    jobs = [Job(plan) for plan in plan_items(design.in_full(), Survey())]
    monkeypatch.setattr(joblib, "effective_n_jobs", lambda count: 2)
    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", 10**6)
    assert set(workers.work_through(process_of, jobs)) == {os.getpid()}
    monkeypatch.setattr(workers, "WORTH_PROCESSES_SECONDS", 0)
    first, *rest = workers.work_through(process_of, jobs)
    assert first == os.getpid() not in rest


def test_a_full_disk_gets_a_message_and_spoils_nothing(design, out, monkeypatch):
    def no_space(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    manifest = generate(design, out).manifest
    monkeypatch.setattr(os, "fsync", no_space)
    with pytest.raises(StimulusError, match="No space left"):
        generate(replace(design, seed=2), out)
    assert read_manifest(out) == manifest
    assert_consistent(out)


def test_two_runs_at_once_take_turns(design, out, fresh):
    waiting = threading.Event()
    other = replace(design, seed=2)
    with ThreadPoolExecutor(1) as pool:
        second = []

        def start_second(done, total, item):
            if done == 1:
                second.append(pool.submit(generate, other, out, progress=lambda *_: waiting.set()))
                assert waiting.wait(300)

        generate(design, out, progress=start_second)
        assert second[0].result().built == ITEMS
    assert contents(out) == fresh(other)


def kill_at_each_moment(design, folder):
    """Forks a run for each copy of the folder, killed before its nth change to the file system."""
    generate(design, f"{folder}-warm", jobs=1)  # or every child would fill the caches anew
    for moment in count():
        copy = shutil.copytree(folder, f"{folder}-killed-{moment}")
        if os.fork() == 0:
            sys.addaudithook(partial(kill_at, moment, count()))
            generate(design, copy, jobs=1)
            os._exit(0)
        if not os.WIFSIGNALED(status := os.wait()[1]):
            sys.exit(os.WEXITSTATUS(status))


def kill_at(moment, changes, event, arguments):
    writes = event == "open" and arguments[2] & os.O_WRONLY
    is_change = writes or event in ("os.rename", "os.remove", "os.rmdir", "os.mkdir")
    if is_change and next(changes) == moment:
        os.kill(os.getpid(), signal.SIGKILL)


@pytest.mark.skipif(sys.platform != "linux", reason="forks and kills")
def test_a_kill_at_any_moment_leaves_a_true_manifest_and_no_litter(design, out, fresh):
    old = replace(design, pairs=design.pairs[:1], gamma=(0.3,), tasks=("primary",), duration=0.1)
    old = replace(old, methods=choices("pca", "mdls"))
    new, third = replace(old, gamma=(0.5,)), replace(old, seed=3)
    generate(old, out)
    killer = forking.start(kill_at_each_moment, new, out)
    killer.join(900)
    assert killer.exitcode == 0
    copies = list(out.parent.glob("stimuli-killed-*"))
    assert len(copies) > 30
    expected = [(new, fresh(new)), (third, fresh(third))]
    seen = set()
    for copy in copies:
        assert_consistent(copy)
        seen.update(read_manifest(copy).items)
        for number, (following, files) in enumerate(expected):
            folder = Path(shutil.copytree(copy, f"{copy}-then-{number}"))
            generate(following, folder)
            assert contents(folder) == files
    assert seen == {"one_k2_g0.3", "one_k2_g0.5"}


@pytest.mark.skipif(os.name != "posix", reason="workers notice a lost parent only on POSIX")
def test_workers_end_with_a_killed_parent(design, out):
    script = """
import os, pickle, sys
from stimuli_gen.generation import generate
design, folder = pickle.load(sys.stdin.buffer)
generate(design, folder, jobs=2, progress=lambda done, *_: done and os.kill(os.getpid(), 9))
"""
    # The workers inherit the output pipes, so this returns only once they have ended.
    arguments = pickle.dumps((design, out))
    run = subprocess.run(
        [sys.executable, "-c", script], input=arguments, capture_output=True, timeout=600
    )
    assert run.returncode == -9
    assert len(generate(design, out).reused) == 1
