"""The audio that a study's outside systems are to process."""

from pathlib import Path

from mushra.errors import MushraError
from mushra.keys.conditions import ITEM
from mushra.study import Study, read_study
from mushra.study.design import build_design, locate_condition
from mushra.study.files import named_files, resolve
from mushra.study.items import ItemSetup
from stimuli_gen.design import FILES, REFERENCE


def write_inputs(study_path: Path, folder: Path, jobs: int | None = None) -> list[Path]:
    """Write `folder/ITEM.wav` for each item, and return the files. No output need exist yet."""
    from stimuli_gen.generation import inputs

    file = read_study(study_path, check_sources=False).require_sound()
    study, home = file.study, study_path.parent
    setups = study.item_setups | study.unheard_scenes
    wanted = {name: _inputs_of(name, item, study, home) for name, item in setups.items()}
    if not any(wanted.values()):
        raise MushraError(
            f"{study_path} has nothing for a system to process. Give its items a `reference`."
        )
    design = build_design(study, home)
    keep = [resolve(home, typed) for _, typed in named_files(study)]
    with file.blaming_lines():
        return inputs.write_inputs(design, folder, wanted, keep=keep, jobs=jobs)


def _inputs_of(name: str, item: ItemSetup, study: Study, home: Path) -> list[str | None]:
    """Return what the item's outside systems start from. None stands for its source."""
    if item.has_components:
        return [None]
    starts = [
        None if each.input == REFERENCE else each.input
        for each in item.conditions.values()
        if each.way == FILES and (each.input or ITEM in str(each.keys[FILES]))
    ]
    if not starts and not study.pae and item.keys.check is None:
        starts = [None]
    conditions = item.conditions

    def is_at_hand(start: str | None) -> bool:
        """An input that is itself an outside system's output is written once that exists."""
        if start not in conditions:
            return item.has_reference
        condition = conditions[str(start)]
        if condition.way == FILES:
            return Path(locate_condition(condition, name, home).keys[FILES]).exists()
        return is_at_hand(condition.input)

    ordered = sorted(dict.fromkeys(starts), key=lambda start: start is not None)
    return list(filter(is_at_hand, ordered))
