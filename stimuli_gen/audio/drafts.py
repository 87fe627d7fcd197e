"""Writing audio files that appear together, whole, or not at all."""

import os
from pathlib import Path
from typing import Self

from stimuli_gen.errors import AudioFileError


class Drafts:
    """Files beside the outputs, which replace them if the block succeeds and vanish otherwise."""

    def __init__(self) -> None:
        self._outputs: dict[Path, Path] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        try:
            if failure is None:
                for draft, output in self._outputs.items():
                    draft.replace(output)
        finally:
            for draft in self._outputs:
                draft.unlink(missing_ok=True)

    def add(self, path: Path, content: bytes = b"") -> Path:
        """Start the draft of `path` with `content`, and return the draft's path."""
        output = path.resolve()
        draft = output.with_name(f".{len(self._outputs)}-{os.getpid()}.part")
        try:
            draft.parent.mkdir(parents=True, exist_ok=True)
            if output.exists():
                output.open("r+b").close()  # fails now for what could not be replaced later
            draft.touch()
            self._outputs[draft] = output
            draft.write_bytes(content)
        except OSError as error:
            cure = "Check its folder, its permissions and the free space."
            raise AudioFileError(path, f"cannot be written: {error.strerror}. {cure}") from error
        return draft
