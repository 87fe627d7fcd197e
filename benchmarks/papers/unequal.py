"""He, Gan and Tan (2015, TASLP), Figs. 7 and 8: ambient magnitudes that differ between channels."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from benchmarks.papers.ambient_spectrum import EXISTING, METHODS, PROPOSED
from benchmarks.papers.findings import ICC_TOLERANCE, Claim, Findings, everywhere, listed, span
from benchmarks.papers.single_frame import FRAME, diffuse, frame_pairs, means, measured, separate
from benchmarks.recordings import Recordings
from stimuli_gen.pae.mixing import combine

K, GAMMA = 2, 0.5
VARIANCES = (0, 2, 4, 6, 8, 10)
RUNS = 10
FIGURES = {"normal": "Fig. 7", "uniform": "Fig. 8"}


def run(recordings: Recordings) -> Findings:
    claims: list[Claim] = []
    esr = {}
    for distribution, figure in FIGURES.items():
        rows = pd.DataFrame(_rows(recordings, distribution))
        esr[distribution] = means(rows, "primary", "esr", ("σ²",))
        claims += _claims(f"{figure}, {distribution}", rows)
    excess = (esr["uniform"] - esr["normal"])[PROPOSED].iloc[1:].mean()
    claims.append(
        Claim(
            "Figs. 7, 8",
            "A normal variation harms them less than a uniform one",
            f"primary ESR, uniform − normal: {listed(excess)} dB",
            everywhere(excess > 0),
        )
    )
    curves = {f"Primary ESR in dB, {name} variation": table for name, table in esr.items()}
    return Findings("Ambient spectrum estimation: unequal magnitudes, Figs. 7–8", claims, curves)


def _rows(recordings: Recordings, distribution: str) -> Iterator[dict[str, object]]:
    bins = FRAME // 2 + 1
    for seed, ((source, ambience), _) in enumerate(product(frame_pairs(recordings), range(RUNS))):
        random = np.random.default_rng([seed, 1])
        normal = distribution == "normal"
        unit = random.normal(size=bins) if normal else random.uniform(-1, 1, bins) * np.sqrt(3)
        for variance in VARIANCES:
            # The same phases throughout, so that only the variation differs.
            stereo = diffuse(ambience, np.random.default_rng(seed), unit * np.sqrt(variance))
            scene = combine(source[:, None], stereo, k=K, gamma=GAMMA)
            for method in METHODS:
                keys = {"σ²": variance, "condition": method}
                yield from measured(separate(scene, K, method), scene, **keys)


def _claims(place: str, rows: pd.DataFrame) -> Iterator[Claim]:
    primary, ambient, icc = (
        means(rows, component, measure, ("σ²",))
        for component, measure in (("primary", "esr"), ("ambient", "esr"), ("ambient", "icc"))
    )
    growth, drift = (table[PROPOSED].iloc[-1] - table[PROPOSED].iloc[0] for table in (primary, icc))
    yield Claim(
        place,
        "The ESR of apes, ames and apex grows with the variance",
        f"primary, from σ² = 0 to 10: {listed(growth)} dB more",
        everywhere(primary[PROPOSED].diff().dropna() > 0),
    )
    yield Claim(
        place,
        "Their ICC changes little",
        f"by {span(drift)}",
        drift.abs().max() <= ICC_TOLERANCE,
    )
    for component, esr in {"primary": primary, "ambient": ambient}.items():
        lead = esr[EXISTING].min(axis=1) - esr[PROPOSED].max(axis=1)
        yield Claim(
            place,
            f"They beat pca and mask-levels up to σ² = 10: {component} ESR",
            f"lead {span(lead)} dB",
            everywhere(lead > 0),
        )
