"""Keeping what one report computed for the next, as a server does while ratings come in."""

import hashlib
from collections.abc import Hashable
from typing import Any

import pandas as pd


class Reuse:
    """Give the same one to `analyze` and `Results.html` each time. It serves one thread at a time.

    It holds the last report's tasks and figures, each under a key that says what it was made from.
    """

    def __init__(self) -> None:
        self.tasks: dict[Hashable, Any] = {}
        self.figures: dict[Hashable, Any] = {}


def digest(ratings: pd.DataFrame) -> str:
    """The same for equal tables. Trials are numbered afresh, as other tasks shift their numbers."""
    if "trial" in ratings:
        ratings = ratings.assign(trial=pd.factorize(ratings["trial"])[0])
    rows = pd.util.hash_pandas_object(ratings, index=False).to_numpy()
    return hashlib.sha256(repr(list(ratings)).encode() + rows.tobytes()).hexdigest()
