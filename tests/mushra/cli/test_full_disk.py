"""Whatever room a disk has left, a command writes its output whole, or changes nothing."""

import io
import json
import shutil

import pytest
import soundfile

from tests.mushra.commands import mushra
from tests.mushra.released import copy_study
from tests.scripted import Listener
from tests.studies import tone, write_study

PAGE = 4096
# {in} is on a disk with room, and {out} on the small one.
COMMANDS = {
    "export": "export {in}/kinds/study.yaml --out {out}/ratings.csv",
    "export xlsx": "export {in}/kinds/study.yaml --out {out}/ratings.xlsx",
    "export several": "export {in}/kinds/study.yaml --format webmushra --out {out}/results",
    "analyze": "analyze {in}/pae/study.yaml --out {out}/report",
    "evaluate": "evaluate {in}/pae/study.yaml --out {out}/measured",
    "extract": "extract {in}/song.wav --method pca --primary {out}/p.flac --ambient {out}/a.wav",
    "inputs": "generate {in}/pae/study.yaml --inputs {out}/inputs",
    "plan": "plan --difference 10 --listeners 12 --items 8 --out {out}/plan.csv",
    "backup": "backup {in}/kinds/study.yaml --out {out}/backups/copy.sqlite3",
    "init": "init {out}/new",
    "import": "import {in}/config.yaml --root {in} --out {out}/imported/study.yaml",
    "phrases": "phrases sv --po {out}/sv.po",
}
NEVER_OVERWRITING = {"backup", "init", "import", "phrases"}


def files_in(disk):
    found = (file for file in disk.rglob("*") if file.is_file() and file.name != "filler")
    return {file: file.read_bytes() for file in found if file.suffix != ".lock"}


def leave_free(disk, size):
    filler = disk / "filler"
    filler.unlink(missing_ok=True)
    filler.write_bytes(bytes(max(shutil.disk_usage(disk).free - size, 0)))


def assert_refused_plainly(done):
    assert done.exit_code == 1, done.output
    assert "space" in done.output or "room" in done.output
    assert ".unfinished" not in done.output


@pytest.mark.parametrize("name", COMMANDS)
def test_an_output_is_whole_or_as_it_was(name, tmp_path, small_disk, blank_figures):
    copy_study("format_2", tmp_path / "kinds")
    copy_study("format_2_scenes", tmp_path / "pae")
    soundfile.write(tmp_path / "song.wav", tone(300), 16000)
    page = {"type": "mushra", "id": "a", "reference": "song.wav", "stimuli": {"x": "song.wav"}}
    (tmp_path / "config.yaml").write_text(json.dumps({"testname": "Old", "pages": [page]}))
    command = [
        word.format(**{"in": tmp_path, "out": small_disk}) for word in COMMANDS[name].split()
    ]
    assert mushra(*command).exit_code == 0
    written = files_in(small_disk)
    for file in written:
        if name in NEVER_OVERWRITING:
            file.unlink()
        else:
            file.write_bytes(b"earlier")

    before = files_in(small_disk)
    pages = sum(-(-len(content) // PAGE) for content in written.values())
    for free in sorted({0, pages // 2, pages - 1}):
        leave_free(small_disk, free * PAGE)
        assert_refused_plainly(mushra(*command))
        assert files_in(small_disk) == before, free
    (small_disk / "filler").unlink()
    assert mushra(*command).exit_code == 0
    assert files_in(small_disk).keys() == written.keys()


@pytest.mark.parametrize("command", [["simulate", "--listeners", 30], ["invite", "--count", 5000]])
def test_a_database_is_whole_or_as_it_was(command, tmp_path, small_disk, blank_figures):
    study = write_study(tmp_path, recruiting={"access": "invitation"})
    command = [command[0], study, *command[1:], "--workdir", small_disk]
    assert mushra(*command).exit_code == 0
    before = files_in(small_disk)
    for free in (0, 20 * PAGE):
        leave_free(small_disk, free)
        done = mushra(*command)
        assert_refused_plainly(done)
        assert "invitation=" not in done.output
        after = files_in(small_disk)
        assert {file: after[file] for file in before} == before


def test_audio_stays_exact_however_little_room_its_copies_have(tmp_path, small_disk, start_app):
    write_study(tmp_path, item_names=["one"], seconds=0.6)
    (tmp_path / "flac-cache").symlink_to(small_disk)
    listener, kinds = Listener(start_app()).start(), set()
    url = listener.next()["reference"]
    expected = listener.hear(url)[0]
    for pages in range(0, 26):
        for file in small_disk.glob("*.flac"):
            file.unlink()
        leave_free(small_disk, pages * PAGE)
        reply = Listener(start_app(), listener.token).request("GET", url, Accept="audio/flac")
        assert (soundfile.read(io.BytesIO(reply.data))[0] == expected).all()
        kinds.add(reply.headers["Content-Type"])
    assert kinds == {"audio/wav", "audio/flac"}
