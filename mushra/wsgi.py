"""The app for a WSGI server of your own: `gunicorn 'mushra.wsgi:create()'`."""

import gc
import os

from flask import Flask

from mushra.errors import MushraError
from mushra.project import Project
from mushra.project.workdir import mark_as_served
from mushra.web import create_app


def create() -> Flask:
    """Configured by MUSHRA_STUDY, _SECRET, _DATABASE, _WORKDIR and _PUBLIC_URL."""
    # A random secret would differ from worker to worker.
    if missing := [name for name in ("MUSHRA_STUDY", "MUSHRA_SECRET") if not os.getenv(name)]:
        raise MushraError(f"Set {' and '.join(missing)} in the environment.")
    project = Project.open(
        os.environ["MUSHRA_STUDY"],
        workdir=os.getenv("MUSHRA_WORKDIR"),
        database=os.getenv("MUSHRA_DATABASE"),
    )
    app = create_app(
        project, secret=os.environ["MUSHRA_SECRET"], public_url=os.getenv("MUSHRA_PUBLIC_URL")
    )
    app.extensions["experiment"].database.close()  # in case the server forks after loading
    gc.freeze()  # or a fork could free an FFmpeg decoder, and wait for its threads for ever
    mark_as_served(project.workdir, project.path)
    return app
