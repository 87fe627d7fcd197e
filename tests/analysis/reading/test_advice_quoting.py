"""Advice can be pasted into a shell."""

import shlex

from hypothesis import given
from hypothesis import strategies as st

from analysis.reading.doubts import typed


def test_patterns_and_spaces_get_the_quotes_that_every_shell_knows():
    assert typed("--split", "file name", "{condition}") == '--split "file name" "{condition}"'
    assert typed("--scale-words", "bad,good") == '--scale-words "bad,good"'


@given(st.lists(st.text(st.sampled_from("aü1-=_ ,*{}'\"$`!\\&;")), min_size=1, max_size=3))
def test_a_shell_reads_back_the_same_words(words):
    assert shlex.split(typed(*words)) == words
