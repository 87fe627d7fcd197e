"""The ways to make a condition, by the key that chooses each in a study file.

A new way is one module with a subclass of `Way`, and one line in `WAYS`.
"""

from stimuli_gen.ways.base import Given, Made, OutsideCode, Way
from stimuli_gen.ways.codec import Codec
from stimuli_gen.ways.command import Command
from stimuli_gen.ways.files import Files
from stimuli_gen.ways.function import Function
from stimuli_gen.ways.lowpass import Lowpass
from stimuli_gen.ways.method import Method
from stimuli_gen.ways.noise import Noise
from stimuli_gen.ways.room import Room

__all__ = ["WAYS", "Given", "Made", "OutsideCode", "Way"]

WAYS: dict[str, type[Way]] = {
    "files": Files,
    "function": Function,
    "command": Command,
    "codec": Codec,
    "noise": Noise,
    "lowpass": Lowpass,
    "room": Room,
    "method": Method,
}
