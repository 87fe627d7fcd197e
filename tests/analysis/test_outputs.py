"""Outputs appear whole or not at all. `tests/mushra/cli/test_full_disk.py` fills a real disk."""

import errno
import sys

import pytest

from analysis.outputs import drafting_file, drafting_folder, write_together, write_whole

on_posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links and permission bits")


def texts_in(folder):
    files = (file for file in folder.rglob("*") if file.is_file())
    return {file.relative_to(folder).as_posix(): file.read_text() for file in files}


@pytest.mark.parametrize("error", [KeyboardInterrupt(), OSError(errno.ENOSPC, "No space")])
def test_a_failure_leaves_neither_files_nor_new_folders(tmp_path, error):
    target = tmp_path / "new/deep/a.csv"
    with pytest.raises(type(error)) as raised, drafting_file(target) as draft:
        draft.write_text("half")
        raise error
    assert list(tmp_path.iterdir()) == []
    assert getattr(raised.value, "filename", str(target)) == str(target)


def test_a_folder_loses_only_its_outdated_files(tmp_path):
    for name in ("again", "outdated", "mine"):
        (tmp_path / name).write_text("old")
    with drafting_folder(tmp_path, outdated=["again", "outdated", "absent"]) as drafts:
        (drafts / "figures").mkdir()
        (drafts / "figures/new").write_text("new")
        (drafts / "again").write_text("new")
    assert texts_in(tmp_path) == {"again": "new", "figures/new": "new", "mine": "old"}


def test_one_file_that_cannot_be_replaced_keeps_all_as_they_were(tmp_path):
    (tmp_path / "a").write_text("old")
    (tmp_path / "b").mkdir()
    with pytest.raises(OSError) as raised:
        write_together({tmp_path / "a": b"new", tmp_path / "b": b"new"})
    assert raised.value.filename == str(tmp_path / "b")
    assert texts_in(tmp_path) == {"a": "old"}


@on_posix
def test_a_link_and_a_private_files_permissions_stay(tmp_path):
    file, link = tmp_path / "ratings.csv", tmp_path / "link.csv"
    file.touch(0o600)
    link.symlink_to(file)
    write_whole(link, b"new")
    assert (link.is_symlink(), file.read_text()) == (True, "new")
    assert file.stat().st_mode & 0o777 == 0o600
