"""From a file to a study, or to all of its problems at once."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, islice
from pathlib import Path

from mushra.keys.problems import Problem, StudyError
from mushra.study import rules, sources
from mushra.study.condition_rules import check_conditions
from mushra.study.document import Document, parse_document, read_text
from mushra.study.error_recovery import salvage
from mushra.study.files import explain_missing, is_file, named_files, resolve
from mushra.study.known_answers import with_english_labels
from mushra.study.model import Study
from stimuli_gen.errors import AudioFileError, ConditionError

MAX_PROBLEMS = 200

# While one of these is faulty, what the study holds is not known.
_CONTENT = {"pae", "items", "conditions", "tasks", "order", "anchors", "test", "scales"}
_NEED_LABELS = {"expect", "training_attempts"}


@dataclass(frozen=True)
class StudyFile:
    """A study and the file it came from. With `problems`, `study` is the part that is sound.

    `whole` says that this part still has all of the items, conditions and tasks. `cut_files`
    has the line of each audio file that only the rest names.
    """

    study: Study
    document: Document
    problems: list[Problem]
    whole: bool
    cut_files: dict[Path, int]

    @property
    def path(self) -> Path:
        return self.document.path

    def line_of_file(self, audio: Path) -> int:
        """The first line that names an audio file, or 0."""
        return self._file_lines.get(os.path.realpath(audio), 0)

    def line_of_condition(self, condition: str, item: str | None = None) -> int:
        """Return the line that defines a condition of `item`, or of the first that has it; or 0."""
        setups = self.study.item_setups
        for setup in [setups[item]] if item in setups else setups.values():
            if condition in setup.made.places:
                return self.document.line(*setup.made.places[condition])
        return 0

    @contextmanager
    def blaming_lines(self) -> Iterator[None]:
        """Add the study's line to an error about one of its audio files or conditions."""
        try:
            yield
        except AudioFileError as error:
            problem = Problem(self.line_of_file(error.path), str(error))
            raise StudyError(self.path, [problem]) from None
        except ConditionError as error:
            # It stays a StimulusError, which is what a script expects of a failing method.
            if line := self.line_of_condition(error.condition, error.item):
                error.message = f"{self.path}, line {line}: {error}"
            raise

    def require_sound(self) -> "StudyFile":
        if self.problems:
            raise StudyError(self.path, self.problems)
        return self

    @cached_property
    def _file_lines(self) -> dict[str, int]:
        return {os.path.realpath(path): line for path, line in self.cut_files.items()} | {
            os.path.realpath(resolve(self.path.parent, typed)): self.document.line(*place)
            for place, typed in reversed(list(named_files(self.study)))
        }


def load_study(path: str | Path) -> Study:
    """Reads and validates a study file. Raises StudyError with every problem found."""
    return read_study(path).require_sound().study


def read_study(
    path: str | Path, *, text: str | None = None, check_sources: bool = True
) -> StudyFile:
    """Reads a study file and collects its problems; raises only where it is no study at all.

    Without `check_sources`, the audio files and methods that it names need not be present.
    `text` stands in for the file's content.
    """
    path = Path(path)
    text = read_text(path) if text is None else text
    # Told by the text, since many such configurations are not quite YAML.
    pages = re.search(r"^pages\s*:", text, re.MULTILINE)
    if pages and not re.search(r"^(pae|items)\s*:", text, re.MULTILINE | re.IGNORECASE):
        message = "This is a webMUSHRA configuration. Convert it with `mushra import`."
        raise StudyError(path, [Problem(text.count("\n", 0, pages.start()) + 1, message)])
    document = parse_document(path, text)
    if not isinstance(document.data, dict):
        message = "This is not a study, which has keys such as `title:`. `mushra init` writes one."
        raise StudyError(path, [Problem(0, message)])

    saved = salvage(document)
    study = saved.study
    # An unknown key may be what holds the items.
    whole = not saved.damaged & _CONTENT and bool(
        study.pae or study.items or saved.damaged <= set(Study.model_fields)
    )
    if whole:
        study = with_english_labels(study, path.parent)
    findings = chain(
        rules.check_keys(study),
        check_conditions(study, whole=whole),
        rules.check_names(study) if whole else (),
        sources.check_sources(study, path.parent) if check_sources else (),
    )
    if not check_sources and isinstance(study.phrases, str):
        # The file of phrases is a source too, and only it knows the labels that `expect` names.
        findings = chain(each for each in findings if not _NEED_LABELS.intersection(each[0]))
    found = saved.problems + [
        Problem(saved.document.line(*place), message)
        for place, message in islice(findings, MAX_PROBLEMS + 1)
    ]
    cut_files = {}
    for typed, line in islice(saved.cut_files.items(), MAX_PROBLEMS) if check_sources else ():
        if is_file(audio := resolve(path.parent, typed)):
            cut_files[audio] = line
        else:
            found.append(Problem(line, explain_missing(audio, typed)))
    # A line that was misread would only yield misleading errors.
    misread = {problem.line for problem in document.problems}
    problems = sorted({*document.problems, *(each for each in found if each.line not in misread)})
    if len(problems) > MAX_PROBLEMS:
        rest = "More problems follow from here on. Mend these first."
        problems[MAX_PROBLEMS:] = [Problem(problems[MAX_PROBLEMS].line, rest)]
    return StudyFile(study, saved.document, problems, whole, cut_files)
