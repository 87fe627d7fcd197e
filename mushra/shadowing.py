"""Stops early where a user's own file has the name of one of our packages."""

from importlib.util import find_spec
from pathlib import Path

_SIBLING_PACKAGES = ("analysis", "stimuli_gen")


def refuse_shadowed_packages() -> None:
    """Name the file, before an import runs it and then fails for a reason that says nothing."""
    installed_in = Path(__file__).resolve().parents[1]
    for package in _SIBLING_PACKAGES:
        spec = find_spec(package)
        if spec is None or spec.origin is None:
            continue
        found = Path(spec.origin)
        if found.resolve().parent == installed_in / package:
            continue
        culprit = found.parent if found.name == "__init__.py" else found
        raise ImportError(
            f"{culprit} hides MUSHRA Lab's package `{package}`, since Python finds it first. "
            f"Rename it, for example to my_{culprit.name}.",
            name=package,
        )
