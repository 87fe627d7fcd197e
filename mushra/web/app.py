"""The app factory."""

import mimetypes
import secrets
from pathlib import Path

from flask import Flask

from mushra.errors import MushraError
from mushra.project import Progress, Project
from mushra.running.experiment import Experiment
from mushra.steps.media import media_problems
from mushra.web import admin, errors, headers, listener
from mushra.web.address import PublicAddress
from mushra.web.static_files import keeping_static_replies

MAX_REQUEST_BYTES = 1_000_000
MIN_SECRET_LENGTH = 12

# The Windows registry often calls scripts text/plain, which browsers refuse to run as modules.
mimetypes.add_type("text/javascript", ".js")
mimetypes.add_type("text/css", ".css")
mimetypes.add_type("image/svg+xml", ".svg")


def create_app(
    project: Project,
    *,
    secret: str | None = None,
    public_url: str | None = None,
    progress: Progress | None = None,
) -> Flask:
    """A WSGI app for a study, whose missing stimuli are generated first.

    `secret` opens the dashboard; a random one is in `app.config["ADMIN_SECRET"]` otherwise.
    `public_url` is where a reverse proxy shows the app, such as https://example.org/test/.
    """
    if secret is not None and len(secret) < MIN_SECRET_LENGTH:
        raise MushraError(
            f"The dashboard's secret needs {MIN_SECRET_LENGTH} characters or more. "
            "Choose a longer one, or leave it out for a random one."
        )
    address = PublicAddress.parse(public_url) if public_url else None
    app = listeners_app()
    app.config["ADMIN_SECRET"] = secret or secrets.token_urlsafe(24)
    app.config["PUBLIC_URL"] = address and address.url
    app.extensions["experiment"] = Experiment.start(project, progress)
    for problem in media_problems(project.file):
        app.logger.warning("%s", problem.describe(project.path))
    if address:
        app.wsgi_app = address.wrap(app.wsgi_app)  # type: ignore[method-assign, assignment]
    app.register_blueprint(admin.blueprint)
    return app


def listeners_app() -> Flask:
    """The listener's page and routes, which still need `app.extensions["experiment"]`."""
    app = Flask("mushra", template_folder=_bundled("templates"), static_folder=_bundled("static"))
    app.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    headers.register(app)
    errors.register(app)
    app.register_blueprint(listener.blueprint)
    app.wsgi_app = keeping_static_replies(app.wsgi_app)  # type: ignore[method-assign, assignment]
    return app


def _bundled(folder: str) -> Path:
    """The wheel carries the pages inside the package; a checkout has them beside it."""
    package = Path(__file__).resolve().parents[1]
    return package / folder if (package / folder).is_dir() else package.parent / folder
