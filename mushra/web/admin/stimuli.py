"""Every stimulus by name, an item at a time, with its audio, spectrogram and measures."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file

from analysis.text.measures import PREFIX
from mushra.project.measures import StudyMeasures, stimulus_table
from mushra.web.admin.pages import render
from mushra.web.admin.stimulus_files import faulty_stimuli, played_stimuli
from mushra.web.admin.wording import MEASURES
from mushra.web.context import current_experiment
from stimuli_gen.audio import open_audio
from stimuli_gen.dsp import spectrogram
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.manifest import Stimulus

blueprint = Blueprint("stimuli", __name__, url_prefix="/stimuli")


@blueprint.get("")
def page() -> str:
    experiment = current_experiment()
    study, catalogue = experiment.study, experiment.catalogue
    tasks = study.setups.values()
    in_order = dict.fromkeys([*study.item_names, *study.items])
    items = [name for name in in_order if any(task.has(name) for task in tasks)]
    item = request.args.get("item", items[0])
    its_tasks = [name for name, task in study.setups.items() if task.has(item)]
    task = request.args.get("task", next(iter(its_tasks), ""))
    if task not in its_tasks:
        abort(404, "This study has no such task or item.")
    played, faults = played_stimuli(), faulty_stimuli()
    shown = _as_in_the_legend({number: catalogue.stimuli[number] for number in played[task, item]})
    measures = {number: dict(stimulus.measures) for number, stimulus in shown.items()}
    for number in shown.keys() - faults.keys():
        measures[number] |= _levels(catalogue.clip(number), shown[number].sha256)
    described, about_measures = _add_study_measures(measures)
    first = next(iter(shown.values()))
    item_factors = study.factors_of(item)
    return render(
        "stimuli",
        items=items,
        task=study.setups[task],
        its_tasks=its_tasks,
        item=item,
        stimuli=shown,
        first=first,
        item_facts=_facts(item_factors),
        factors={n: _facts(_without(each.all_factors, item_factors)) for n, each in shown.items()},
        details={number: _facts(each.details) for number, each in shown.items()},
        layout=LAYOUTS[first.channels],
        total=sum(map(len, played.values())),
        faults=faults,
        measures=measures,
        columns={
            name: words
            for name, words in (described | MEASURES).items()
            if any(name in each for each in measures.values())
        },
        any_range=[name for name, words in described.items() if not words[1]],
        about_measures=about_measures,
        spectrogram=spectrogram,
    )


@blueprint.get("/<int:number>.wav")
def audio(number: int) -> Response:
    name = _file_name(_find(number))
    response = send_file(
        current_experiment().catalogue.clip(number), "audio/wav", download_name=name
    )
    return _checked_each_time(response)


@blueprint.get("/<int:number>.png")
def picture(number: int) -> Response:
    tag = _find(number).sha256
    response = Response(mimetype="image/png")
    response.set_etag(tag)
    if tag in request.if_none_match:
        response.status_code = 304
    else:
        response.data = spectrogram.spectrogram_png(current_experiment().catalogue.clip(number))
    return _checked_each_time(response)


def _add_study_measures(
    measures: dict[int, dict[str, float | None]],
) -> tuple[dict[str, tuple[str, str, str]], list[str]]:
    """Add the stored figures. Return their words as in MEASURES, and why any is missing."""
    experiment = current_experiment()
    if not (own := StudyMeasures.of(experiment.project)):
        return {}, []
    found = own.find(stimulus_table(experiment.catalogue.stimuli[number] for number in measures))
    built_in = {e.name: own.measure(e).description for e in own.entries if e.is_built_in}
    described = {}
    for name, info in found.infos.items():
        direction = {True: "higher is better", False: "lower is better", None: ""}
        words = filter(None, [built_in.get(name), direction[info.higher_is_better]])
        described[PREFIX + name] = (info.title, info.unit, "; ".join(words))
        # Rounding error of a built-in measure would show among its four significant digits.
        values = found.figures[name].round(4) if name in built_in else found.figures[name]
        for figures, value in zip(measures.values(), values, strict=True):
            figures[PREFIX + name] = None if math.isnan(value) else value
    return described, found.warnings


def _facts(values: Mapping[str, object]) -> list[str]:
    """Word factors, and what a way recorded, as in `delay = 0.5 ms`."""
    facts = []
    for name, value in values.items():
        if value is not None and name != "pair":
            text = f"{value:g}" if isinstance(value, float) else str(value)
            unit = " ms" if name in ("delay", "spread") and "pair" in values else ""
            facts.append(f"{'γ' if name == 'gamma' else name} = {text}{unit}")
    return facts


def _without(values: Mapping[str, object], names: Mapping[str, object]) -> dict[str, object]:
    return {name: value for name, value in values.items() if name not in names}


def _as_in_the_legend(stimuli: dict[int, Stimulus]) -> dict[int, Stimulus]:
    """In the order, and under the names, that the report has."""
    from mushra.running.study_info import study_info, with_current_legend

    experiment = current_experiment()
    legend = with_current_legend(study_info(experiment.study), experiment.project).conditions
    places = {condition: place for place, condition in enumerate(legend)}
    names = {condition: look.name for condition, look in legend.items() if look.name}
    conditions = {stimulus.condition for stimulus in stimuli.values()}
    ordered = sorted(stimuli.items(), key=lambda pair: places.get(pair[1].condition, len(places)))
    return {
        number: replace(
            stimulus,
            condition=names.get(stimulus.condition, stimulus.condition),
            same_as=[names.get(other, other) for other in stimulus.same_as if other in conditions],
        )
        for number, stimulus in ordered
    }


def _file_name(stimulus: Stimulus) -> str:
    """Return a name that tells a download from the others, and that Windows accepts."""
    parts = [stimulus.item, stimulus.condition]
    if len(current_experiment().study.setups) > 1:
        parts.insert(0, stimulus.task)
    return re.sub(r'[\x00-\x1f<>:"/\\|?*]', "_", " ".join(parts)) + ".wav"


def _find(number: int) -> Stimulus:
    stimulus = current_experiment().catalogue.stimuli.get(number)
    if stimulus is None:
        abort(404, "This study has no such stimulus.")
    return stimulus


@lru_cache(maxsize=1024)
def _levels(path: Path, sha256: str) -> dict[str, float | None]:
    """In dB against full scale; None for silence. `sha256` keeps the cache true to the file."""
    energy = peak = 0.0
    with open_audio(path) as file:
        for block in file.blocks(2**16):
            energy += (block**2).sum()
            peak = max(peak, float(abs(block).max()))
        rms = math.sqrt(energy / (file.frames * file.channels))
    levels = {"rms": rms, "peak": peak}
    return {name: 20 * math.log10(level) if level else None for name, level in levels.items()}


def _checked_each_time(response: Response) -> Response:
    """The browser may keep a copy, but shows it only while its session lasts."""
    response.headers["Cache-Control"] = "private, no-cache"
    return response
