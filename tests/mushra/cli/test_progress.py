"""Long phases of a command show on a terminal and in a log."""

import io
import sys
from itertools import count

from mushra.cli import progress
from stimuli_gen.phases import phase


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_shows_each_phase_and_then_the_title_again(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with progress.progress_bar("Generating") as report:
        assert list(phase("Reading", "abc")) == ["a", "b", "c"]
        report(1, 2, "[bee]")
    shown = terminal.getvalue()
    places = [shown.rindex(each) for each in ("Reading", "0/3", "Generating", "1/2 [bee]")]
    assert places == sorted(places)


def test_a_log_hears_of_a_long_phase_every_few_seconds(monkeypatch, capsys):
    seconds = count(0, 1 / 32)
    monkeypatch.setattr(progress, "monotonic", lambda: next(seconds))
    for logged in (True, False):
        with progress.progress_bar("Generating", logged=logged):
            list(phase("Reading", range(150)))
            list(phase("Brief", range(3)))
    assert capsys.readouterr().err == "Reading 64/150\nReading 129/150\n"
