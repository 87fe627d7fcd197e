"""A throw-away PostgreSQL cluster on loopback."""

import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path


def find_programs():
    """The folder with initdb and pg_ctl, which Debian keeps off the PATH."""
    if initdb := shutil.which("initdb"):
        return Path(initdb).resolve().parent
    installed = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    return installed[-1].parent if installed else None


def find_pgbouncer():
    return shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    def __init__(self, programs, *, durable=False):
        self.durable = durable
        self.programs = programs
        self.folder = Path(tempfile.mkdtemp(prefix="mushra-postgresql-"))
        # PostgreSQL refuses to run as root.
        self.user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
        self.port = _free_port()

    def __enter__(self):
        if self.user:
            shutil.chown(self.folder, self.user)
        options = ["--username=mushra", "--auth=trust", "--encoding=UTF8", "--no-locale"]
        self._run("initdb", "--pgdata=data", "--no-sync", *options)
        self.start()
        return self

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def start(self):
        options = f"-p {self.port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        if not self.durable:
            options += " -c fsync=off"  # which only a crash of the whole machine would show
        self._run("pg_ctl", "start", "-D", "data", "-w", "-t", "120", "-l", "log", "-o", options)

    def crash(self):
        """Stops without a checkpoint, so that the next start has to recover from the log."""
        self._run("pg_ctl", "stop", "-D", "data", "-w", "-m", "immediate")

    def new_database(self, encoding="UTF8"):
        import psycopg

        name = f"study_{secrets.token_hex(4)}"
        root = f"postgresql://mushra@127.0.0.1:{self.port}"
        with psycopg.connect(f"{root}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name} ENCODING '{encoding}' TEMPLATE template0")
        return f"{root}/{name}"

    @contextmanager
    def behind_pgbouncer(self, url):
        """The URL of a pool that gives each transaction whichever of two sessions is free."""
        port, settings = _free_port(), self.folder / "pgbouncer.ini"
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={self.port} user=mushra\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
            "auth_type = any\npool_mode = transaction\ndefault_pool_size = 2\n"
        )
        command = [find_pgbouncer(), settings]
        with subprocess.Popen(command, user=self.user, stderr=subprocess.PIPE, text=True) as pool:
            try:
                assert any("process up" in line for line in pool.stderr)
                yield url.replace(f":{self.port}/", f":{port}/")
            finally:
                pool.kill()

    def _run(self, program, *arguments):
        done = subprocess.run(
            [self.programs / program, *arguments],
            cwd=self.folder,
            user=self.user,
            capture_output=True,
            text=True,
            check=False,
        )
        assert done.returncode == 0, done.stdout + done.stderr
