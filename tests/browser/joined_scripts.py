"""The listener's modules as one file. Fetching them singly is a third of a short test's time."""

import shutil
import subprocess
from functools import cache

from flask import Response, request

from tests.files import ROOT

ENTRY = "static/listener/main.js"


@cache
def _joined():
    """None without esbuild, which `make test` installs."""
    esbuild = shutil.which("esbuild", path=ROOT / "tests/lint/node_modules/.bin")
    return esbuild and subprocess.check_output([esbuild, ROOT / ENTRY, "--bundle", "--format=esm"])


def serve_joined_scripts(app):
    @app.before_request
    def instead_of_the_entry():
        if request.path == f"/{ENTRY}" and _joined():
            return Response(_joined(), mimetype="text/javascript")
        return None
