"""Figures that are reused, or drawn in other processes, are the same figures."""

import os
import sys
import threading

import pytest

from analysis import Reuse, analyze, processes
from analysis.report import drawing
from analysis.report.page import build_report
from tests.analysis import synthetic


@pytest.fixture
def drawn(monkeypatch):
    """The names of the figures that are drawn. Each is a stand-in that tells its process."""
    names = []

    def draw(self):
        names.append(self.name)
        return drawing.Drawn({"svg": f"{self.name} {os.getpid()}".encode()}, 3, 2)

    monkeypatch.setattr(drawing.Drawing, "draw", draw)
    return names


@pytest.mark.slow
def test_only_what_a_new_rating_changes_is_made_again(drawn):
    frame, reuse = synthetic.pae(listeners=4, k=(2,), tasks=["one", "two"]), Reuse()
    frame["finished"] = frame["listener"] != "L04"

    def report(ratings):
        drawn.clear()
        results = analyze(ratings, reuse=reuse)
        page, names = results.html(reuse), list(drawn)
        assert page == analyze(ratings).html()
        return results.tasks["one"], {name.split("_")[0] for name in names}

    first, _ = report(frame[:-10])
    assert report(frame[:-5])[1] == set()
    same, changed = report(frame)
    assert same is first
    assert changed == {"boxplots", "boxplots-by-gamma", "two"}
    assert "one" in report(frame.assign(score=frame["score"].mask(frame.index == 1, 3)))[1]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.filterwarnings("ignore:.*use of fork")
@pytest.mark.parametrize(("threads", "forks"), [(1, True), (2, False)])
def test_processes_draw_only_where_there_is_no_other_thread(drawn, monkeypatch, threads, forks):
    monkeypatch.setattr(threading, "active_count", lambda: threads)
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0, 1})
    steps = []
    results = analyze(synthetic.ratings(listeners=3, items=2))
    report = build_report(results, ["svg"], may_fork=True, progress=lambda *s: steps.append(s))
    names, drawers = zip(*(file.decode().split() for file in report.figures.values()), strict=True)
    assert [f"{name}.svg" for name in names] == list(report.figures)
    assert (str(os.getpid()) not in drawers) == forks
    assert steps == [(done, len(names), name) for done, name in enumerate(names, 1)]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.filterwarnings("ignore:.*use of fork")
def test_a_process_that_dies_costs_no_figure(drawn, monkeypatch):
    monkeypatch.setattr(drawing, "usable_cores", lambda: 2)
    monkeypatch.setattr(processes, "_start", lambda _: os._exit(1))
    report = build_report(analyze(synthetic.ratings(listeners=3, items=2)), ["svg"], may_fork=True)
    assert [f"{name}.svg" for name in drawn] == list(report.figures) != []
