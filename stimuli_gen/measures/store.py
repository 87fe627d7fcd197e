"""The figures that were taken of a study's stimuli, kept by the hashes of their audio."""

from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from pydantic import TypeAdapter


@dataclass
class Figures:
    """One measure's results, by the key of the audio.

    `taken` has a number, or the reason why this audio has none. `failed` has the reasons that
    may pass, such as a missing package, so those stimuli are tried again.
    """

    fingerprint: str = ""
    taken: dict[str, float | str] = field(default_factory=dict)
    failed: dict[str, str] = field(default_factory=dict)


@dataclass
class MeasureStore:
    """`audio` has, by task, item and condition, the hashes of a stimulus and of its reference."""

    audio: dict[str, dict[str, dict[str, str]]] = field(default_factory=dict)
    measures: dict[str, Figures] = field(default_factory=dict)

    @classmethod
    def read(cls, path: Path) -> "MeasureStore":
        """Read a store. One that is missing or damaged is empty, so all is measured again."""
        with suppress(OSError, ValueError):
            return _JSON.validate_json(path.read_bytes())
        return cls()

    def to_bytes(self) -> bytes:
        return _JSON.dump_json(self)

    def result(
        self, measure: str, task: str, item: str, condition: str, sha256: str
    ) -> float | str | None:
        """Return a stimulus's figure, the reason for none, or None if it was not tried."""
        key = self.audio.get(task, {}).get(item, {}).get(condition, "")
        figures = self.measures.get(measure)
        if figures is None or key.partition(" ")[0] != sha256:
            return None
        return figures.taken.get(key, figures.failed.get(key))


def audio_key(sha256: str, reference_sha256: str) -> str:
    return f"{sha256} {reference_sha256}"


_JSON = TypeAdapter(MeasureStore)
