"""A condition, or a PAE method, that an outside program makes."""

import shlex
import shutil
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Self

from pydantic import Field, field_validator, model_validator

from stimuli_gen.audio import commands
from stimuli_gen.design import COMPONENTS
from stimuli_gen.notes import listing
from stimuli_gen.ways.base import Given, Made, OutsideCode

OUTPUT = "output"
BUILT_IN_PLACEHOLDERS = ("input", OUTPUT, *COMPONENTS, "item", "rate", "python")
# Other arguments that name files may be logs, which the command itself changes.
SCRIPT_SUFFIXES = (".py", ".m", ".r", ".jl", ".js", ".pl", ".sh", ".ps1", ".bat", ".cmd", ".jar")
MAX_TIMEOUT_SECONDS = 7 * 24 * 3600


class Command(OutsideCode):
    """A program that reads one WAV file and writes another."""

    command: list[str] = Field(min_length=1)
    """The program and its arguments, such as [./roundtrip, "{input}", "{output}"]."""
    timeout: float = Field(default=commands.DEFAULT_TIMEOUT_SECONDS, gt=0, le=MAX_TIMEOUT_SECONDS)
    """Seconds for one item, after which the program is ended."""
    bits: int | None = None
    """The format of {input}: 16, 24, or 32 for floats. By default, the fewest that hold it."""

    @field_validator("command", mode="before")
    @classmethod
    def _list_of_arguments(cls, command: Any) -> Any:
        if isinstance(command, str):
            raise ValueError(
                "No shell reads a command, so write it as a list of its arguments: "
                '[PROGRAM, "{input}", "{output}"].'
            )
        if isinstance(command, list) and any(isinstance(each, dict) for each in command):
            raise ValueError('Put each argument with braces in quotes, as in "{input}".')
        return command

    @field_validator("bits")
    @classmethod
    def _known_format(cls, bits: int | None) -> int | None:
        if bits not in (None, *commands.SUBTYPES):
            raise ValueError("`bits` is 16, 24, or 32 for floats.")
        return bits

    @model_validator(mode="after")
    def _parameters_are_used(self) -> Self:
        used = commands.placeholders(self.command)
        for name in self.parameters:
            if name in BUILT_IN_PLACEHOLDERS:
                raise ValueError(f"{{{name}}} is filled in for you. Give the key another name.")
            if name not in used:
                keys = listing([key for key in type(self).model_fields if key != "parameters"])
                raise ValueError(
                    f'No argument of the command has "{{{name}}}", so the key {name} would do '
                    f"nothing. Add that argument, or check the key's spelling against {keys}."
                )
        for argument in self.command:
            for name in commands.placeholders([argument]) - self.parameters.keys():
                # Braces within a longer argument may be code.
                if argument == f"{{{name}}}" and name not in BUILT_IN_PLACEHOLDERS:
                    known = listing([f"{{{each}}}" for each in BUILT_IN_PLACEHOLDERS])
                    raise ValueError(
                        f"{argument} has no value. Give the key {name}, or use one of {known}."
                    )
        return self

    def make(self, given: Given) -> Made:
        return self._run(given, [OUTPUT])[OUTPUT]

    def split(self, given: Given) -> dict[str, Made]:
        return self._run(given, COMPONENTS)

    def check(self, rate: int, channels: int) -> None:
        commands.named_outputs(self.command, [OUTPUT])

    def check_split(self) -> None:
        commands.named_outputs(self.command, COMPONENTS)

    def code(self) -> str:
        """A missing program is no error, as the stimuli may have been made on another computer."""
        shown = shlex.join(self._arguments).replace("'{", "{").replace("}'", "}")
        program = self._arguments[0]
        if program == "{python}" or commands.has_folder(program) or shutil.which(program):
            return shown
        return f"{shown}  ({program} is not installed here)"

    def inputs(self, folder: Path) -> list[Path]:
        """Return `depends`, the scripts among the arguments, and a program that the study has."""
        program = self._arguments[0]
        names = [each for each in self._arguments if each.casefold().endswith(SCRIPT_SUFFIXES)]
        files = [folder / name for name in names if commands.is_file(folder / name)]
        if commands.has_folder(program) and not Path(program).is_absolute():
            if commands.is_file(folder / program):
                files.append(folder / program)
            else:
                files.append(Path(commands.find_program(program, folder)))
        return [*self.depends, *files]

    def fingerprint(self, hashes: list[str]) -> list[Any]:
        keys, hashes = super().fingerprint(hashes)
        keys.pop("timeout", None)
        return [keys, hashes]

    @property
    def _arguments(self) -> list[str]:
        return [commands.fill(argument, self.parameters) for argument in self.command]

    def _run(self, given: Given, outputs: Sequence[str]) -> dict[str, Made]:
        results = commands.run_command(
            self.command,
            given.samples,
            given.rate,
            folder=given.folder,
            outputs=outputs,
            names={**self.parameters, "item": given.item},
            timeout=self.timeout,
            bits=self.bits,
            channels=self.channels,
            length_tolerance=given.length_tolerance,
        )
        return {name: Made(samples, given.rate) for name, samples in results.items()}
