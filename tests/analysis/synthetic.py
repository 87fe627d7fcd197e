"""Seeded tables of simulated ratings."""

from itertools import permutations, product

import numpy as np
import pandas as pd

from analysis.ratings.grouping import group_numbers

CODECS = {"reference": 100, "lowpass-3500": 20, "aac": 70, "mp3": 55, "opus": 80}
TRICKY = ["$5 \\frac{ & $", "<script>alert(1)</script>", "=1+1", "编解码器", "_кодек%"]


def ratings(means=CODECS, *, listeners=12, items=8, seed=1, noise=7.0, taste=4.0):
    """Scores around `means`, with effects of listener, item and both their interactions.

    A condition called `reference` is always 100.
    """
    random = np.random.default_rng(seed)
    n = len(means)
    scores = np.array(list(means.values()), float) + sum(
        random.normal(0, spread, shape)
        for spread, shape in [
            (5, (listeners, 1, 1)),
            (3, (1, items, 1)),
            (taste, (listeners, 1, n)),
            (noise, (listeners, items, n)),
            (3, (listeners, items, 1)),
        ]
    )
    scores[..., [name == "reference" for name in means]] = 100
    return _long(means, score=scores.round().clip(0, 100))


def _long(conditions, **columns):
    """A row for each cell of arrays of shape (listeners, items, conditions)."""
    (listeners, items, _), *_ = (values.shape for values in columns.values())
    keys = [f"L{i + 1:02}" for i in range(listeners)], [f"i{i + 1}" for i in range(items)]
    grids = np.meshgrid(*keys, list(conditions), indexing="ij")
    columns = dict(zip(["listener", "item", "condition"], grids, strict=True)) | columns
    return pd.DataFrame({name: values.ravel() for name, values in columns.items()})


def with_item_effects(frame, spread=6.0, seed=1):
    """Make the differences between conditions depend on the item."""
    cells = group_numbers(frame, ["item", "condition"])
    effects = np.random.default_rng(seed).normal(0, spread, cells.max() + 1)[cells]
    effects[frame["condition"].to_numpy() == "reference"] = 0
    return frame.assign(score=(frame["score"].to_numpy() + effects).round().clip(0, 100))


def subset(frame, items_each, seed=1):
    """Each listener keeps a random few of the items."""
    random = np.random.default_rng(seed)
    items = frame["item"].unique()
    kept = {
        (listener, item)
        for listener in frame["listener"].unique()
        for item in random.choice(items, items_each, replace=False)
    }
    rows = zip(frame["listener"].to_numpy(), frame["item"].to_numpy(), strict=True)
    return frame[np.array([row in kept for row in rows])]


def pae(*, listeners=12, k=(2, 4), tasks=("primary", "ambient", "diffuseness")):
    """A PAE study in which γ matters, and `measure_esr` follows the true quality."""
    grid = list(product(["speech-forest", "music-canteen", "bee-stream"], k, [0.3, 0.7]))
    means = {"reference": 100, "mixture": 20, "apex": 72, "mask-levels": 45, "pca": 58}
    frames = []
    for seed, task in enumerate(tasks):
        frame = ratings(means, listeners=listeners, items=len(grid), seed=seed)
        facts = [grid[int(item[1:]) - 1] for item in frame["item"]]
        frame[["pair", "k", "gamma"]] = pd.DataFrame(facts)
        frame["item"] = [f"{pair}_k{k}_g{gamma}" for pair, k, gamma in facts]
        shift = np.where(frame["condition"] == "reference", 0, 30 * (frame["gamma"] - 0.5))
        frame["score"] = (frame["score"] + shift).round().clip(0, 100)
        frame["measure_esr"] = -(frame["condition"].map(means) + shift) / 8
        frames.append(frame.assign(task=task))
    return pd.concat(frames, ignore_index=True)


def with_tricky_names():
    """A simulated PAE study whose names try to be anything but text."""
    frame = pae(listeners=4, tasks=["../a b"]).assign(simulated=True)
    frame["condition"] = frame["condition"].replace(
        dict(zip(["apex", "pca", "mask-levels"], TRICKY, strict=False))
    )
    frame["pair"] = frame["pair"].replace({"bee-stream": TRICKY[3], "speech-forest": TRICKY[4]})
    frame.loc[0, "comment"] = "=cmd <b>loud</b>"
    return frame


def choices(shares, *, listeners=15, items=6, concentration=4.0, seed=1):
    """Preference trials. The lower `concentration`, the more each listener sticks to a version."""
    random = np.random.default_rng(seed)
    rows = []
    for listener in range(listeners):
        taste = random.dirichlet(concentration * np.array(list(shares.values())))
        for item, favourite in enumerate(random.choice(list(shares), items, p=taste)):
            rows += [
                (f"L{listener + 1:02}", f"i{item + 1}", c, int(c == favourite)) for c in shares
            ]
    frame = pd.DataFrame(rows, columns=["listener", "item", "condition", "score"])
    return frame.assign(test="preference")


