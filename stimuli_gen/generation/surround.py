"""What an item of more than two channels needs: a layout, and for headphones a head."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path

from stimuli_gen.audio.sofa import MeasuredHead, read_sofa
from stimuli_gen.dsp.binaural import Head, SphericalHead
from stimuli_gen.dsp.layouts import LAYOUTS, Layout, smallest_layout
from stimuli_gen.dsp.signals import energy
from stimuli_gen.errors import AudioFileError
from stimuli_gen.generation.item_plan import ItemPlan, Source, Survey
from stimuli_gen.notes import Note

NOTICEABLE_DEGREES = 7.5
MOST_DEGREES = 30


def find_head(binaural: bool | Path, survey: Survey) -> Head | None:
    """None for loudspeakers. The model stands in for a faulty file, of which `survey` is told."""
    if not isinstance(binaural, bool):
        with survey.collecting():
            return read_sofa(binaural)
    return SphericalHead() if binaural else None


def with_head_revision(plan: ItemPlan) -> ItemPlan:
    """Outdate the unrated stimuli of a tilted head that releases before 0.3.0 took as level."""
    if not (isinstance(plan.head, MeasuredHead) and plan.head.is_tilted):
        return plan
    return replace(plan, slots=[replace(slot, code=f"{slot.code}.tilted") for slot in plan.slots])


def head_settings(plans: Iterable[ItemPlan]) -> dict[str, object]:
    """What the manifest says about the head, if any item was rendered with one."""
    head = next((plan.head for plan in plans if plan.head), None)
    if isinstance(head, MeasuredHead):
        return {"binaural": {"file": head.path.name, "sha256": head.fingerprint}}
    return {"binaural": {"model": head.fingerprint}} if head else {}


def head_notes(head: Head | None, layout: Layout) -> Iterator[Note]:
    """What is doubtful about a measured head for this layout. Refuses one that lacks a place."""
    if not isinstance(head, MeasuredHead):
        return
    azimuths = {name: each for name, each in layout.azimuths.items() if each is not None}
    worst = max(azimuths, key=lambda name: head.degrees_off[azimuths[name]])
    off = head.degrees_off[azimuths[worst]]
    gap = f"has no measurement nearer than {off:g}° to the loudspeaker {worst} ({azimuths[worst]}°)"
    if off > MOST_DEGREES:
        raise AudioFileError(head.path, f"{gap}. Use a file that goes all round the head.")
    if off > NOTICEABLE_DEGREES:
        yield Note("warning", f"{head.path.name} {gap}, so that one is used.")
    left, right = head.responses[max(set(azimuths.values()) - {180})].T
    if energy(left) < energy(right):
        message = "is louder in the right ear for a sound on the left. Are its ears swapped?"
        yield Note("warning", f"{head.path.name} {message}")


def item_layout(sources: Mapping[str, Source]) -> Layout:
    """The smallest layout that has the loudspeakers of all an item's files."""
    if layout := smallest_layout(source.speakers for source in sources.values()):
        return layout
    odd = next(source for source in sources.values() if "Cb" in source.speakers)
    raise AudioFileError(
        odd.path,
        "has a back centre channel, which the 7.1 of the item's other files lacks. "
        "Export all of them in one layout.",
    )


def layout_notes(sources: Mapping[str, Source], layout: Layout) -> Iterator[Note]:
    """Where each file's channels go, if that is not plain."""
    for name, source in sources.items():
        order = f"{LAYOUTS[source.channels].name} in the order {', '.join(source.speakers)}"
        if source.channels > 2 and source.stated_speakers is None:
            yield Note("note", f"{name} names no loudspeakers, and is taken as {order}.", name)
        elif source.stated_speakers not in (None, source.speakers):
            message = (
                f"{name} is in a layout that is not known here, such as Ambisonics or one with "
                f"height, and is taken as {order}. If that is wrong, convert it."
            )
            yield Note("warning", message, name)
        if source.channels == 1 < layout.channels:
            where = "in both channels" if layout.channels == 2 else "at the front"
            yield Note("note", f"{name} is mono, and is played {where}.", name)
        elif source.channels < layout.channels:
            has = ", ".join(source.speakers)
            yield Note("note", f"{name} has only {has}; the rest of {layout.name} is silent.", name)
