"""Which kind of test a table is from, and which columns hold that kind's answers."""

import pandas as pd

from analysis.errors import AnalysisError
from analysis.kinds import KINDS, find_kind, kind_named, kind_of_columns
from analysis.ratings import SHORT_SCALE
from analysis.reading.answers import is_choice, is_verdict
from analysis.reading.columns import (
    CONDITIONS,
    FIELDS,
    candidates,
    further_heading,
    is_any_answer,
    is_bookkeeping,
    may_name,
    option,
)
from analysis.reading.draft import Draft
from analysis.reading.numbers import holds_numbers, is_missing, to_numbers
from analysis.text.names import listing, quoted, simplify
from analysis.text.role_names import looks_like_reference

_LOSERS = {"loser", "losing", "rejected", "worse"}


def settle_kind(draft: Draft) -> None:
    """By a `test` column, else by the option, else by the columns. Theirs are added to `taken`."""
    further = [c for kind in KINDS.values() for c in kind.columns if c not in FIELDS]
    found = {f: heading for f in further if (heading := further_heading(f, draft.spare))}
    loser = next((heading for heading in draft.spare if simplify(heading) in _LOSERS), None)
    if loser and "choice" in found and not {"a", "b"} & set(found):
        found |= {"a": found["choice"], "b": loser}
    found |= {field: heading for field, heading in draft.taken.items() if field in further}
    if not (_from_test_column(draft) or draft.kinds):
        _from_columns(draft, found)
    draft.taken |= {field: heading for field, heading in found.items() if field in draft.needed}
    scale = further_heading("scale", draft.spare)
    named = scale and ("test" in draft.taken or not holds_numbers(draft.table[scale]))
    if scale and named and draft.table[scale].nunique() > 1:
        draft.taken.setdefault("scale", scale)


def complete_columns(draft: Draft) -> None:
    """Fill what a long table of its kind lacks from the columns that it has, or refuse it."""
    table, taken = draft.table, draft.taken
    answers = [field for field in draft.needed if field not in (*taken, *CONDITIONS)]
    if "score" not in draft.needed and len(answers) == 1:
        taken.update(zip(answers, candidates("score", draft.spare), strict=False))
    if "correct" in taken and "condition" not in taken:
        if all(sides := [further_heading(side, draft.spare) for side in "ab"]):
            pairs = [" vs ".join(sorted(pair)) for pair in table[sides].to_numpy().tolist()]
            draft.put("condition", " and ".join(map(str, sides)), pairs)
        elif not draft.labels():
            draft.put("condition", "the items", table.get(taken.get("item"), "all"))
    lacking = [field for field in draft.needed if field not in taken]
    if lacking and ("condition" not in draft.needed or len(draft.needed) > 2):
        tests = listing(kind.test for kind in draft.kinds)
        raise AnalysisError(
            f"{draft.name}: a table of {tests} has the columns {listing(draft.needed)}, and none "
            f"is recognised as {quoted(lacking)}. Name it with {listing(map(option, lacking))}."
        )


def _from_test_column(draft: Draft) -> bool:
    """Other tables use that heading for the experiment's name."""
    heading = next((h for h in draft.spare if simplify(h) == "test"), None)
    if heading is None:
        return False
    cells = draft.table[heading]
    kinds = {name: find_kind(name) for name in cells.unique() if name}
    if not kinds or not all(kinds.values()):
        return False
    default = draft.kinds[0] if draft.kinds else kind_of_columns([])
    tests = cells.map({name: (kinds.get(name) or default).test for name in cells.unique()})
    stated = [kind_named(test) for test in tests.unique()]
    if draft.kinds and draft.kinds != stated:
        draft.warn(f"the column “{heading}” names each row's kind of test, and goes before --test.")
    draft.kinds = stated
    draft.put("test", heading, tests)
    return True


def _from_columns(draft: Draft, found: dict[str, str]) -> None:
    """A heading alone does not tell: `a` and `b` may be the scores of two systems."""
    table = draft.table
    spare = [heading for heading in draft.spare if heading not in found.values()]
    usual = {
        field: draft.taken.get(field) or next(iter(_filled(table, candidates(field, spare))), "")
        for field in ("condition", "score")
    }
    cells = {f: table[heading] for f, heading in (usual | found).items() if heading}
    if "score" in cells and "score" not in draft.taken:
        weak = is_any_answer(usual["score"]) and {"correct", "choice"} & set(found)
        if weak or not holds_numbers(cells["score"]):
            cells.setdefault("choice", cells.pop("score"))
    scores = [
        heading
        for heading in spare
        if holds_numbers(table[heading]) and not is_bookkeeping(heading)
    ]
    wide = any(map(looks_like_reference, scores))
    sides = [cells[side] for side in "ab" if side in cells]
    named = len(sides) == 2 and not any(map(holds_numbers, sides))
    chosen = len(sides) == 2 and "choice" in cells and is_choice(cells["choice"], *sides)
    belied = {
        "a": not (named or chosen or ("score" in cells and not wide))
        or ({"condition", "score"} <= set(cells) and not may_name("item", usual["condition"])),
        "choice": not (chosen or (named and "choice" in found)),
        "correct": "correct" in cells and (wide or (scores and not is_verdict(cells["correct"]))),
        "reference_score": "reference_score" in cells
        and to_numbers(cells["reference_score"]).median() > SHORT_SCALE,
    }
    told = {f for f in cells if f in draft.taken or not belied.get(f)}
    if {"a", "b"} <= told and "correct" not in told:
        told -= {"condition"}
        if {"choice", "score"} <= told:
            raise AnalysisError(
                f"{draft.name} has both a choice and a grade for each pair. Give --test pairs to "
                "analyse the choices, or --test cmos for the grades."
            )
    elif "correct" in told:
        told = told - {"a", "b"} | {"condition"}
    if (kind := kind_of_columns(told)) is not kind_of_columns([]):
        draft.kinds = [kind]


def _filled(table: pd.DataFrame, headings: list[str]) -> list[str]:
    return [heading for heading in headings if not is_missing(table[heading]).all()]
