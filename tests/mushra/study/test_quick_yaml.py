"""libyaml reads a study as ruamel.yaml does, or leaves it alone."""

from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ruamel.yaml import YAML

from mushra.keys.problems import StudyError
from mushra.keys.tree import TreeBuilder
from mushra.study.quick_yaml import compose_quickly

STUDY = """---
title: Hörtest 😀 #1
instructions: |
  Two

  lines
consent:
gamma: [0,5]
items:
  one: {reference: "a\\/b.wav", conditions: {x: x.wav}}
questions:
- name: age
  text: >-
    How
    old?
"""
SIGNS = [*" \n\t:-#,[]{}\"'\\|>?!&*%\xa0\x85\u2028é", ": ", "- ", " #", "\n  ", "\n---\n", ""]


def with_lines(value):
    if isinstance(value, dict):
        return [(key, value.lines[key], with_lines(each)) for key, each in value.items()]
    return (value.lines, list(map(with_lines, value))) if isinstance(value, list) else value


def reading(root, text):
    builder = TreeBuilder(Path("study.yaml"), text)
    try:
        return with_lines(builder.build(root)), builder.problems
    except StudyError as error:
        return error.problems


def test_an_ordinary_study_is_read_quickly():
    values, problems = reading(compose_quickly(STUDY), STUDY)
    assert values[:3] == [
        ("title", 2, "Hörtest 😀"),
        ("instructions", 3, "Two\n\nlines\n"),
        ("consent", 7, None),
    ]
    assert {problem.line for problem in problems} == {2, 8}


@settings(max_examples=150)
@given(st.lists(st.tuples(st.integers(0, len(STUDY)), st.sampled_from(SIGNS)), max_size=2))
def test_both_parsers_give_the_same_values_lines_and_problems(slips):
    text = STUDY
    for place, sign in slips:
        text = text[:place] + sign + text[place + 1 :]
    if root := compose_quickly(text):
        assert reading(root, text) == reading(YAML(typ="safe", pure=True).compose(text), text)


@pytest.mark.parametrize(
    "text", ["a: &b 1\nc: *b", "a: !b 1", "a: 1\n---\nb: 2", "a: [1", "a: |#", "a:\n " + "- " * 999]
)
def test_the_rest_is_left_to_the_other_parser(text):
    assert compose_quickly(text) is None
