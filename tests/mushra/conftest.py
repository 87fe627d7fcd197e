import os
import subprocess
import sys

import pytest

from mushra.project import Project
from mushra.web import create_app
from tests.postgresql import Cluster, find_programs
from tests.studies import write_study


@pytest.fixture(scope="session")
def postgresql():
    programs = find_programs()
    if programs is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("PostgreSQL is not installed")
    with Cluster(programs) as cluster:
        yield cluster


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request):
    """What to give as `database`: None for the default SQLite file, or a new database's URL."""
    if request.param == "sqlite":
        return None
    return request.getfixturevalue("postgresql").new_database()


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=16m", "tmpfs", disk]
    if (
        sys.platform != "linux"
        or os.geteuid() != 0
        or subprocess.run(mount, check=False).returncode
    ):
        pytest.skip("filling a disk needs the right to mount a small one")
    yield disk
    subprocess.run(["umount", "--lazy", disk], check=True)


@pytest.fixture
def start_app(tmp_path):
    """Makes an app for tmp_path/study.yaml, which is written first unless it is there."""
    apps = []

    def start(database=None, public_url=None, **keys):
        study = tmp_path / "study.yaml"
        if not study.exists():
            write_study(tmp_path, **keys)
        apps.append(create_app(Project.open(study, database=database), public_url=public_url))
        apps[-1].project = apps[-1].extensions["experiment"].project
        apps[-1].database = apps[-1].extensions["experiment"].database
        return apps[-1]

    yield start
    for app in apps:
        app.database.close()
