"""He, Gan and Tan (2015, TASLP): Table II and Figs. 4 to 6."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.markdown import number
from benchmarks.papers.findings import (
    DB_TOLERANCE,
    ICC_TOLERANCE,
    Claim,
    Findings,
    count,
    everywhere,
    listed,
    span,
)
from benchmarks.papers.single_frame import (
    GAMMAS,
    KS,
    PARAMETERS,
    frame_grid,
    frame_scenes,
    means,
    measured,
)
from benchmarks.recordings import RATE, Recordings
from stimuli_gen import extract, mix
from stimuli_gen.measures import component_measures
from stimuli_gen.pae.mixing import combine

PROPOSED = ["apes", "ames", "apex"]
EXISTING = ["pca", "mask-levels"]
METHODS = (*PROPOSED, *EXISTING)
TABLE_II = {
    ("primary", "esr"): (-6.73, -6.31, -6.25, -3.02, -1.57),
    ("ambient", "esr"): (-6.73, -6.31, -6.25, -3.02, -2.77),
    ("ambient", "icc"): (0.19, 0.22, 0.42, 1, 0.40),
}


def run(recordings: Recordings) -> Findings:
    grid = frame_grid(recordings, METHODS)
    true_icc = [
        component_measures(scene.ambient, scene, "ambient", RATE)["icc"]
        for _, _, scene in frame_scenes(recordings, (1,), (0.5,))
    ]
    claims = [
        *_table_ii(grid, _clip_grid(recordings)),
        *_figure_4(means(grid, "primary", "esr"), means(grid, "ambient", "esr")),
        *_figure_5(grid[grid["k"] == 2]),
        *_figure_6(grid, float(np.array(true_icc).mean())),
    ]
    esr = means(grid, "primary", "esr").rename_axis(["k", "γ"])
    curves = {f"Primary ESR in dB at k = {k}": esr.loc[k] for k in KS}
    return Findings("Ambient spectrum estimation: Table II, Figs. 4–6", claims, curves, grid)


def _clip_grid(recordings: Recordings) -> pd.DataFrame:
    """The same grid as a study would have it: whole clips, overlapping windows, k estimated."""
    rows = []
    for primary, ambient in recordings.pairs():
        base = mix(primary, ambient, RATE, k=0, gamma=0.5)
        for k, gamma in product(KS, GAMMAS):
            scene = combine(base.primary[:, :1], base.ambient, k=k, gamma=gamma)
            for method in METHODS:
                parts = extract(scene.mixture, RATE, method, **PARAMETERS.get(method, {}))
                rows += measured(parts, scene, k=k, gamma=gamma, condition=method)
    return pd.DataFrame(rows)


def _table_ii(grid: pd.DataFrame, clips: pd.DataFrame) -> Iterator[Claim]:
    for (component, measure), published in TABLE_II.items():
        frame, clip = (means(rows, component, measure).mean() for rows in (grid, clips))
        unit, tolerance = (" dB", DB_TOLERANCE) if measure == "esr" else ("", ICC_TOLERANCE)
        for method, value in zip(METHODS, published, strict=True):
            yield Claim(
                "Table II",
                f"{method}, {component} {measure.upper()}: {number(value)}{unit}",
                f"{number(frame[method])} (whole clips: {number(clip[method])})",
                abs(frame[method] - value) <= tolerance,
            )


def _figure_4(primary: pd.DataFrame, ambient: pd.DataFrame) -> Iterator[Claim]:
    falls = primary.groupby("k").diff().dropna() < 0
    rises = ambient.drop(columns="pca").groupby("k").diff().dropna() > 0
    yield Claim(
        "Fig. 4",
        "As γ grows, primary ESR falls and, except for pca, ambient ESR rises",
        f"falls in {count(falls)} steps, rises in {count(rises)}",
        everywhere(falls) and everywhere(rises),
    )
    by_k = primary.groupby("k").mean()
    yield Claim(
        "Fig. 4",
        "pca does not depend on k",
        f"{span(by_k['pca'])} dB",
        np.ptp(by_k["pca"]) <= DB_TOLERANCE,
    )
    yield Claim(
        "Fig. 4",
        "apes and ames do better at higher k",
        f"apes at k = 1, 2, 4: {', '.join(map(number, by_k['apes']))} dB",
        everywhere(by_k[["apes", "ames"]].diff().dropna() < 0),
    )
    gap = primary["ames"] - primary["apes"]
    yield Claim(
        "Fig. 4",
        "apes and ames are alike at every k and γ",
        f"ames − apes: {span(gap)} dB",
        gap.abs().max() <= DB_TOLERANCE,
    )
    lead = primary[EXISTING].min(axis=1) - primary[["apes", "ames"]].max(axis=1)
    for name, points in {
        "γ < 0.8 at k = 2 and 4": lead.loc[2:, :0.75],
        "γ < 0.5 at k = 1": lead.loc[:1, :0.45],
    }.items():
        yield Claim(
            "Fig. 4",
            f"Both beat pca and mask-levels for {name}",
            f"at {count(points > 0)} points; lead {span(points)} dB",
            everywhere(points > 0),
        )
    centre = (primary["apex"] - primary["pca"]).loc[1].abs().max()
    panned = (primary["apex"] - primary["apes"]).loc[2:]
    yield Claim(
        "Fig. 4",
        "apex equals pca at k = 1, and is near apes at k > 1",
        f"{number(centre)} dB from pca; apex − apes: {span(panned)} dB",
        centre < 0.01 and panned.abs().max() <= DB_TOLERANCE,
    )
    gains = primary[EXISTING].sub(primary["apes"], axis=0)
    yield Claim(
        "Conclusions",
        "The error falls by about 3–6 dB on average",
        f"apes against {listed(gains.mean())} dB",
        everywhere(gains.mean().between(3 - DB_TOLERANCE, 6 + DB_TOLERANCE)),
    )
    yield Claim(
        "Conclusions",
        "It falls by up to 10–20 dB at low γ",
        f"at most: {listed(gains.max())} dB",
        10 - DB_TOLERANCE <= gains.max().max() <= 20 + DB_TOLERANCE,
    )


def _figure_5(grid: pd.DataFrame) -> Iterator[Claim]:
    leakage, distortion = (means(grid, "primary", name).mean() for name in ("lsr", "dsr"))
    yield Claim(
        "Fig. 5",
        "apes, ames and apex leak less ambience into the primary",
        f"LSR: {listed(leakage)} dB",
        leakage[PROPOSED].max() < leakage[EXISTING].min(),
    )
    yield Claim(
        "Fig. 5",
        "They distort the primary more",
        f"DSR: {listed(distortion)} dB".replace("inf", "∞"),
        distortion[PROPOSED].min() > distortion[EXISTING].max(),
    )
    for measure, least, error in (
        ("lsr", "pca", "leakage"),
        ("isr", "mask-levels", "interference"),
    ):
        values = means(grid, "ambient", measure).mean()
        yield Claim(
            "Fig. 5",
            f"In the ambience, {least} has the least {error}",
            f"{measure.upper()}: {listed(values)} dB",
            values.idxmin() == least,
        )


def _figure_6(grid: pd.DataFrame, true_icc: float) -> Iterator[Claim]:
    icc = means(grid, "ambient", "icc")
    overall = icc.mean()
    yield Claim(
        "Fig. 6",
        "The true ambience has the lowest ICC, and pca the highest",
        f"true {number(true_icc)}, {listed(overall)}",
        true_icc < overall.min() and overall.idxmax() == "pca",
    )
    by_k, by_gamma = (icc["apes"].groupby(level).mean() for level in ("k", "gamma"))
    yield Claim(
        "Fig. 6",
        "The ambience of apes is more diffuse at higher k and lower γ",
        f"ICC {number(by_k[1])} at k = 1, {number(by_k[4])} at k = 4; "
        f"{number(by_gamma[0.9])} at γ = 0.9, {number(by_gamma[0.1])} at γ = 0.1",
        by_k[4] < by_k[1] and by_gamma[0.1] < by_gamma[0.9],
    )
    icld = means(grid, "ambient", "icld").abs()
    others, pca = icld.drop(columns="pca").max(), icld["pca"].groupby("k").max()
    yield Claim(
        "Fig. 6",
        "The ambient channels are equally loud, except for pca at k > 1",
        f"largest ICLD: {listed(others)} dB; pca at k = 1, 2, 4: {', '.join(map(number, pca))} dB",
        max(*others, pca[1]) <= DB_TOLERANCE < pca.loc[2:].min(),
    )
