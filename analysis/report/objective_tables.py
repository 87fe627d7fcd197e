"""The tables that sum up objective measures, and their text for a terminal.

They take a row for each `item`, `condition` and perhaps `component`, and a column for each measure.
"""

from collections.abc import Mapping
from dataclasses import replace
from math import floor, log10

import numpy as np
import pandas as pd

from analysis.report.unfair_stimuli import BASELINE
from analysis.stats.description import level_name
from analysis.stats.measure_means import BY_MEDIAN, ERROR_SIGN, condition_means
from analysis.study_info import ConditionInfo
from analysis.text.factors import SCENE_FACTORS
from analysis.text.measures import measure_info
from analysis.text.names import count, listing
from analysis.text.tables import Table, decimals

COMPONENTS = ("primary", "ambient")
# A true ICLD or ICTD differs from scene to scene, so only their errors have a useful mean.
_AVERAGED = ["esr", "lsr", "dsr", "isr", "lesr", "icc", "icld-error", "ictd-error"]
SCENE_LABELS = {name: measure_info(name).label for name in [*_AVERAGED, "sdr", "sir", "sar"]}
# The factor that sets the primary's true cue.
_CUE_FOLLOWS = {"icld": "k", "ictd": "delay"}
HEADLINES = (("primary", "esr"), ("ambient", "esr"), ("ambient", "icc"), ("primary", "sdr"))
TIME = "milliseconds"
"""The column of a method's computing time for 4,096 samples."""


def as_in_the_legend(measures: pd.DataFrame, legend: Mapping[str, ConditionInfo]) -> pd.DataFrame:
    """Return the rows in the legend's order of conditions, and under its names."""
    order = dict.fromkeys([*legend, *measures["condition"]])
    places = measures["condition"].map({name: place for place, name in enumerate(order)})
    rows = measures.iloc[places.argsort(kind="stable")].reset_index(drop=True)
    names = {name: look.name for name, look in legend.items() if look.name}
    return rows.assign(condition=rows["condition"].map(lambda name: names.get(name, name)))


def means_of(rows: pd.DataFrame, labels: Mapping[str, str]) -> tuple[pd.DataFrame, str]:
    """Return each condition's means under their labels, and sentences on how they were taken."""
    means = {name: condition_means(rows, name) for name in present(rows, labels)}
    how = ""
    if ratios := [labels[name].removesuffix(" (dB)") for name in means if name in ERROR_SIGN]:
        how += f" For {listing(ratios)}, the errors are averaged as powers and then put in dB."
    if BY_MEDIAN in means:
        how += " For SI-SDR it is the median, which no single item can carry."
    fewer = [
        f"{each.items} of {each.of_items} for {labels[name].removesuffix(' (dB)')}"
        for name, each in means.items()
        if each.items < each.of_items
    ]
    if fewer:
        how += (
            " Some figures are missing or undefined, so a mean is over the items that all "
            f"conditions have: {listing(fewer, len(fewer))}."
        )
    columns = {labels[name]: each.values for name, each in means.items()}
    return pd.DataFrame(columns, index=pd.Index(rows["condition"].unique(), name="Condition")), how


def means_table(measures: pd.DataFrame, component: str, by: str | None = None) -> Table:
    """Return each condition's means over the scenes, or at each level of the factor `by`."""
    rows = measures[measures["component"] == component]
    caption = f"Objective measures of the {component} component: means over"
    if by is None:
        means, how = means_of(rows, SCENE_LABELS)
        return _table(f"means-{component}", f"{caption} {_items(rows)}.{how}", means)
    levels = {level_name(level): means_of(own, SCENE_LABELS) for level, own in rows.groupby(by)}
    means, how = _stacked(levels, heading(by))
    caption += f" the items at each level of {by}.{how}"
    return _table(f"means-{component}-by-{by}", caption, means)


def with_mean_cues(
    table: Table, measures: pd.DataFrame, component: str, by: str | None = None
) -> pd.DataFrame:
    """Return a `means_table` for its CSV file, with the means of ICLD and ICTD themselves.

    Those are empty where the true value differs among the items. Their errors come last.
    """
    rows = measures[measures["component"] == component]
    groups = [own for _, own in rows.groupby(by)] if by else [rows]
    frame = table.frame.copy()
    for cue in present(rows, _CUE_FOLLOWS):
        label, error = measure_info(cue).label, SCENE_LABELS[f"{cue}-error"]
        means = pd.concat([_mean_cue(own, cue, component) for own in groups]).to_numpy()
        place = list(frame).index(error) if error in frame else len(frame.columns)
        frame.insert(place, label, means)
        if error in frame:
            frame[error] = frame.pop(error)
    return frame


def _mean_cue(rows: pd.DataFrame, cue: str, component: str) -> pd.Series:
    means, factor = condition_means(rows, cue).values, _CUE_FOLLOWS[cue]
    varies = component == "primary" and factor in rows and rows[factor].nunique(dropna=False) > 1
    return means * np.nan if varies else means


