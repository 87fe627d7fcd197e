"""Which release of the program made a report."""

from functools import cache
from importlib.metadata import PackageNotFoundError, version

PROGRAM = "MUSHRA Lab"


@cache
def program_version() -> str:
    """Return the installed version, or `unknown` for a copy of the code that is not installed."""
    try:
        return version("mushra-lab")
    except PackageNotFoundError:
        return "unknown"
