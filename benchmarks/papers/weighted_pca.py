"""Ibrahim and Allam (2016), Figs. 6 to 9: SDR and SAR against the threshold θ."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from benchmarks.markdown import number
from benchmarks.papers.findings import Claim, Findings, count, everywhere, listed
from benchmarks.recordings import RATE, Recordings
from stimuli_gen import mix
from stimuli_gen.design import MethodChoice
from stimuli_gen.measures import BssEval
from stimuli_gen.measures.framing import COMPONENTS
from stimuli_gen.pae.extraction import Parts, extract_each

K, GAMMA = 2, 0.5  # the paper gives no pan, and makes both sources equally strong
THRESHOLDS = {f"θ = {theta}": theta for theta in (0, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)}
OTHERS = ["pca", "pca-goodwin", "mask-coherence"]
COMPARED = [*OTHERS, "θ = 0.5", "θ = 0.9"]
CHOICES = (
    MethodChoice("pca", "pca", {"estimate": "adaptive"}),
    *(MethodChoice(name, name) for name in OTHERS[1:]),
    *(MethodChoice("pca-weighted", name, {"threshold": t}) for name, t in THRESHOLDS.items()),
)


def run(recordings: Recordings) -> Findings:
    rows = pd.DataFrame(_rows(recordings)).astype({"sdr": float, "sar": float})
    sdr, sar = (
        rows.pivot_table(measure, "condition", "component", sort=False)
        for measure in ("sdr", "sar")
    )
    curves = {
        f"{name} of pca-weighted in dB": table.loc[list(THRESHOLDS)]
        .rename(THRESHOLDS)
        .rename_axis("θ")
        for name, table in {"SDR": sdr, "SAR": sar}.items()
    }
    claims = [
        *_figures_6_and_7(sdr),
        *_figure_6_by_ambience(recordings),
        *_figures_8_and_9(*curves.values()),
    ]
    claims.sort(key=lambda claim: claim.place)
    return Findings("Weighted PCA", claims, curves)


def _rows(
    recordings: Recordings, choices: tuple[MethodChoice, ...] = CHOICES, *, keep_stereo: bool = True
) -> Iterator[dict[str, object]]:
    labels = ["mixture", *(choice.label for choice in choices)]
    for primary, ambient in recordings.pairs():
        scene = mix(primary, ambient, RATE, k=K, gamma=GAMMA, keep_stereo=keep_stereo)
        bss = BssEval(scene)
        results = [Parts(scene.mixture, scene.mixture), *extract_each(scene.mixture, RATE, choices)]
        for label, parts in zip(labels, results, strict=True):
            for name, estimate in zip(COMPONENTS, parts, strict=True):
                yield {"condition": label, "component": name, **bss.measure(estimate, name)}


def _figures_6_and_7(sdr: pd.DataFrame) -> Iterator[Claim]:
    compared = sdr.loc[COMPARED].rename(lambda name: name.replace(" ", ""))
    for component, values in compared.items():
        yield Claim(
            "Fig. 6",
            f"θ = 0.9 gives the best {component} SDR, ahead of θ = 0.5 and the other methods",
            f"{listed(values.rename(lambda name: f'{name}:'))} dB",
            values.idxmax() == "θ=0.9",
        )
    better = compared > sdr.loc["mixture"]
    yield Claim(
        "Fig. 7",
        "Every method improves on the mixture",
        f"{count(better)} means; the mixture has {listed(sdr.loc['mixture'])} dB",
        everywhere(better),
    )
    higher = compared["primary"] > compared["ambient"]
    yield Claim(
        "Fig. 7",
        "The primary's SDR is in general above the ambience's",
        f"for {count(higher)} methods",
        higher.mean() > 0.5,
    )


def _figure_6_by_ambience(recordings: Recordings) -> Iterator[Claim]:
    """The paper does not say how alike its ambient channels are, and the verdict turns on that."""
    independent = {
        name: np.column_stack([sound[:, 0], np.roll(sound[:, 1], len(sound) // 2)])
        for name, sound in recordings.ambient.items()
        if sound.shape[1] == 2
    }
    choices = tuple(choice for choice in CHOICES if choice.label in COMPARED)
    for kind, ambient, kept in (
        ("decorrelated", recordings.ambient, False),
        ("independent", independent, True),
    ):
        if not ambient:
            continue
        rows = pd.DataFrame(
            _rows(Recordings(recordings.primary, ambient), choices, keep_stereo=kept)
        )
        sdr = rows.astype({"sdr": float}).pivot_table("sdr", "condition", "component", sort=False)
        for component, values in sdr.loc[COMPARED].items():
            yield Claim(
                "Fig. 6",
                f"The same {component} ranking, in {kind} ambience",
                f"{listed(values.rename(lambda name: name.replace(' ', '') + ':'))} dB",
                values.idxmax() == "θ = 0.9",
            )


def _figures_8_and_9(sdr: pd.DataFrame, sar: pd.DataFrame) -> Iterator[Claim]:
    rise, fall = sdr.loc[0.9] - sdr.loc[0], sar.loc[0] - sar.iloc[-1]
    yield Claim(
        "Fig. 8",
        "SDR rises with θ",
        f"from θ = 0 to 0.9: {listed(rise)} dB more",
        everywhere(rise > 0),
    )
    yield Claim(
        "Fig. 9",
        "Extreme thresholds lower the SAR, above all the primary's",
        f"from θ = 0 to 0.95 the primary's falls by {number(fall['primary'])} dB "
        f"and the ambience's by {number(fall['ambient'])} dB",
        fall["primary"] > max(0, fall["ambient"]),
    )
