"""A method's parameters, read from its signature, and the check of a user's values."""

import inspect
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from math import inf, isfinite
from numbers import Integral, Real
from typing import Annotated, Any, Literal, get_args, get_origin

from stimuli_gen.errors import StimulusError

REQUIRED = inspect.Parameter.empty
NumberOrAuto = float | Literal["auto"]


class ParameterError(StimulusError):
    """A wrong parameter, named by `parameter`, or a wrong method (`parameter` is None)."""

    def __init__(self, message: str, parameter: str | None = None) -> None:
        super().__init__(message)
        self.parameter = parameter


@dataclass(frozen=True)
class Between:
    """Inclusive limits, as in `beta: Annotated[float, Between(0, 1)] = 0.5`."""

    low: float
    high: float = inf


@dataclass(frozen=True)
class Parameter:
    name: str
    annotation: Any
    default: Any

    def checked(self, value: Any, method: str) -> Any:
        """The value in the parameter's own type; a type not known here takes any value."""
        kind, limits = self.annotation, Between(-inf)
        if get_origin(kind) is Annotated:
            kind, *notes = get_args(kind)
            limits = next((note for note in notes if isinstance(note, Between)), limits)
        if value is None and self.default is None:
            return None
        kind = {int | None: int, float | None: float}.get(kind, kind)
        automatic = kind == NumberOrAuto
        if automatic and isinstance(value, str) and value == "auto":
            return value
        if kind in (int, float) or automatic:
            kind = int if kind is int else float
            wanted = ("a whole number" if kind is int else "a number") + _in_words(limits)
            wanted = f"auto or {wanted}" if automatic else wanted
            if _is_number(value, kind) and limits.low <= value <= limits.high:
                return kind(value)
        elif kind is bool or get_origin(kind) is Literal:
            choices = get_args(kind) or (True, False)
            wanted = " or ".join(str(c).lower() if kind is bool else str(c) for c in choices)
            if value in choices:
                return value
        else:
            return value
        raise ParameterError(f"{method}: {self.name} must be {wanted}, not {value!r}.", self.name)


def _is_number(value: Any, kind: type) -> bool:
    if isinstance(value, bool) or not isinstance(value, Real):
        return False
    if isinstance(value, Integral):
        return int(value).bit_length() <= 128
    return isfinite(value) and (kind is float or float(value).is_integer())


def _in_words(limits: Between) -> str:
    if limits.high < inf:
        return f" from {limits.low} to {limits.high}"
    return f" of {limits.low} or more" if limits.low > -inf else ""


def parameters_of(function: Callable[..., Any], inputs: int) -> dict[str, Parameter]:
    """The named parameters that follow a function's first `inputs`."""
    try:
        signature = inspect.signature(function, eval_str=True)
    except NameError:  # Annotations that only a type checker can resolve.
        signature = inspect.signature(function)
    return {
        p.name: Parameter(p.name, p.annotation, p.default)
        for p in list(signature.parameters.values())[inputs:]
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    }


def settings_from(
    given: Mapping[str, Any], parameters: Mapping[str, Parameter], method: str
) -> dict[str, Any]:
    """A checked value for every parameter, the default where none is given."""
    for name in given:
        if name not in parameters:
            hint = suggestion(name, parameters, "Its parameters are")
            raise ParameterError(f"{method} has no parameter {name!r}. {hint}", name)
    settings = {
        name: parameter.checked(given[name], method) if name in given else parameter.default
        for name, parameter in parameters.items()
    }
    for name, value in settings.items():
        if value is REQUIRED:
            raise ParameterError(f"{method} needs a value for its parameter {name}.", name)
    return settings


def suggestion(wrong: object, names: Iterable[str], introduction: str) -> str:
    """The nearest valid name, if one is near, and then all of them."""
    names = list(names)
    nearest = get_close_matches(str(wrong).lower(), names, n=1)
    guess = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}{introduction}: {', '.join(names) or 'none'}."
