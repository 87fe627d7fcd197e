"""The manual keeps up with the product."""

import re
import tomllib

import click
import pytest

from mushra import kinds
from mushra.cli import COMMANDS, main
from mushra.project import Project
from mushra.steps import KINDS
from tests.files import ROOT
from tests.studies import write_study

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
OTHER_PAGES = [
    ROOT / "CHANGELOG.md",
    ROOT / "CONTRIBUTING.md",
    *sorted((ROOT / "benchmarks").rglob("*.md")),
]


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("name", COMMANDS)
def test_every_option_is_documented(name):
    commands, shared = page("commands.md").split("## Shared options")
    row = next(line for line in commands.splitlines() if line.startswith(f"| `{name}"))
    options = [
        each for each in main.get_command(None, name).params if isinstance(each, click.Option)
    ]
    flags = {option.opts[0] for option in options}
    own = set(re.findall(r"`(--[a-z-]+)`", row))
    assert all(option.help for option in options)
    assert own <= flags <= own | set(re.findall(r"`(--[a-z-]+)`", shared))


def test_every_kind_of_step_and_exported_column_is_documented(tmp_path):
    assert all(f"`{kind}`" in page("api.md") for kind in [*KINDS, *kinds.KINDS])
    columns = Project.open(write_study(tmp_path)).ratings()
    assert all(f"`{column}`" in page("commands.md") for column in columns)


def test_the_python_examples_run(tmp_path, monkeypatch, capsys, blank_figures):
    monkeypatch.chdir(write_study(tmp_path).parent)
    for example in re.findall(r"```python\n(.*?)```", page("api.md"), re.DOTALL):
        exec(example, {})
    assert "opus" in capsys.readouterr().out
    assert (tmp_path / "report/report.html").is_file()


@pytest.mark.parametrize("file", [*PAGES, *OTHER_PAGES], ids=lambda file: file.name)
def test_links_lead_somewhere(file):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", file.read_text("utf-8"), flags=re.DOTALL)
    for target, heading in re.findall(r"]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        linked = file.parent / target if target else file
        assert linked.exists(), target
        if heading:
            titles = re.findall(r"^#+ (.*)", linked.read_text("utf-8").lower(), re.MULTILINE)
            assert heading in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [file.name for file in PAGES[1:] if f"(docs/{file.name})" not in readme] == []


def test_the_readme_is_short():
    assert len(PAGES[0].read_text(encoding="utf-8").split()) <= 750


def test_the_changelog_and_the_citation_name_this_version():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert re.findall(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.M)[0] == version
    assert f"version: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"version {version}." in PAGES[0].read_text("utf-8")
