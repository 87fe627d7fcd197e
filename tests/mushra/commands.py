"""Running `mushra` in this process, and files for it to work on."""

import soundfile as sf
from click.testing import CliRunner

from mushra.cli import main
from tests.studies import RATE, tone


def mushra(*arguments):
    """A traceback fails the test."""
    return CliRunner().invoke(main, [str(each) for each in arguments], catch_exceptions=False)


def write_audio(folder, *names, seconds=1.0, rate=RATE):
    """A different tone for each name, in the format of its suffix."""
    for number, name in enumerate(names):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        sf.write(folder / name, tone(300 + 37 * number, seconds, rate), rate)


def write_text(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8", newline="")
    return path


def line_of(text, fragment):
    """The number of the one line that holds `fragment`."""
    [number] = [n for n, line in enumerate(text.split("\n"), 1) if fragment in line]
    return number
