"""He, Gan and Tan (2015, SPL): the phase error, the comparison with masks, and Table II."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy import fft

from benchmarks.markdown import number
from benchmarks.papers.findings import DB_TOLERANCE, Claim, Findings, count, everywhere, span
from benchmarks.papers.single_frame import frame_grid, frame_scenes, means, measured, separate
from benchmarks.recordings import Recordings

REDUCTIONS = {"pca": 3.1, "mask-levels": 3.5, "mask-coherence": 5.2}
TABLE_II = {"D = 10": (-7.28, -7.23), "D = 100": (-7.58, -7.50), "annealing": (-7.59, -7.51)}
SEARCHES: dict[str, dict[str, int | None]] = {
    "D = 10": {"steps": 10},
    "D = 100": {"steps": 100},
    "exact": {"steps": None},
    "annealing": {"steps": None, "annealing": True},
}


def run(recordings: Recordings) -> Findings:
    errors = _phase_errors(recordings)
    esr = means(frame_grid(recordings, ("apes", "apeu", *REDUCTIONS)), "primary", "esr")
    claims = [*_figure_1(errors), *_figure_2(esr), *_table_ii(recordings)]
    curves = {f"apes, k = {k}": own.droplevel("k") for k, own in errors["apes"].groupby("k")}
    curves["apeu"] = errors["apeu"].groupby("γ").mean()
    title = "Mean error of the ambient phase, in radians"
    return Findings("Ambient phase estimation", claims, {title: pd.DataFrame(curves)})


def _phase_errors(recordings: Recordings) -> pd.DataFrame:
    rows = []
    for seed, (k, gamma, scene) in enumerate(frame_scenes(recordings)):
        true = fft.rfft(scene.ambient[:, 1])[1:-1]
        row = {"k": k, "γ": gamma}
        for method, parameters in {"apes": {}, "apeu": {"seed": seed}}.items():
            found = fft.rfft(separate(scene, k, method, parameters).ambient[:, 1])[1:-1]
            row[method] = np.abs(np.angle(found * true.conj())).mean()
        rows.append(row)
    return pd.DataFrame(rows).groupby(["k", "γ"]).mean()


def _figure_1(errors: pd.DataFrame) -> Iterator[Claim]:
    yield Claim(
        "Fig. 1",
        "The phase error of apes is much lower than that of apeu",
        f"apes {span(errors['apes'])} rad, apeu {span(errors['apeu'])} rad",
        errors["apes"].mean() < errors["apeu"].mean() * 2 / 3,
    )
    by_k = errors["apes"].groupby("k").mean()
    yield Claim(
        "Fig. 1",
        "It is similar for every k",
        f"at k = 1, 2, 4: {', '.join(map(number, by_k))} rad",
        np.ptp(by_k) < by_k.mean() / 4,
    )


def _figure_2(esr: pd.DataFrame) -> Iterator[Claim]:
    gains = esr.sub(esr.pop("apes"), axis=0)
    panned = gains.loc[pd.IndexSlice[2:, :0.85], :].min(axis=1)
    for published, lead in {
        "apes has a lower ESR than apeu": gains["apeu"],
        "apes beats all others for γ ≤ 0.8 and k > 1": panned,
        "At k = 1 it beats pca for γ ≤ 0.5": gains["pca"].loc[1].loc[:0.55],
    }.items():
        ours = f"at {count(lead > 0)} points; lead {span(lead)} dB"
        yield Claim("Fig. 2", published, ours, everywhere(lead > 0))
    for method, reduction in REDUCTIONS.items():
        mean = gains[method].mean()
        published = f"Mean gain over {method}: {reduction} dB"
        yield Claim("Fig. 2", published, number(mean), abs(mean - reduction) <= DB_TOLERANCE)
    most = gains[list(REDUCTIONS)].max().max()
    yield Claim("Fig. 2", "Largest gain: 15 dB", number(most), abs(most - 15) <= DB_TOLERANCE)


def _table_ii(recordings: Recordings) -> Iterator[Claim]:
    rows = []
    for k, gamma, scene in frame_scenes(recordings, (4,), (0.5,)):
        for name, parameters in SEARCHES.items():
            parts = separate(scene, k, "apes", parameters)
            rows += measured(parts, scene, k=k, gamma=gamma, condition=name)
    esr = pd.concat([means(pd.DataFrame(rows), c, "esr") for c in ("primary", "ambient")])
    for name, published in TABLE_II.items():
        yield Claim(
            "Table II",
            f"{name}, primary and ambient ESR: {', '.join(map(number, published))} dB",
            ", ".join(map(number, esr[name])),
            everywhere((esr[name] - np.array(published)).abs() <= DB_TOLERANCE),
        )
    primary = esr.iloc[0]
    for name in ("D = 10", "D = 100"):
        loss = TABLE_II[name][0] - TABLE_II["annealing"][0]
        ours = primary[name] - primary["annealing"]
        yield Claim(
            "Table II",
            f"{name} loses {number(loss)} dB to annealing",
            f"{number(ours)}, and {number(primary[name] - primary['exact'])} to the exact solution "
            f"({number(primary['exact'])} dB)",
            abs(ours - loss) <= DB_TOLERANCE,
        )
