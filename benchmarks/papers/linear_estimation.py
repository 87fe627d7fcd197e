"""He, Tan and Gan (2014), Figs. 4 to 8: speech at k = 5 in white Gaussian noise."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.markdown import number
from benchmarks.papers.findings import (
    DB_TOLERANCE,
    ICC_TOLERANCE,
    PERCENT_TOLERANCE,
    Claim,
    Findings,
    count,
    everywhere,
    listed,
    span,
)
from benchmarks.papers.single_frame import FRAME, GAMMAS
from benchmarks.recordings import RATE, Recordings
from stimuli_gen import Scene, extract, mix
from stimuli_gen.design import MethodChoice
from stimuli_gen.measures.accuracy import ambient_ratios, primary_ratios
from stimuli_gen.measures.framing import COMPONENTS, cut, energy, power_db
from stimuli_gen.measures.spatial import spatial_cues
from stimuli_gen.pae.extraction import extract_each

K = 5
# The paper plots ratios as they are, on which less than this cannot be told from none.
NONE = 0.01
METHODS = ["pca", "ls", "mlls", "mdls"]
BETAS = {f"β = {beta}": beta for beta in (0, 0.25, 0.5, 0.75, 1)}
CHOICES = (
    *(MethodChoice(name, name) for name in METHODS),
    *(MethodChoice("als", label, {"beta": beta}) for label, beta in BETAS.items()),
)


def run(recordings: Recordings) -> Findings:
    scenes = [
        (gamma, mix(speech, _noise(len(speech)), RATE, k=K, gamma=gamma, keep_stereo=True))
        for speech in recordings.primary.values()
        for gamma in GAMMAS
    ]
    rows = pd.DataFrame(row for gamma, scene in scenes for row in _rows(gamma, scene))
    # Columns: measure, component, channel and condition.
    table = rows.pivot_table(index="γ", columns=["component", "channel", "condition"], sort=False)
    table = table.sort_index(axis=1)
    claims = [
        *_figure_4(table.xs(("primary", 0), axis=1, level=(1, 2))),
        *_figure_5([scene for gamma, scene in scenes if gamma == 0.5]),
        *_figure_6(table.xs("ambient", axis=1, level=1)),
        *_figure_7(table.xs(0, axis=1, level=2)),
        *_figure_8(table),
    ]
    esr = 10 * table["esr"].apply(np.log10)
    curves = {
        "Primary ESR in dB": esr["primary"][0][["mdls", "β = 0.5", "mlls"]],
        **{f"Ambient ESR in dB, channel {c}": esr["ambient"][c][METHODS[1:]] for c in (0, 1)},
    }
    sounds = f"Primary: {', '.join(recordings.primary)}. Ambient: synthetic white Gaussian noise."
    return Findings("Linear estimation: Figs. 4–8", claims, curves, sounds=sounds)


def _noise(samples: int) -> np.ndarray:
    return np.random.default_rng(1).normal(size=(samples, 2))


def _rows(gamma: float, scene: Scene) -> Iterator[dict[str, object]]:
    """Power ratios for each channel, as the paper plots them, and the component's cues."""
    truth = [cut(part.T, None) for part in (scene.primary, scene.ambient)]
    for choice, parts in zip(CHOICES, extract_each(scene.mixture, RATE, CHOICES), strict=True):
        for name, split, part in zip(
            COMPONENTS, (primary_ratios, ambient_ratios), parts, strict=True
        ):
            found = cut(np.ascontiguousarray(part.T), None)
            ratios = split(found, *truth)
            cues = {cue: values.item() for cue, values in spatial_cues(found, RATE).items()}
            for channel in (0, 1):
                keys = {
                    "γ": gamma,
                    "condition": choice.label,
                    "component": name,
                    "channel": channel,
                }
                yield keys | cues | {key: values[channel, 0] for key, values in ratios.items()}


def _figure_4(primary: pd.DataFrame) -> Iterator[Claim]:
    falls = primary["esr"][["mlls", "mdls"]].diff().iloc[1:] < 0
    yield Claim(
        "Fig. 4", "Primary ESR falls as γ grows", f"in {count(falls)} steps", everywhere(falls)
    )
    for measure in ("esr", "lsr"):
        lead = pd.Series(power_db(primary[measure]["mdls"] / primary[measure]["mlls"]))
        published = f"mlls has a lower primary {measure.upper()} than mdls"
        yield Claim("Fig. 4", published, f"by {span(lead)} dB", everywhere(lead > 0))
    dsr = primary["dsr"]
    yield Claim(
        "Fig. 4",
        "mlls distorts the primary more as γ falls, and mdls not at all",
        f"DSR as a ratio: mlls {span(dsr['mlls'])}, mdls {span(dsr['mdls'])}",
        dsr["mlls"].is_monotonic_decreasing and everywhere(dsr["mdls"] < NONE),
    )


