"""Compressed audio: exact, blind, encoded once, and only for those who ask."""

import io
import lzma
import shutil
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import soundfile

from mushra.steps import catalogue, compression, waiting
from tests import servers
from tests.scripted import Listener
from tests.servers import PATIENCE, Server
from tests.studies import RATE, edit_study, tone, write_study

FLAC = {"Accept": "audio/flac"}


def urls_of(step):
    return [step["reference"], *(each["url"] for each in step["stimuli"])]


def fetch(listener, **headers):
    return [listener.request("GET", url, **headers) for url in urls_of(listener.next())]


def samples_of(reply):
    return soundfile.read(io.BytesIO(reply.data), dtype="int32")[0]


def assert_exact(listener):
    for flac, wav in zip(fetch(listener, **FLAC), fetch(listener), strict=True):
        assert (flac.data[:4], wav.data[:4]) == (b"fLaC", b"RIFF")
        assert np.array_equal(samples_of(flac), samples_of(wav))


@pytest.fixture
def encodings(monkeypatch):
    """The WAV files that have been encoded."""
    done, encode = [], compression._encode
    monkeypatch.setattr(compression, "_encode", lambda *files: done.append(encode(*files)))
    return done


def test_only_who_names_flac_gets_it(start_app):
    listener = Listener(start_app()).start()
    url = listener.next()["reference"]
    wav = listener.request("GET", url)
    for accept in ["*/*", "audio/*", "audio/flac;q=0", "audio/wav, audio/flac;q=0.5", "?;q=x"]:
        assert listener.request("GET", url, Accept=accept).data == wav.data
    for accept in ["audio/flac", "audio/flac, audio/wav;q=0.5", "Audio/FLAC, */*"]:
        reply = listener.request("GET", url, Accept=accept)
        assert reply.headers["Content-Type"] == "audio/flac"
        assert len(reply.data) < 0.6 * len(wav.data)
    assert "Accept" in wav.headers["Vary"]


