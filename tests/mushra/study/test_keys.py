"""The manual and the JSON Schema keep up with the study's keys."""

import json
import re

import pytest
from jsonschema import Draft7Validator
from ruamel.yaml import YAML

from mushra.authoring.webmushra.importing import import_config
from mushra.keys.pae import Pair
from mushra.study import Study, read_study
from mushra.study.files import named_files
from mushra.study.tasks import TaskKeys
from tests.files import ROOT
from tests.mushra.commands import mushra, write_text

MANUAL = (ROOT / "docs/study-file.md").read_text(encoding="utf-8")
FIRST, *OTHERS = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
# An example without audio of its own goes on from the first.
for guide in ("docs/kinds.md", "docs/crowds.md"):
    OTHERS += re.findall(r"```yaml\n(.*?)```", (ROOT / guide).read_text("utf-8"), re.DOTALL)
EXAMPLES = [FIRST, *(t if re.search("^(pae|items):", t, re.M) else FIRST + t for t in OTHERS)]
SECTIONS = [("", Study), *((f"{path}.", section) for path, section in Study.sections())]
# The keys that a task shares with the study are documented once.
SHARED = tuple(f"tasks.{key}." for key in TaskKeys.model_fields)
SHARED += tuple(f"pae.evaluate.pairs.{key}." for key in Pair.model_fields)
FIELDS = {
    path + key: field
    for path, section in SECTIONS
    for key, field in section.model_fields.items()
    if not f"{path}{key}.".startswith(SHARED)
}
TABLES = MANUAL.split("## Keys")[1].split("## Spelling")[0]
# A row may have several keys with one default.
ROWS = {
    re.sub(r"\.\*|\[\]", "", key): default.strip()
    for keys, default in re.findall(r"^\| (`[^|]*`) \|([^|]*)\|", TABLES, re.MULTILINE)
    for key in re.findall(r"`(\S+)`", keys)
}


@pytest.fixture(scope="module")
def validator():
    schema = json.loads(mushra("schema").stdout)
    Draft7Validator.check_schema(schema)
    return Draft7Validator(schema)


def faults(validator, text):
    return [error.message for error in validator.iter_errors(YAML(typ="safe").load(text))]


def test_every_key_is_documented_and_no_other():
    sections = {key.rpartition(".")[0] for key in FIELDS}  # their keys' rows name them
    assert set(FIELDS) - sections <= set(ROWS) <= set(FIELDS)


def test_the_manual_lists_the_keys_that_a_task_can_set():
    listed = MANUAL.split("A task can set these keys for itself:")[1].split("\n\n")[0]
    assert set(re.findall(r"`(\w+)`", listed)) == set(TaskKeys.model_fields)


def test_documented_defaults_are_true():
    for key, field in FIELDS.items():
        default = ROWS.get(key, "")
        assert (default == "Required") == field.is_required(), key
        if isinstance(field.default, str | int) and default not in ("Built in", "By kind"):
            assert default.strip("`").casefold() == str(field.default).casefold(), key


@pytest.mark.parametrize("text", EXAMPLES, ids=range(len(EXAMPLES)))
def test_the_examples_load_and_fit_the_schema(tmp_path, validator, text):
    path = write_text(tmp_path / "study.yaml", text)
    for _, name in named_files(read_study(path).study):
        write_text(tmp_path / name, "")
    assert read_study(path).problems == []
    assert faults(validator, text) == []


def test_the_demo_and_an_imported_study_fit_the_schema(tmp_path, validator):
    imported = import_config(ROOT / "tests/mushra/authoring/webmushra/config.yaml", tmp_path).path
    for path in (*(ROOT / "mushra/authoring/demo").rglob("*.yaml"), imported):
        assert faults(validator, path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(
    ("added", "valid"),
    [
        ("training: no", True),
        ("questions:\nplayer:\nseed:", True),
        ("questions: age", True),
        ("questions: {name: 1, choices: [1, 2.5, true], default: 1}", True),
        ("tasks: [a, 2]", True),
        ("tasks: {a: , b: {labels: [1, 2]}}", True),
        ("order: fixed", True),
        ("order: {random: [[castanets], {item: speech}]}", True),
        ("breaks: false\nconsent: false\nlevel: Turn it up.\nend: Bye", True),
        ("breaks: {every: 2, seconds: 5}", True),
        ("trainig: true", False),
        ("training: maybe", False),
        ("test: abx", True),
        ("test: acr\nrating: {require_heard: to-the-end, values: [1, 2]}", True),
        ("test: pairs\nrating: {tie: true}", True),
        ("test: mos\nscales: {a: How loud?, b: {min: 0}, c: }", True),
        ("test: abc", False),
        ("max_signals: 13", False),
        ("items_per_listener: 0", False),
        ("order: shuffled", False),
        ("order: [castanets, speech, {txt: Hello}]", False),
        ("rating: {labels: [one]}", False),
        ("questions: [{label: Age}]", False),
    ],
)
def test_the_schema_agrees_with_the_loader(tmp_path, validator, added, valid):
    file = read_study(tmp_path / "study.yaml", text=FIRST + added, check_sources=False)
    assert (not file.problems, not faults(validator, FIRST + added)) == (valid, valid)


def test_editors_are_told_what_each_key_means(validator):
    for section in (validator.schema, *validator.schema["$defs"].values()):
        assert all(key["description"] for key in section["properties"].values())
