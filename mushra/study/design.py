"""From a study to the design that the stimulus generator takes."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

from mushra.keys.material import Method
from mushra.keys.tree import fold_key
from mushra.study.files import resolve
from mushra.study.model import Study
from stimuli_gen.design import Design, FileItem, ItemsDesign, MethodChoice


def method_choices(method: Method, folder: Path) -> Iterator[MethodChoice]:
    """The conditions that one entry of `methods` stands for."""
    for label, name in method.conditions.items():
        if ".py:" in name.casefold():
            # The parameters of a user's own function may be in capitals, so they stay as typed.
            file, _, function = name.rpartition(":")
            yield MethodChoice(f"{resolve(folder, file)}:{function}", label, method.parameters)
        else:
            folded = {fold_key(key): value for key, value in method.parameters.items()}
            yield MethodChoice(name, label, folded)


def build_design(study: Study, folder: Path) -> Design:
    """`folder` is where the study's paths start."""
    tasks = study.setups.values()
    short = tuple(task.name for task in tasks if task.kind.short_clips)
    head = study.binaural
    binaural = resolve(folder, head) if isinstance(head, str) else head
    if (pae := study.pae) is not None:
        return replace(
            pae.grid(partial(resolve, folder)),
            methods=tuple(each for entry in pae.methods for each in method_choices(entry, folder)),
            tasks=tuple(pae.tasks),
            anchors=tuple(study.anchors_for()),
            duration=pae.duration,
            rate=pae.rate,
            blind=pae.blind,
            match_loudness=study.audio.match_loudness,
            seed=study.seed,
            binaural=binaural,
            bs1534_tasks=short,
        )
    return ItemsDesign(
        items=tuple(
            FileItem(
                name,
                resolve(folder, item.reference) if item.reference else None,
                {condition: resolve(folder, path) for condition, path in item.conditions.items()},
                tuple(study.anchors_for(item)),
                tuple(task.name for task in tasks if task.has(name)),
                study.keeps_lengths(name),
                own_lengths_if_needed=study.audio.lengths is None
                and all(task.player.restart_on_switch for task in tasks if task.has(name)),
            )
            for name, item in study.items.items()
        ),
        tasks=tuple(study.task_names),
        rate=study.audio.rate,
        binaural=binaural,
        align=study.audio.align,
        match_loudness=study.audio.match_loudness,
        bs1534_tasks=short,
    )