def _figure_5(scenes: list[Scene]) -> Iterator[Claim]:
    scalings, shares = [], []
    for scene in scenes:
        mlls, mdls = (extract(scene.mixture, RATE, m, estimate="frame") for m in ("mlls", "mdls"))
        scaled, whole, primary, ambient = (
            energy(cut(x.T, FRAME)).sum(axis=0)
            for x in (mlls.primary, mdls.primary, scene.primary, scene.ambient)
        )
        scalings += list(np.sqrt(scaled / whole))
        shares += list(primary / (primary + ambient))
    scaling, share = np.array(scalings), np.array(shares)
    strong, weak = (pd.Series(scaling[frames]).mean() for frames in (share > 0.7, share < 0.1))
    yield Claim(
        "Fig. 5",
        "By frame, mlls over mdls nears 1 where the primary is strong and 0 where it is weak",
        f"{number(strong)} in frames of γ > 0.7, {number(weak)} in frames of γ < 0.1",
        strong > 0.75 and weak < 0.25,
    )


def _figure_6(ambient: pd.DataFrame) -> Iterator[Claim]:
    esr = ambient["esr"]
    better = esr[0][METHODS] < esr[1][METHODS]
    published = "The ambience is extracted better in channel 0 than in channel 1"
    yield Claim("Fig. 6", published, f"at {count(better)} points", everywhere(better))
    lowest = pd.concat([esr[c][METHODS].idxmin(axis=1) == "ls" for c in (0, 1)])
    yield Claim(
        "Fig. 6", "ls has the lowest ambient ESR", f"at {count(lowest)} points", everywhere(lowest)
    )
    for method, measure, fault in (("mlls", "lsr", "leakage"), ("mdls", "dsr", "distortion")):
        most = ambient[measure].xs(method, axis=1, level=1).to_numpy().max()
        ours = f"{measure.upper()} at most {number(power_db(most))} dB".replace("inf", "∞")
        yield Claim("Fig. 6", f"{method} leaves no {fault} in the ambience", ours, most < NONE)
    right = ambient.xs(1, axis=1, level=1)
    worst = pd.concat([right[m][METHODS].idxmax(axis=1) == "mdls" for m in ("esr", "lsr", "isr")])
    published = "In channel 1, mdls has the highest error, leakage and interference"
    yield Claim("Fig. 6", published, f"at {count(worst)} points", everywhere(worst))


def _figure_7(cues: pd.DataFrame) -> Iterator[Claim]:
    error = (cues["icld"]["primary"][METHODS].abs() - 20 * np.log10(K)).abs()
    published = "The primary's ICLD is very near the true one"
    yield Claim("Fig. 7", published, f"off by {span(error)} dB", everywhere(error < DB_TOLERANCE))
    icc, icld = (cues[cue]["ambient"][METHODS].abs() for cue in ("icc", "icld"))
    diffuse = (icc < ICC_TOLERANCE) & (icld < DB_TOLERANCE)
    yield Claim(
        "Fig. 7",
        "No method gives an uncorrelated and balanced ambience",
        f"ICC {span(icc)}, ICLD {span(icld)} dB",
        everywhere(~diffuse),
    )


def _figure_8(table: pd.DataFrame) -> Iterator[Claim]:
    def by_beta(measure: str) -> pd.DataFrame:
        """A row for each β, and a column for each component, channel and γ."""
        return table[measure].T.unstack(["component", "channel"]).loc[list(BETAS)]

    esr, dsr, lesr = map(by_beta, ("esr", "dsr", "lesr"))
    falls, rises = esr.diff().iloc[1:] < 0, dsr.diff().iloc[1:] > 0
    yield Claim(
        "Fig. 8",
        "A larger β gives less error and more distortion",
        f"ESR falls in {count(falls)} steps, DSR rises in {count(rises)}",
        everywhere(falls) and everywhere(rises),
    )
    change = (lesr.max() - lesr.min()).max()
    most = lesr.max().groupby("component").max()
    ours = f"by at most {number(change)}"
    yield Claim("Fig. 8", "LeSR does not change with β", ours, change < NONE)
    yield Claim(
        "Fig. 8",
        "LeSR is very low",
        f"at most, as a ratio: {listed(most)}. The paper's own (44) gives 0.82 at γ = 0.1",
        everywhere(most < 10 * NONE),
    )
    error = 100 * (esr.iloc[0] - esr.loc["β = 0.5"]) / (esr.iloc[0] - esr.iloc[-1])
    distortion = 100 * (1 - dsr.loc["β = 0.5"] / dsr.iloc[-1])
    yield Claim(
        "Section IV",
        "β = 0.5 gives 75% of the possible reduction of both error and distortion",
        f"error {span(error)}%, distortion {span(distortion)}%",
        everywhere((pd.concat([error, distortion]) - 75).abs() <= PERCENT_TOLERANCE),
    )
