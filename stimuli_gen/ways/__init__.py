"""The ways to make a condition, by the key that chooses each in a study file.

A new way is one module with a subclass of `Way`, and one line in `WAYS`.
"""

from stimuli_gen.ways.base import Given, Made, OutsideCode, Way
from stimuli_gen.ways.files import Files
from stimuli_gen.ways.function import Function
from stimuli_gen.ways.method import Method

__all__ = ["WAYS", "Given", "Made", "OutsideCode", "Way"]

WAYS: dict[str, type[Way]] = {
    "files": Files,
    "function": Function,
    "method": Method,
}