def summary_table(measures: pd.DataFrame, baseline: str = BASELINE) -> Table:
    """Return the errors, the ambient ICC and the computing time, with a column for each method.

    That is the form of Table II in He, Gan and Tan (2015, ambient spectrum estimation).
    """
    methods = measures[measures["condition"] != baseline]
    means, how = _headlines(methods if len(methods) else measures, HEADLINES[:3])
    if TIME in methods and methods[TIME].notna().any():
        # The median, since the first item also pays for loading the method.
        means["Computing time (ms)"] = methods.groupby("condition")[TIME].median()
        how += " The computing time is the median for 4,096 samples, on one core."
    caption = f"Mean ESR and ICC of each method over {_items(measures)}.{how}"
    return _table("summary", caption, means.T.rename_axis("Method"))


def stimulus_means_table(measures: pd.DataFrame, labels: Mapping[str, str]) -> Table:
    """Return each condition's means of a study's own measures, by component if there are any."""
    if "component" not in measures:
        means, how = means_of(measures, labels)
    else:
        groups = measures.groupby(measures["component"].fillna("whole"), sort=False)
        parts = {component: means_of(own, labels) for component, own in groups}
        means, how = _stacked(parts, "Component")
    caption = f"Objective measures of the stimuli: means over {_items(measures)}.{how}"
    # A user's measure may have any range, so each column gets four significant digits.
    largest = means.abs().max().where(lambda sizes: sizes > 0).fillna(1)
    places = {label: max(0, 3 - floor(log10(size))) for label, size in largest.items()}
    formats = {label: decimals(number) for label, number in places.items()}
    return replace(_table("means", caption, means), formats=formats)


def objective_summary(measures: pd.DataFrame) -> str:
    """Return the main means of the scenes as lines of text, lowest primary ESR first."""
    means, how = _headlines(measures, HEADLINES)
    means = means.sort_values(list(means.columns[:1]), kind="stable")
    text = _text(means)
    for factor in varying_factors(measures):
        levels = esr_by(measures, "primary", factor).reindex(means.index)
        text += f"\n\nPrimary ESR (dB) by {factor}:\n"
        text += _text(levels.rename_axis(columns=heading(factor)))
    return f"{text}\n\n{how.strip()}"


def table_text(table: Table) -> str:
    """Return a table and its caption as lines of text."""
    cells = pd.DataFrame(table.cells(), columns=table.frame.columns)
    text = cells.to_string(index=False).replace("−", "-").replace("–", "-")
    return f"{text}\n\n{table.caption}"


def esr_by(measures: pd.DataFrame, component: str, factor: str) -> pd.DataFrame:
    """Return the mean ESR, with a row for each condition and a column for each level."""
    levels = measures[measures["component"] == component].groupby(factor)
    return pd.DataFrame({level_name(n): condition_means(own, "esr").values for n, own in levels})


def varying_factors(measures: pd.DataFrame) -> list[str]:
    return [name for name in SCENE_FACTORS if name in measures and measures[name].nunique() > 1]


def heading(column: str) -> str:
    factor = SCENE_FACTORS[column]
    return factor.name.capitalize() + (f" ({factor.unit})" if factor.unit else "")


def present(measures: pd.DataFrame, names: Mapping[str, str]) -> list[str]:
    """Return those of the measures that have any finite figure."""
    return [n for n in names if n in measures and np.isfinite(measures[n].astype(float)).any()]


def _headlines(
    measures: pd.DataFrame, headlines: tuple[tuple[str, str], ...]
) -> tuple[pd.DataFrame, str]:
    """Return the means of some components' measures side by side, as `means_of` does."""
    columns, how = {}, " Errors are averaged as powers and then put in dB."
    for component, name in headlines:
        rows = measures[measures["component"] == component]
        if name not in present(rows, SCENE_LABELS):
            continue
        label, means = f"{component.capitalize()} {SCENE_LABELS[name]}", condition_means(rows, name)
        columns[label] = means.values
        if means.items < means.of_items:
            how += (
                f" {label} is undefined in some items, and its means are over the "
                f"{means.items} of {means.of_items} that all conditions have."
            )
    return pd.DataFrame(columns, index=measures["condition"].unique()), how


def _stacked(parts: dict[str, tuple[pd.DataFrame, str]], title: str) -> tuple[pd.DataFrame, str]:
    """Put the results of `means_of` below each other, and say once what holds for all."""
    means = pd.concat({name: part for name, (part, _) in parts.items()}, names=[title])
    hows = {name: how for name, (_, how) in parts.items()}
    if len(set(hows.values())) == 1:
        return means, next(iter(hows.values()))
    return means, "".join(f" {title} {name}:{how}" for name, how in hows.items() if how)


def _items(rows: pd.DataFrame) -> str:
    return count(rows["item"].nunique(), "item")


def _table(name: str, caption: str, means: pd.DataFrame) -> Table:
    frame = means.reset_index(allow_duplicates=True)
    return Table(name, caption, frame, dict.fromkeys(means.columns, decimals(2)))


def _text(means: pd.DataFrame) -> str:
    return means.rename_axis(None).to_string(float_format="{:z.2f}".format, na_rep="-")