@pytest.mark.parametrize("seconds", [3, 1.5], ids=["equal lengths", "own lengths"])
def test_a_trials_replies_are_exact_and_alike(start_app, tmp_path, seconds):
    """Among them are noise, a loop that deflates well, a 24-bit anchor and the reference twice."""
    keys = {"anchors": ["lowpass-3500"], "audio": {"lengths": "own"}}
    write_study(tmp_path, item_names=["one"], seconds=3, **keys)
    loop = np.tile(tone(300)[:1024], (round(seconds * RATE) // 1024 + 1, 1))
    soundfile.write(tmp_path / "audio/0-1.wav", loop[: round(seconds * RATE)], RATE, "PCM_16")
    noise = np.random.default_rng(1).uniform(-0.5, 0.5, (3 * RATE, 2))
    soundfile.write(tmp_path / "audio/0-2.wav", noise, RATE, "PCM_24")
    listener = Listener(start_app()).start()
    assert_exact(listener)
    replies = fetch(listener, **FLAC)
    assert len({str(reply.headers) for reply in replies}) == 1
    assert len({reply.data for reply in replies}) == len(replies) == 5
    assert len({len(reply.data) for reply in replies}) == 1
    # RFC 9639, section 8.2: the header's bytes 22 to 25 hold the length, and a frame follows it.
    assert len({reply.data[:22] + reply.data[26:44] for reply in replies}) == 1
    assert replies[0].data[42:44] == b"\xff\xf8"
    for level in (1, 9):
        deflated = [len(zlib.compress(reply.data, level)) for reply in replies]
        assert max(deflated) / min(deflated) < 1.01
    assert [reply.data for reply in fetch(listener, **FLAC)] == [reply.data for reply in replies]


def test_an_item_is_encoded_whole_and_once_by_all_servers_together(start_app, encodings):
    apps = [start_app(), start_app()]
    stimuli = apps[0].project.stimuli_folder
    before = {file: file.stat().st_mtime_ns for file in [stimuli, *stimuli.rglob("*")]}
    first = Listener(apps[0]).start()
    assert encodings == []
    first.request("GET", first.next()["reference"], **FLAC)
    assert len(encodings) == 3
    first.advance()
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(assert_exact, [Listener(app, first.token) for app in apps * 2]))
    assert len(encodings) == 6
    assert before == {file: file.stat().st_mtime_ns for file in [stimuli, *stimuli.rglob("*")]}


@pytest.mark.parametrize("workers", [1, 2])
def test_a_real_server_sends_long_padding_whole_to_many_at_once(tmp_path, workers):
    """Beside near silence, the padding takes several blocks, which a server reads in parts."""
    study = write_study(tmp_path, item_names=["one"], seconds=20)
    soundfile.write(tmp_path / "audio/0-1.wav", tone(300, 20) / 1000, RATE, "PCM_16")
    with Server(study, "--workers", workers) as server, ThreadPoolExecutor(4) as pool:
        listener = Listener(server.url).start()
        first, *others = pool.map(lambda _: [r.data for r in fetch(listener, **FLAC)], range(4))
        assert_exact(listener)
    assert all(other == first for other in others)
    deflated = [len(lzma.compress(data, preset=1)) for data in first]
    assert max(deflated) / min(deflated) < 1.03


def test_copies_that_are_lost_damaged_or_outdated_are_replaced(start_app, tmp_path):
    app = start_app(item_names=["one"])
    listener, cache = Listener(app).start(), app.project.workdir / "flac-cache"
    assert_exact(listener)
    shutil.rmtree(cache)
    assert_exact(listener)
    for file in cache.glob("*.flac"):
        file.write_bytes(file.read_bytes()[:-100])
    assert_exact(Listener(start_app()).start())
    edit_study(
        tmp_path / "study.yaml", lambda study: study["items"]["one"]["conditions"].pop("aac")
    )
    soundfile.write(tmp_path / "audio/0-1.wav", tone(900), RATE, "PCM_16")
    assert_exact(Listener(start_app()).start())
    assert len(list(cache.glob("*.flac"))) == 2


def swap(first, second):
    spare = first.rename(first.with_suffix(".spare"))
    second.rename(first)
    spare.rename(second)


def overwrite(first, second):
    shutil.copyfile(first, second)


def flip_a_bit(first, _):
    content = bytearray(first.read_bytes())
    content[len(content) // 2] ^= 1
    first.write_bytes(content)


def empty(first, _):
    first.write_bytes(b"")


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("mishap", [swap, overwrite, flip_a_bit, empty])
def test_no_copy_is_sent_as_another_sound(start_app, mishap, restart):
    app = start_app(item_names=["one"])
    listener = Listener(app).start()
    assert_exact(listener)
    mishap(*sorted((app.project.workdir / "flac-cache").glob("*.flac"))[:2])
    assert_exact(Listener(start_app(), listener.token) if restart else listener)


def test_the_level_sound_is_not_copied_from_a_changed_stimulus(start_app):
    app = start_app(item_names=["one"], level=True)
    [reference] = app.project.stimuli_folder.rglob("reference-*.wav")
    [other] = app.project.stimuli_folder.rglob("opus-*.wav")
    shutil.copyfile(other, reference)
    listener = Listener(app).start()
    for headers in (FLAC, {}):
        assert listener.request("GET", listener.next()["url"], **headers).status == 503


def test_a_restart_neither_encodes_nor_deflates_again(start_app, encodings, monkeypatch):
    listener = Listener(start_app()).start()
    before = [reply.data for reply in fetch(listener, **FLAC)]
    monkeypatch.setattr(compression, "zlib", None)
    after = [reply.data for reply in fetch(Listener(start_app(), listener.token), **FLAC)]
    assert (after, len(encodings)) == (before, 3)


@pytest.mark.parametrize(
    ("module", "slow_work", "headers"),
    [(compression, "_encode", FLAC), (catalogue, "file_hash", {})],
    ids=["FLAC", "WAV"],
)
def test_only_those_who_need_a_large_item_wait_for_it(
    start_app, monkeypatch, module, slow_work, headers
):
    has_begun, may_end, work = threading.Event(), threading.Event(), getattr(module, slow_work)

    def held(file, *others):
        if file.parent.name == "one":
            has_begun.set()
            assert may_end.wait(PATIENCE)
        return work(file, *others)

    app = start_app(order="fixed")
    monkeypatch.setattr(waiting, "LARGE_BYTES", 1000)
    monkeypatch.setattr(module, slow_work, held)
    port, url = servers.listen()
    with servers.serving(app, port), ThreadPoolExecutor(40) as pool:
        listener = Listener(url).start()
        step = listener.next()
        try:
            waiters = [
                pool.submit(listener.request, "GET", each, **headers) for each in urls_of(step) * 10
            ]
            assert has_begun.wait(PATIENCE)
            newcomer = Listener(url).start()
            assert newcomer.request("GET", "/static/favicon.svg").status == 200
            newcomer.advance()
            assert_exact(newcomer)
            assert not any(waiter.done() for waiter in waiters)
        finally:
            may_end.set()
        assert {waiter.result().status for waiter in waiters} == {200}


def test_all_get_wav_where_no_copy_can_be_kept(start_app, caplog):
    app = start_app()
    (app.project.workdir / "flac-cache").write_text("in the way")
    listener = Listener(app).start()
    assert fetch(listener, **FLAC) == fetch(listener)
    assert caplog.text.count("sent as WAV") == 1


@pytest.mark.parametrize("level", [True, {"file": "audio/1-2.wav"}])
def test_the_first_page_names_all_audio_up_to_the_first_trials(start_app, level):
    question = {"name": "age", "type": "number", "required": False}
    keys = {"consent": "May we?", "questions": [question], "headphone_check": {"attempts": 3}}
    listener = Listener(start_app(level=level, **keys)).start()
    ahead, needed = listener.next()["preload"], []
    while (step := listener.next())["kind"] != "mushra":
        answer = {"answers": {}} if step["kind"] == "questions" else listener.answer(step)
        if step["kind"] == "level":
            needed.append(step["url"])
            flac = listener.request("GET", step["url"], **FLAC)
            assert flac.data[:4] == b"fLaC"
            assert np.array_equal(
                samples_of(flac), samples_of(listener.request("GET", step["url"]))
            )
        if step["kind"] == "headphones":
            needed += [each["url"] for each in step["trials"]]
            answer = {"answers": listener.bursts_by_ear(step)}
        assert listener.save(step, answer).status == 200
    assert sorted(ahead) == sorted(needed + urls_of(step))
    assert len(step["preload"]) == 4
