"""The package installed elsewhere than here: on its oldest libraries, or in Windows' Python."""

import os
import shutil
import subprocess
import sys
from dataclasses import dataclass

import pytest

from tests.files import ROOT
from tests.install_programs import apt_install

# Far above what any command needs. A library that hangs then fails its test.
PATIENCE = 400
WINDOWS_PYTHON = "3.11"
LINKER = "x86_64-w64-mingw32-ld"
WINE_NEEDS = {"wine": ["wine64", "wine"], LINKER: ["binutils-mingw-w64-x86-64"]}
# Under Wine 8, Python does not start if one of its streams is a file, as a server's log is.
WINE = ("bash", "-o", "pipefail", "-c", 'wine "$@" </dev/null 2>&1 | cat', "wine")


@dataclass(frozen=True)
class Environment:
    python: tuple[str, ...]

    @property
    def program(self):
        return (*self.python, "-m", "mushra")

    def mushra(self, *arguments, cwd):
        return run(*self.program, *arguments, cwd=cwd)


def run(*command, cwd):
    done = subprocess.run(
        list(map(str, command)),
        cwd=cwd,
        capture_output=True,
        text=True,
        errors="replace",
        timeout=PATIENCE,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


def uv(*arguments, cwd):
    return run(sys.executable, "-m", "uv", "--no-config", *arguments, cwd=cwd)


def with_lowest_versions(folder):
    """Every library that pyproject.toml names, at the oldest version that it allows."""
    uv("venv", "--python", sys.executable, "environment", cwd=folder)
    python = folder / "environment/bin/python"
    # Taken as a file of requirements, its dependencies count as direct ones.
    requirements = ["-r", ROOT / "pyproject.toml", "--extra", "av", "--extra", "sofa"]
    lowest = ["--resolution", "lowest-direct", "--only-binary", ":all:"]
    uv("pip", "install", "--python", python, *lowest, *requirements, cwd=folder)
    uv("pip", "install", "--python", python, "--no-deps", _wheel(folder), cwd=folder)
    return Environment((str(python),))


def on_windows(folder, monkeypatch):
    """Conda-forge's Windows Python with the Windows wheels, under Wine."""
    for program, packages in WINE_NEEDS.items():
        if not (shutil.which(program) or all(map(apt_install, packages))):
            pytest.fail(f"Install {program}. On Debian it comes with {' and '.join(packages)}.")
    if not shutil.which("micromamba"):
        pytest.fail("Put micromamba on the PATH. It fetches Python for Windows from conda-forge.")
    monkeypatch.setenv("WINEPREFIX", str(folder / "wine"))
    monkeypatch.setenv("WINEDEBUG", "-all")
    # Wine's own C library lacks functions that NumPy calls. Conda's Python brings Microsoft's.
    monkeypatch.setenv("WINEDLLOVERRIDES", "ucrtbase=n,b")
    # Under Wine 8 every process pool hangs on its wake-up pipe, even the standard library's.
    monkeypatch.setenv("JOBLIB_MULTIPROCESSING", "0")
    monkeypatch.delenv("MUSHRA_CACHE", raising=False)
    home = folder / "python"
    where = ["--platform", "win-64", "--prefix", home, "--channel", "conda-forge"]
    run("micromamba", "create", "--yes", *where, f"python={WINDOWS_PYTHON}", cwd=folder)
    shutil.rmtree(home / "lib", ignore_errors=True)  # Windows would confuse it with Lib
    platform = ["--python-platform", "windows", "--python-version", WINDOWS_PYTHON]
    target = ["--python", sys.executable, "--target", home / "Lib/site-packages"]
    uv("pip", "install", *platform, *target, f"{_wheel(folder)}[av,sofa]", cwd=folder)
    monkeypatch.setenv("WINEPATH", f"Z:{home / 'Library/bin'}".replace(os.sep, "\\"))
    _add_random_numbers_library(home)
    return Environment((*WINE, str(home / "python.exe")))


def _add_random_numbers_library(home):
    """Wheels written in Rust call ProcessPrng, which Wine 8 has only under an older name."""
    exports = "LIBRARY bcryptprimitives.dll\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
    (home / "forward.def").write_text(exports)
    run(LINKER, "--shared", "--entry", 0, "-o", "bcryptprimitives.dll", "forward.def", cwd=home)


def _wheel(folder):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder]
    run(*build, ROOT, cwd=folder)
    return next(folder.glob("*.whl"))