def rate(frame, listener, condition, scores):
    """A copy in which a listener gives `scores` to a condition on the first items."""
    frame = frame.copy()
    rows = frame.index[(frame["listener"] == listener) & (frame["condition"] == condition)]
    frame.loc[rows[: len(scores)], "score"] = scores
    return frame


def _heard(values, listeners, items, seed, *, repeats=1, taste=0.3, by_item=0.2):
    """Rows of listener, item and condition, and what each listener makes of that stimulus."""
    random, n = np.random.default_rng(seed), len(values)
    heard = np.array(list(values.values()), float) + random.normal(0, taste, (listeners, 1, n))
    heard = heard + random.normal(0, by_item, (1, items, n))
    return pd.concat([_long(values, heard=heard)] * repeats, ignore_index=True), random


def votes(means, *, listeners=12, items=6, share=1.0, seed=1, **design):
    """Votes from 1 to 5, of which each listener gives a random `share`."""
    frame, random = _heard(means, listeners, items, seed, **design)
    heard = frame.pop("heard") + random.normal(0, 0.6, len(frame))
    for name, spread in [("listener", 0.4), ("item", 0.2)]:
        heard += random.normal(0, spread, max(listeners, items))[pd.factorize(frame[name])[0]]
    frame["score"] = heard.round().clip(1, 5)
    return frame[random.random(len(frame)) < share].reset_index(drop=True)


def impairments(sizes, *, listeners=12, items=6, guessers=0, seed=1, **design):
    """BS.1116 trials. The first `guessers` hear nothing, and mark down one of the two anyway."""
    frame, random = _heard(sizes, listeners, items, seed, **design)
    heard = frame.pop("heard") * (pd.factorize(frame["listener"])[0] >= guessers)
    heard = (heard + random.normal(0, 0.5, len(frame))).clip(-4, 4)
    return frame.assign(
        score=(5 - heard.clip(lower=0)).round(1), reference_score=(5 + heard.clip(upper=0)).round(1)
    )


def abx(shares, *, listeners=12, items=2, repeats=8, taste=0.05, seed=1):
    frame, random = _heard(shares, listeners, items, seed, repeats=repeats, taste=taste, by_item=0)
    right = random.random(len(frame)) < frame.pop("heard")
    return frame.assign(correct=right.astype(float))


def _compared(values, listeners, items, share, seed, nulls=False, **design):
    """A random `share` of the pairs in both orders, with `a` heard first, and its true lead."""
    frame, random = _heard(values, listeners, items, seed, **design)
    heard = frame["heard"].to_numpy().reshape(-1, len(values))
    n, names = len(values), np.array(list(values))
    a, b = np.array([*permutations(range(n), 2), *[(0, 0)] * nulls]).T
    trials = frame.iloc[::n, :2].loc[lambda rows: rows.index.repeat(len(a))]
    trials = trials.assign(a=np.tile(names[a], len(heard)), b=np.tile(names[b], len(heard)))
    trials = trials.assign(position=1, lead=(heard[:, a] - heard[:, b]).ravel())
    return trials[random.random(len(trials)) < share].reset_index(drop=True), random


def paired(worths, *, listeners=12, items=3, share=1.0, ties=0.0, bias=0.0, seed=1, **design):
    trials, random = _compared(worths, listeners, items, share, seed, **design)
    lead = trials.pop("lead") + bias + random.logistic(size=len(trials))
    return trials.assign(
        choice=trials["a"].where(lead > 0, trials["b"]).mask(lead.abs() < ties, "tie")
    )


def graded(values, *, listeners=12, items=3, share=1.0, bias=0.0, seed=1, **design):
    """CMOS trials, with null pairs of the first condition."""
    trials, random = _compared(values, listeners, items, share, seed, nulls=True, **design)
    lead = trials.pop("lead") + bias + random.normal(0, 0.8, len(trials))
    return trials.assign(score=lead.round().clip(-3, 3) + 0.0)


def of_kind(test, *, listeners=6, **design):
    """A small study with clear differences between `low`, `mid` and `top`."""
    make, levels = {
        "bs1116": (impairments, (2.5, 1.2, 0.5)),
        "abx": (abx, (0.5, 0.75, 0.95)),
        "pairs": (paired, (-1, 0, 1)),
        "cmos": (graded, (-1, 0, 1)),
    }.get(test, (votes, (2, 3, 4)))
    levels = dict(zip(["low", "mid", "top"], levels, strict=True))
    return make(levels, listeners=listeners, items=3, **design).assign(test=test)
