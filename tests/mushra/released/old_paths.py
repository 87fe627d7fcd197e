"""Imports every module path of the releases, and prints what happens as JSON.

`python -m tests.mushra.released.old_paths` also shows the top-level names that a path has lost.
Only documented names are promised, so no test fails on the others.
"""

import json
import warnings
from importlib import import_module

from tests.mushra.released import HERE


def released_names():
    """The public top-level names of each module."""
    return json.loads((HERE / "modules_0_1_0.json").read_text())


def try_import(path, names):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            module = import_module(path)
        except ImportError as error:
            return {"error": str(error)}
        said = [str(each.message) for each in caught if each.category is DeprecationWarning]
        found = {"warnings": said, "lost": [name for name in names if not hasattr(module, name)]}
    return {key: value for key, value in found.items() if value}


if __name__ == "__main__":
    outcomes = {path: try_import(path, names) for path, names in released_names().items()}
    print(json.dumps({path: outcome for path, outcome in outcomes.items() if outcome}, indent=1))
