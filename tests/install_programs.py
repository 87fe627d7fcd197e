"""Installs what the tests need and pip cannot supply. Arguments name some of INSTALLERS."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from tests.browser.engines import NEEDS, missing_packages
from tests.postgresql import find_pgbouncer, find_programs

# The pages must fit in both: one of the widest fonts that a system may choose, and a narrow one.
FONTS = {"DejaVu Sans": "fonts-dejavu-core", "Liberation Sans": "fonts-liberation"}
KEMAR = Path("/usr/share/libmysofa/MIT_KEMAR_normal_pinna.sofa")


def apt_install(package):
    """False where there is no apt, no right to use it without a password, or no such package."""
    if shutil.which("apt-get") is None or (os.geteuid() != 0 and shutil.which("sudo") is None):
        return False
    apt = ["env", "DEBIAN_FRONTEND=noninteractive", "apt-get", "-qq"]
    if os.geteuid() != 0:
        apt = ["sudo", "--non-interactive", *apt]
    print(f"Installing {package}", flush=True)
    subprocess.run([*apt, "update"], check=False)
    install = [*apt, "install", "-y", "--no-install-recommends", package]
    return subprocess.run(install, check=False).returncode == 0


def chromium():
    if os.environ.get("MUSHRA_CHROMIUM"):
        return
    names = ("chromium-headless-shell", "chromium")
    if not any(shutil.which(name) or apt_install(name) for name in names):
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


def engines():
    for name in NEEDS:
        for package in missing_packages(name):
            if not apt_install(package):
                print(f"{package} could not be installed. The tests in {name} need it.")
                break


def fonts():
    for family, package in FONTS.items():
        found = shutil.which("fc-list") and subprocess.check_output(["fc-list", family])
        if not (found or apt_install(package)):
            print(f"Install the font {family} if it is missing: the pages are tested in it.")


def node():
    if not (shutil.which("npm") or apt_install("npm")):
        sys.exit("ESLint needs Node.js 18.18 or newer, with npm. Install it, then try again.")


def postgresql():
    if find_programs() is None and not apt_install("postgresql"):
        print("PostgreSQL could not be installed. Put its initdb on the PATH to run its tests.")
    if find_pgbouncer() is None and not apt_install("pgbouncer"):
        print("PgBouncer could not be installed. Put it on the PATH to run its test.")


def sofa():
    if not (KEMAR.exists() or apt_install("libmysofa1")):
        print(f"Install libmysofa1 to test with a measured head: it has {KEMAR}.")


INSTALLERS = {
    "chromium": chromium,
    "engines": engines,
    "fonts": fonts,
    "node": node,
    "postgresql": postgresql,
    "sofa": sofa,
}

if __name__ == "__main__":
    for name in sys.argv[1:] or INSTALLERS:
        INSTALLERS[name]()
