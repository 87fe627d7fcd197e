"""The method paragraph's sentences on how the stimuli were made, from their manifest.

Conditions are named in “quotes”, where the report puts in the names of its legend.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import PureWindowsPath
from statistics import fmean
from typing import Any

from analysis.text.names import listing, quoted
from mushra.study import Study
from stimuli_gen.audio.codecs import CODECS
from stimuli_gen.design import LOWPASS_ANCHORS, REFERENCE
from stimuli_gen.dsp.layouts import LAYOUTS
from stimuli_gen.manifest import Manifest, Stimulus

_MOST_NAMED = 20


def describe_stimuli(manifest: Manifest, study: Study) -> Iterator[str]:
    """Describe the items that are rated, and not those for practice or checks."""
    rated = {item for task in study.setups.values() for item in task.items}
    if stimuli := [each for each in manifest.stimuli if each.item in rated]:
        yield _format(stimuli)
        yield from _scenes(stimuli, manifest.settings)
        yield from _conditions(stimuli, manifest)
        yield from _lining_up(stimuli, manifest)
        yield from _levels(stimuli, manifest)


def _format(stimuli: Sequence[Stimulus]) -> str:
    seconds = _span((each.frames / each.rate for each in stimuli), ".1f")
    rates = listing(f"{rate / 1000:g}" for rate in sorted({each.rate for each in stimuli}))
    layouts = listing(LAYOUTS[n].name for n in sorted({each.channels for each in stimuli}))
    return f"The stimuli were {seconds} s long, in {layouts} at {rates} kHz."


def _scenes(stimuli: Sequence[Stimulus], settings: Mapping[str, Any]) -> Iterator[str]:
    scenes = [each for each in stimuli if each.pair is not None]
    if not scenes:
        return
    several = any(each.factors.get("primaries", 1) != 1 for each in scenes)
    primary = "one or more primary sources, each" if several else "a primary source,"
    yield (
        f"A scene was mixed from {primary} panned so that its right channel was k times its left, "
        "and an ambience, such that the primary component had the share γ of the power."
    )
    ambiences = set()
    for each in scenes:
        if each.factors.get("room") not in (None, "none"):
            ambiences.add("the primary's own reverberation in a room")
        elif each.pair in settings.get("keep_stereo", ()):
            ambiences.add("a stereo recording left as it was")
        else:
            ambiences.add("a recording decorrelated between the channels by all-pass filters")
    yield f"The ambience was {', or '.join(sorted(ambiences))}."
    if any(each.method for each in scenes):
        told = "only the mixture" if settings.get("blind", True) else "the true k and γ"
        yield f"The extraction methods were given {told}."


def _conditions(stimuli: Sequence[Stimulus], manifest: Manifest) -> Iterator[str]:
    """Say how conditions were made, in one sentence for those that were made alike."""
    made: dict[str, dict[str, list[Stimulus]]] = defaultdict(lambda: defaultdict(list))
    for each in stimuli:
        is_own_file = each.condition in manifest.items[each.item].sources
        if how := _how_made(each, is_own_file):
            made[how][each.condition].append(each)
    for how, conditions in list(made.items())[:_MOST_NAMED]:
        verb = "was" if len(conditions) == 1 else "were"
        amounts = _amounts(list(conditions.values()))
        yield f"{quoted(conditions, _MOST_NAMED)} {verb} {how}{amounts}."
    if len(made) > _MOST_NAMED:
        yield "⟦Describe the other conditions; manifest.json has their settings.⟧"


def _how_made(stimulus: Stimulus, is_own_file: bool) -> str:
    """Return what follows “was”, without a bit rate or SNR; nothing if the name says it all."""
    keys, details = dict(stimulus.parameters), stimulus.details
    if stimulus.method:
        is_plain = stimulus.method == stimulus.condition and not keys
        return "" if is_plain else f"extracted by {stimulus.method}{_with(keys)}"
    if stimulus.way is None:
        cutoff = None if is_own_file else LOWPASS_ANCHORS.get(stimulus.condition)
        return (
            f"made by low-pass filtering the reference at {cutoff / 1000:g} kHz" if cutoff else ""
        )
    match stimulus.way:
        case "codec":
            how = f"by {CODECS[keys['codec']].title} coding with {details['encoder']}"
            if details["rate"] != stimulus.rate:
                how += f", working at {details['rate'] / 1000:g} kHz"
            how += _with(keys.get("options", {}))
        case "noise":
            is_file = keys["noise"] not in ("white", "pink")
            how = f"by adding {keys['noise']}" if is_file else f"by adding {keys['noise']} noise"
        case "room":
            how = f"by convolution with the room response {keys['room']}"
            if "drr" in keys:
                how += f", at a direct-to-reverberant ratio of {_number(keys['drr'])} dB"
        case "lowpass":
            how = f"by low-pass filtering at {keys['lowpass'] / 1000:g} kHz"
        case "function":
            name = PureWindowsPath(keys["function"]).name
            how = f"by the function {name}{_with(keys.get('parameters', {}))} ⟦describe it⟧"
        case "command":
            program = _program(keys["command"])
            how = f"by the program {program}{_with(keys.get('parameters', {}))} ⟦describe it⟧"
        case other:
            how = f"by {other}{_with(keys)}"
    source = "the reference" if stimulus.input == REFERENCE else f"“{stimulus.input}”"
    return f"made from {source} {how}" if stimulus.input else f"made {how}"


def _amounts(conditions: Sequence[Sequence[Stimulus]]) -> str:
    """Return the bit rates or SNRs of conditions that were otherwise made alike, in order."""

    def asked(key: str) -> str:
        spans = (_span((each.parameters[key] for each in own), "g") for own in conditions)
        return listing(spans, _MOST_NAMED)

    stimuli = [each for own in conditions for each in own]
    if stimuli[0].way == "noise":
        return f" at an SNR of {asked('snr')} dB, relative to the active speech level (ITU-T P.56)"
    if stimuli[0].way != "codec":
        return ""
    means = (fmean(each.details["bitrate"] for each in own) for own in conditions)
    reached = listing((f"{mean:.1f}" for mean in means), _MOST_NAMED)
    if all("bitrate" in each.parameters for each in stimuli):
        return f", set to {asked('bitrate')} kbit/s and reaching {reached} kbit/s on average"
    return f", at {reached} kbit/s on average"


def _lining_up(stimuli: Sequence[Stimulus], manifest: Manifest) -> Iterator[str]:
    def longest_ms(*adjustments: str) -> float:
        return max(
            1000 * abs(each.adjustments.get(name, 0)) / each.rate
            for each in stimuli
            for name in adjustments
        )

    rates = {each.item: each.rate for each in stimuli}
    sources = ((item, source) for item in rates for source in manifest.items[item].sources.values())
    if any(source.rate != rates[item] for item, source in sources):
        yield "Recordings at other sample rates were resampled."
    if delay := longest_ms("delay_samples"):
        yield f"Delays between the conditions, of up to {_milliseconds(delay)}, were removed."
    if change := longest_ms("trimmed_samples", "padded_samples"):
        yield (
            f"Ends were trimmed, or padded with silence, by up to {_milliseconds(change)} to "
            "give an item's stimuli one length."
        )
    if head := manifest.settings.get("binaural"):
        responses = "a model of a spherical head"
        if "file" in head:
            responses = f"the head-related responses in {head['file']}"
        yield f"Surround sound was rendered for headphones with {responses}."


def _levels(stimuli: Sequence[Stimulus], manifest: Manifest) -> Iterator[str]:
    if manifest.settings.get("match_loudness"):
        yield "The conditions of an item were matched in loudness (ITU-R BS.1770)."
    else:
        yield "The conditions of an item were not matched in loudness."
    levels = [manifest.items[item].lufs for item in {each.item for each in stimuli}]
    if known := [level for level in levels if level is not None]:
        verb = "were set to" if "loudness" in manifest.settings else "had"
        yield f"The items {verb} a loudness of {_span(known, '.0f')} LUFS."


def _program(command: Sequence[str]) -> str:
    """Name the program, or the script that Python runs, without its folder."""
    words = [word for word in command if word != "{python}" and not word.startswith("-")]
    return PureWindowsPath(words[0] if words else command[0]).name


def _with(settings: Mapping[str, Any]) -> str:
    pairs = ", ".join(f"{name} = {value}" for name, value in settings.items())
    return f" ({pairs})" if pairs else ""


def _milliseconds(value: float) -> str:
    return f"{value:.0f} ms" if value >= 10 else f"{value:.2g} ms"


def _span(values: Iterable[float], format: str) -> str:
    """Return `a to b`, or one number where both ends look alike."""
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(_number(end, format) for end in (ordered[0], ordered[-1])))


def _number(value: float, format: str = "g") -> str:
    return f"{value:z{format}}".replace("-", "−")
