"""Work that a server does once, and that the tests would repeat for each of their many apps.

These patches hold in the tests' own process only. A real server (tests/servers.py) and the
installed package (tests/test_installed.py) run without them.
"""

from collections import defaultdict

import pytest
import soundfile
from flask import Flask
from jinja2 import FileSystemBytecodeCache
from sqlalchemy import create_engine
from werkzeug.routing import Rule


class _Statements(dict):
    """SQLAlchemy's compiled statements, without the first part of their key: the engine's own."""

    def get(self, key):
        return super().get(key[1:])

    def __setitem__(self, key, statement):
        super().__setitem__(key[1:], statement)


@pytest.fixture(scope="session", autouse=True)
def _compiled_once(tmp_path_factory):
    """Templates, the builders of URLs, and SQL."""
    templates = FileSystemBytecodeCache(str(tmp_path_factory.mktemp("templates")))
    builders, compile_builder = {}, Rule._compile_builder
    statements = defaultdict(_Statements)

    def builder(rule, append_unknown):
        key = (*rule._trace, repr(rule.defaults), append_unknown)
        if key not in builders:
            builders[key] = compile_builder(rule, append_unknown)
        return builders[key]

    def engine(url, **options):
        shared = {"compiled_cache": statements[url.drivername]}
        return create_engine(url, execution_options=shared, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Flask, "jinja_options", {"bytecode_cache": templates})
        patch.setattr(Rule, "_compile_builder", builder)
        patch.setattr("mushra.storage.database.create_engine", engine)
        yield


@pytest.fixture(scope="session", autouse=True)
def _audio_files_wait_for_no_disk():
    """soundfile's `flush` is an fsync, which it calls on closing each file that it wrote."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(soundfile.SoundFile, "flush", lambda file: None)
        yield
