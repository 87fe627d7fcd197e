"""Users' own methods: from a function, a Python file or an installed package."""

import inspect
import marshal
import sys
from collections.abc import Callable
from functools import cache, partial
from hashlib import sha256
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any

from stimuli_gen.methods.base import Method, describe_failure
from stimuli_gen.methods.parameters import ParameterError, suggestion
from stimuli_gen.methods.waveform_method import WaveformMethod

ENTRY_POINT_GROUP = "mushra_lab.methods"

# The names in `sys.modules` when a folder's first file was run.
_imported_before: dict[Path, set[str]] = {}
_added_to_path: list[str] = []


def as_method(function: object, name: str) -> Method:
    if isinstance(function, Method):
        return function
    try:
        inspect.signature(function).bind_partial("mixture", "rate")  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise ParameterError(
            f"{name} is not a method. Write a function(mixture, rate) that returns "
            "(primary, ambient)."
        ) from None
    assert callable(function)
    return WaveformMethod(function)


@cache
def installed() -> dict[str, EntryPoint]:
    return {entry.name: entry for entry in entry_points(group=ENTRY_POINT_GROUP)}


def from_entry_point(entry: EntryPoint) -> Method:
    try:
        function = entry.load()
    except Exception as error:
        raise ParameterError(
            f"The installed method {entry.name} ({entry.value}) does not load: {error}. "
            "Reinstall or remove its package."
        ) from error
    return as_method(function, entry.value)


def names_file(name: str) -> bool:
    return name.lower().endswith(".py") or name.rpartition(":")[0].lower().endswith(".py")


def from_file(name: str) -> Method:
    """The method that `path/to/file.py:function` names."""
    if name.lower().endswith(".py"):
        raise ParameterError(f"{name}: name the function too, as in {name}:my_method.")
    return as_method(load_function(name), name)


def load_function(name: str) -> Any:
    """Return what `path/to/file.py:function` names."""
    file, _, function = name.rpartition(":")
    try:
        source = Path(file).read_bytes()
    except OSError as error:
        raise ParameterError(f"{file}: {error.strerror}. Check the method's path.") from error
    module = _module(Path(file).resolve(), source)
    if not hasattr(module, function):
        defined = (
            key
            for key, value in vars(module).items()
            if isinstance(value, Method) or getattr(value, "__module__", "") == module.__name__
        )
        hint = suggestion(function, defined, "It defines")
        raise ParameterError(f"{file} has no function {function!r}. {hint}")
    return getattr(module, function)


def forget_files() -> None:
    """Let each file run again when it is next needed, as what it reads may have changed.

    That goes for the modules beside it too, if they were imported after it.
    """
    _module.cache_clear()
    while _added_to_path:  # or the next study would import this one's modules
        if (entry := _added_to_path.pop()) in sys.path:
            sys.path.remove(entry)
    while _imported_before:
        folder, earlier = _imported_before.popitem()
        packages = {name.partition(".")[0] for name in sys.modules.keys() - earlier} - earlier
        beside = {name for name in packages if _is_beside(sys.modules.get(name), name, folder)}
        for name in [name for name in sys.modules if name.partition(".")[0] in beside]:
            del sys.modules[name]


def _is_beside(module: ModuleType | None, name: str, folder: Path) -> bool:
    """Tell whether a top-level module or package comes from `folder` itself."""
    spec = getattr(module, "__spec__", None)
    places = [spec.origin, *(spec.submodule_search_locations or ())] if spec else []
    return str(folder / f"{name}.py") in places or str(folder / name) in places


@cache
def _module(path: Path, source: bytes) -> ModuleType:
    """Run a file once for each version of its text, leaving no bytecode beside it."""
    module = ModuleType(f"_method_{sha256(source).hexdigest()[:16]}")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # Dataclasses look their module up there.
    _imported_before.setdefault(path.parent, set(sys.modules))
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))  # so that it can import the files beside it
        _added_to_path.append(str(path.parent))
    try:
        exec(compile(source, path, "exec"), vars(module))
    except SystemExit as error:
        raise ParameterError(
            f'{path} ends the program when it is run. Put that under if __name__ == "__main__":'
        ) from error
    except Exception as error:
        raise ParameterError(f"{path} does not run: {describe_failure(error)}") from error
    return module


def source_hash(function: Callable[..., Any]) -> str:
    """A hash of the function's name and file, helpers included, and of values bound to it."""
    bound: list[object] = []
    while isinstance(function, partial):
        bound += [*function.args, *function.keywords.items()]
        function = function.func
    function = inspect.unwrap(function)
    if not hasattr(function, "__code__"):
        bound += getattr(function, "__dict__", {}).items()
        function = type(function).__call__
    cells = (cell.cell_contents for cell in getattr(function, "__closure__", None) or ())
    # Other objects print their address, which differs from run to run.
    bound += [value for value in cells if isinstance(value, int | float | str | tuple)]
    code = getattr(function, "__code__", None)
    if code and Path(code.co_filename).is_file():
        text = Path(code.co_filename).read_bytes()
    else:
        text = marshal.dumps(code)
    return sha256(text + f"{function.__qualname__}{bound}".encode()).hexdigest()
