"""The yardstick: one Flask route that inserts its body into SQLite, with a full sync.

It keeps one connection open, and runs on waitress as `mushra serve` adapts it.
"""

import json
import sqlite3
import threading
from pathlib import Path

import click
from flask import Flask, request

from mushra.web import server
from mushra.web.waitress_server import run_waitress


@click.command(context_settings={"ignore_unknown_options": True})
@click.argument("words", nargs=-1)
def main(words: tuple[str, ...]) -> None:
    """Takes the arguments of `mushra serve`, and keeps its database beside the study."""
    file = Path(words[1]).with_name("bare.sqlite3")
    database = sqlite3.connect(file, check_same_thread=False, isolation_level=None)
    database.executescript(
        "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; CREATE TABLE saves (step, body)"
    )
    lock = threading.Lock()
    app = Flask("bare")

    @app.put("/api/steps/<step>")
    def save(step: str) -> dict[str, bool]:
        body = json.dumps(request.get_json())
        with lock:
            database.execute("INSERT INTO saves VALUES (?, ?)", (step, body))
        return {"saved": True}

    listener = server.listen("127.0.0.1", 0)
    click.echo(f"Serving on {server.local_url(listener)}")
    run_waitress(app, listener)


if __name__ == "__main__":
    main()
