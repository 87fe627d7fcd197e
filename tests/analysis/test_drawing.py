"""Figures that are reused, or drawn in other processes, are the same figures."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from analysis import Reuse, analyze
from analysis.figures.files import Drawn
from analysis.processes import in_processes
from analysis.report import drawing
from analysis.report.page import build_report
from tests.analysis import synthetic


@pytest.fixture
def drawn(monkeypatch):
    """The names of the figures that are drawn, each as a stand-in."""
    names = []

    def draw_files(name, *_):
        names.append(name)
        return Drawn({"svg": name.encode()}, 3, 2)

    monkeypatch.setattr(drawing.Drawing, "build", lambda self: (self.name, None))
    monkeypatch.setattr(drawing, "draw_files", draw_files)
    monkeypatch.setattr(drawing, "cpu_count", lambda: 1)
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


@pytest.fixture
def two_processes(monkeypatch):
    """Even a small report is drawn in other processes. Returns what they sent back."""
    received = []

    def watched(*arguments):
        for result in in_processes(*arguments):
            received.append(result)
            yield result

    monkeypatch.setattr(drawing, "cpu_count", lambda: 2)
    monkeypatch.setattr(drawing, "_FILES_PER_PROCESS", 1)
    monkeypatch.setattr(drawing, "in_processes", watched)
    return received


@pytest.mark.slow
def test_a_servers_thread_gets_the_same_files_from_other_processes(two_processes, monkeypatch):
    results, steps = analyze(synthetic.ratings(listeners=3, items=2)), []
    formats = ["pdf", "svg", "png"]
    with ThreadPoolExecutor(1) as thread:
        report = thread.submit(
            build_report, results, formats, progress=lambda *step: steps.append(step)
        ).result()
    names = [each.name for each in report.drawings]
    assert len(two_processes) == len(names)
    assert steps == [(done, len(names), name) for done, name in enumerate(names, 1)]
    monkeypatch.setattr(drawing, "cpu_count", lambda: 1)
    assert build_report(results, formats).figures == report.figures


@pytest.mark.slow
def test_a_process_that_dies_costs_no_figure(drawn, two_processes, monkeypatch):
    parent = os.getpid()

    def draw_files(name, *_):
        if os.getpid() != parent:
            os._exit(1)
        return Drawn({"svg": name.encode()}, 3, 2)

    monkeypatch.setattr(drawing, "draw_files", draw_files)
    report = build_report(analyze(synthetic.ratings(listeners=3, items=2)), ["svg"])
    assert two_processes == []
    assert list(report.figures.values()) == [each.name.encode() for each in report.drawings] != []


def test_a_small_report_starts_no_process(drawn, monkeypatch):
    started = []
    monkeypatch.setattr(drawing, "cpu_count", lambda: 8)
    monkeypatch.setattr(drawing, "in_processes", lambda *arguments: started.append(arguments))
    analyze(synthetic.ratings(listeners=3, items=2)).html()
    assert drawn
    assert not started


@pytest.mark.slow
def test_a_script_needs_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import os\n"
        "from analysis.processes import in_processes\n"
        "print([os.getpid(), *in_processes(os.getpid, [()] * 3, 2)])\n"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    ran = subprocess.run([sys.executable, script], env=environment, capture_output=True, text=True)
    parent, *workers = json.loads(ran.stdout)
    assert (len(workers), ran.stderr) == (3, "")
    assert parent not in workers


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="Ctrl+C is sent to a process group")
@pytest.mark.parametrize("moment", ["starting", "working"])
def test_ctrl_c_ends_the_processes_without_a_word(moment):
    """A terminal sends it to every process, also to those that are still loading Python."""
    script = (
        "import os, signal, sys, time\n"
        "from analysis.processes import in_processes\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def interrupt():\n"
        "    os.killpg(0, signal.SIGINT)\n"
        "    time.sleep(600)\n"
        "def jobs():\n"
        "    yield from [(0,), (600,), (600,), (600,)]\n"
        "    if sys.argv[1] == 'starting':\n"
        "        time.sleep(0.1)\n"
        "        interrupt()\n"
        "try:\n"
        "    for _ in in_processes(time.sleep, jobs(), 2):\n"
        "        interrupt()\n"
        "except KeyboardInterrupt:\n"
        "    print('stopped')\n"
    )
    ran = subprocess.run(
        [sys.executable, "-c", script, moment],
        cwd=Path(__file__).parents[2],
        capture_output=True,  # This waits for every process that shares the pipes.
        text=True,
        start_new_session=True,
        timeout=120,
    )
    assert (ran.stdout, ran.stderr) == ("stopped\n", "")
