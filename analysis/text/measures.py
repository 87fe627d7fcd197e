"""The columns of objective measures, and what is known of a measure from its name alone."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

from analysis.study_info import MeasureInfo

PREFIX = "measure_"
RECORDED_UNASKED = {"loudness", "esr", "lsr", "dsr", "isr", "lesr", "icc", "icld", "ictd"}
"""A study records the first for all stimuli, and the others for those of PAE."""

_HIGHER_IS_BETTER = {
    "dB": ["SI-SDR", "SI-SNR", "SDR", "SIR", "SAR", "SNR", "segSNR", "fwSegSNR"],
    "": [
        *["STOI", "ESTOI", "ViSQOL", "PESQ", "PESQ-WB", "PESQ-NB", "POLQA", "PEAQ", "ODG"],
        *["DNSMOS", "NISQA", "UTMOS", "HASQI", "HASPI", "HAAQI", "CSIG", "CBAK", "COVL"],
    ],
}
_LOWER_IS_BETTER = {
    "dB": ["LSD", "MCD", "ESR", "LSR", "DSR", "ISR", "LeSR", "ICLD error"],
    "ms": ["ICTD error"],
    "": ["ICC error", "WER", "CER"],
}
_USUAL = [
    *(MeasureInfo(t, unit, True) for unit, titles in _HIGHER_IS_BETTER.items() for t in titles),
    *(MeasureInfo(t, unit, False) for unit, titles in _LOWER_IS_BETTER.items() for t in titles),
    # Each of these two gives a distance as well as a grade, so its name tells no direction.
    MeasureInfo("Zimtohrli"),
    MeasureInfo("SCOREQ"),
    MeasureInfo("Zimtohrli MOS", "", True),
    MeasureInfo("Zimtohrli distance", "", False),
    MeasureInfo("ICC"),
    MeasureInfo("ICLD", "dB"),
    MeasureInfo("ICTD", "ms"),
    MeasureInfo("Loudness", "LU"),
]


def measures_in(columns: Iterable[object]) -> list[str]:
    """Return the NAME of each column `measure_NAME`."""
    names = map(str, columns)
    return [name.removeprefix(PREFIX) for name in names if name.startswith(PREFIX)]


def measure_info(name: str, declared: Mapping[str, MeasureInfo] = {}) -> MeasureInfo:
    """Return what the study declares of a measure, or else what its name tells.

    A usual name in small letters is shown as papers print it. Any other keeps its spelling.
    """
    if name in declared:
        return declared[name]
    for usual in _USUAL:
        if _letters(usual.title) == _letters(name):
            return usual if name.islower() else replace(usual, title=name)
    return MeasureInfo(name)


def _letters(name: str) -> str:
    return re.sub("[-_. ]", "", name.lower())
