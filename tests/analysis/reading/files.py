"""Writing tables in the forms that people bring, and reading them as a user at a terminal would."""

import csv
import io
import re
import shlex
from itertools import product
from unittest import mock

import numpy as np
import pandas as pd
from hypothesis import settings
from hypothesis import strategies as st

from tests.mushra.commands import mushra

COLUMNS = ["listener", "item", "condition", "score"]
ITEMS = ["harp", "choir", "drums", "Flöte", "tuba", "rain"]
SYSTEMS = ["alpha", "beta", "delta2", "Omega", "zeta"]
SEPARATORS = st.sampled_from(",;\t|")
FEW = settings(max_examples=8)


def simulated(items=ITEMS[:3], conditions=SYSTEMS[:3], listeners=8, seed=1, top=100):
    """Scores that fall from the first condition to the last."""
    random = np.random.default_rng(seed)
    means = dict(zip(conditions, np.linspace(0.9, 0.25, len(conditions)), strict=True))
    frame = pd.DataFrame(
        product([f"P{n + 1}" for n in range(listeners)], items, conditions), columns=COLUMNS[:3]
    )
    scores = frame["condition"].map(means) + random.normal(
        0, 0.07 if top > 10 else 0.12, len(frame)
    )
    return frame.assign(score=(scores * top).round().clip(1, top).astype(int))


@st.composite
def studies(draw, reference=False, top=100):
    items = draw(st.lists(st.sampled_from(ITEMS), min_size=3, unique=True))
    systems = draw(st.lists(st.sampled_from(SYSTEMS), min_size=2, unique=True))
    conditions = ["Ref"] * reference + systems
    return simulated(items, conditions, draw(st.integers(5, 12)), draw(st.integers(0, 999)), top)


def row_for_each_listener(frame, pattern):
    headings = [pattern.format(**row) for row in frame.to_dict("records")]
    wide = frame.assign(heading=headings).pivot(index="listener", columns="heading", values="score")
    return wide.loc[frame["listener"].unique(), list(dict.fromkeys(headings))].reset_index()


def save(folder, content, separator=",", name="ratings.csv"):
    """`content` is a table, a list of rows, or the file's text."""
    if isinstance(content, pd.DataFrame):
        content = content.to_csv(index=False, sep=separator)
    elif isinstance(content, list):
        text = io.StringIO()
        csv.writer(text, delimiter=separator).writerows(content)
        content = text.getvalue()
    (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder / name


def rows(frame, columns=COLUMNS):
    return sorted(map(list, zip(*(frame[name].tolist() for name in columns), strict=True)))


def by_order(frame):
    """With the listeners numbered as they appear, for files that do not name them."""
    return frame.assign(listener=pd.factorize(frame["listener"])[0])


def attempt(path, *options):
    """The table that `mushra analyze` would analyse, or else its message."""
    with mock.patch("analysis.analyze", side_effect=SystemExit) as analyze:
        outcome = mushra("analyze", path, *options)
    if analyze.called:
        return analyze.call_args.args[0]
    assert isinstance(outcome.exception, SystemExit), outcome.exception
    return outcome.stderr


def read(path, *options):
    frame = attempt(path, *options)
    assert not isinstance(frame, str), frame
    return frame


def stopped(path, *options):
    message = attempt(path, *options)
    assert isinstance(message, str), message.attrs
    return message


def advice(message):
    return shlex.split(re.search(r"^Give (--.*)$", message, re.MULTILINE)[1])


def following_advice(path, flag):
    """The table after one stop, whose option must be `flag`, and pasting what it prints."""
    message = stopped(path)
    assert "were understood as" in message and advice(message)[0] == flag, message
    return read(path, *advice(message))


def said(frame):
    return " ".join(frame.attrs["notes"] + frame.attrs["warnings"])
