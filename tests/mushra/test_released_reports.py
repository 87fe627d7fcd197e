"""A report folder keeps the files and keys that a release wrote. More may be added."""

import json

import pytest

from tests.figures import figures_left_blank
from tests.mushra.commands import mushra
from tests.mushra.released import HERE, copy_study

# The documented results that depend on neither wording nor random numbers.
FIGURES = {"n_listeners", "n", "mean", "median", "q1", "q3", "ci95_low", "ci95_high", "chosen"}
FIGURES |= {"estimate"}
FIGURES |= {"F", "df1", "df2", "p_hf", "p_gg", "p_applied", "mean_difference", "effect_size"}


@pytest.fixture(scope="module", params=["format_1_pae", "format_1_preference", "format_2"])
def report(request, tmp_path_factory):
    """Today's folder, its results, and the release's results."""
    study = copy_study(request.param, tmp_path_factory.mktemp("released"))
    with figures_left_blank():
        done = mushra("analyze", study)
    assert done.exit_code == 0, done.output
    folder = study.with_name("report")
    files = folder / "results.json", HERE / request.param / "expected/results.json"
    return folder, *(json.loads(file.read_text(encoding="ascii")) for file in files)


def leaves(node, path=()):
    """Each value by its keys. Lists of sentences and names count as one value."""
    if isinstance(node, list) and node and isinstance(node[0], dict):
        node = dict(enumerate(node))
    if not (isinstance(node, dict) and node):
        return {path: node}
    return {k: v for key, child in node.items() for k, v in leaves(child, (*path, key)).items()}


def is_interval_of_equal_votes(results, path):
    match path:
        case ("tasks", task, "conditions", name, "ci95_low" | "ci95_high"):
            condition = results["tasks"][task]["conditions"][name]
            return "counts" in condition and condition["sd"] == 0
    return False


def test_the_files_stay(report):
    folder, found, expected = report
    assert set(expected["files"]) <= set(found["files"])
    for name in ("report.html", *expected["files"]):
        assert (folder / name).is_file()


def test_the_keys_stay(report):
    _, found, expected = report
    keys = {path[:length] for path in leaves(found) for length in range(len(path) + 1)}
    assert [path for path in leaves(expected) if path not in keys] == []


def test_the_same_listeners_give_the_same_figures(report):
    _, found, expected = report
    for name, task in expected["tasks"].items():
        assert found["tasks"][name]["listeners"] == task["listeners"]
    figures = {path: value for path, value in leaves(expected).items() if path[-1] in FIGURES}
    assert len(figures) > 20
    today = leaves(found)
    for path, value in figures.items():
        if value is None and is_interval_of_equal_votes(expected, path):
            continue  # The release gave none, and there is now an exact bound.
        assert today[path] == pytest.approx(value), path
