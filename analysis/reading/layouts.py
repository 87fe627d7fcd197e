"""From a sheet in any layout to one row for each rating, checked as a whole."""

import pandas as pd

from analysis.kinds import kind_named, kind_of_columns
from analysis.ratings import is_export
from analysis.reading import not_ratings
from analysis.reading.checks.design import check_design
from analysis.reading.checks.repeats import check_repeats
from analysis.reading.columns import FIELDS, FURTHER_FIELDS, assign
from analysis.reading.draft import Draft
from analysis.reading.factor_columns import join_factors_into_conditions, with_factor_columns
from analysis.reading.guessing import find_score_columns, guess_columns
from analysis.reading.kind_of_table import complete_columns
from analysis.reading.long import named_columns, split_column
from analysis.reading.numbers import to_numbers
from analysis.reading.options import Options
from analysis.reading.patterns import Pattern
from analysis.reading.row_order import INFERRED, separate_listeners
from analysis.reading.scores import read_values
from analysis.reading.sheet import Sheet
from analysis.reading.tools import webmushra
from analysis.reading.wide import read_wide
from analysis.text.names import listing, resolve, simplify

_PLACE = " place"  # No heading starts with a space.


def read_layout(sheet: Sheet, options: Options, stem: str, *, alone: bool = True) -> pd.DataFrame:
    """The sheet's ratings, indexed by row. `stem` names the listener of a one-listener file."""
    draft = Draft(sheet, options, _used_columns(sheet, options), stem, alone)
    draft.kinds = [kind_named(options.test)] if options.test else []
    split = {
        resolve(name, draft.table.columns, f"column in {sheet.name} called", "--split"): pattern
        for name, pattern in options.split.items()
    }
    from_webmushra = _take_columns(draft, split)
    headings = [] if from_webmushra else find_score_columns(draft, list(split))
    if options.trials_per_listener:
        _count_off_listeners(draft)
    if set(draft.needed) <= set(draft.taken):
        ratings, described, headings = named_columns(draft.table, draft.taken), "", []
    else:
        ratings, described = read_wide(draft, headings)
    _say_what_was_taken(draft, described)

    absent = [f for f in ("listener", "item") if f not in ratings and not from_webmushra]
    ratings = ratings.assign(**{_PLACE: _places(draft, ratings)})
    ratings = draft.completed(read_values(draft, ratings))
    places = ratings.pop(_PLACE)
    ratings = with_factor_columns(draft, ratings, places)
    if not is_export(ratings):
        ratings = check_design(draft, ratings)
    if "sha256" not in ratings:
        unused = set(sheet.header) - {*split, *headings}
        spare = [heading for heading in draft.spare if heading in unused]
        check_repeats(draft, ratings, draft.table[spare].iloc[places], absent)
    # A spare column such as `correct` must not pass for the mark of another kind.
    usual = kind_of_columns([])
    if "test" not in ratings and (draft.kinds or kind_of_columns(list(ratings)) is not usual):
        ratings["test"] = next(iter(draft.kinds), usual).test
    first = [field for field in FIELDS if field in ratings]
    return ratings[[*first, *(name for name in ratings if name not in first)]]


def _take_columns(draft: Draft, split: dict[str, Pattern]) -> bool:
    """By the options, by webMUSHRA's headings or by guessing. True if it is webMUSHRA's."""
    page, columns = webmushra.recognise(draft) or (None, {})
    given = {**columns, **draft.options.columns}
    draft.taken = assign(list(draft.table), given, draft.name, guess=())
    draft.certain = set(draft.taken)
    if page:
        draft.table = not_ratings.without_footers(draft.table, draft.taken, draft.sheet)
        webmushra.adapt(draft, page)
    else:
        guess_columns(draft, {heading: pattern.fields for heading, pattern in split.items()})
    for heading, pattern in split.items():
        split_column(draft, heading, pattern)
    join_factors_into_conditions(draft)
    complete_columns(draft)
    return page is not None


def _count_off_listeners(draft: Draft) -> None:
    if (heading := draft.taken.get("listener")) is None:
        single = draft.has_a_row_for_each_trial or "condition" not in draft.taken
        separate_listeners(draft, single=single)
    elif heading != INFERRED:
        draft.warn(
            f"--trials-per-listener is not used, as “{heading}” names the listeners. If it does "
            "not, give it as --ignore-column."
        )


def _places(draft: Draft, ratings: pd.DataFrame) -> list[int]:
    """Each rating's position in the table. Row numbers will not do: glued rows share one."""
    each = len(ratings) // max(len(draft.table), 1)
    return [place for place in range(len(draft.table)) for _ in range(each)]


def _used_columns(sheet: Sheet, options: Options) -> pd.DataFrame:
    table = sheet.table()
    ignored = {simplify(name) for name in options.ignored}
    asked = {simplify(name) for name in [*options.columns.values(), *options.split]}
    asked |= {simplify(name) for name in [*options.by, *options.factors]}
    own = [name for name in table if name in sheet.own_columns and simplify(name) not in asked]
    if sheet.survey:
        sheet.notes.append(f"{sheet.name} is read as an export of {sheet.survey}.")
        if (totals := table.iloc[:, 0].map(not_ratings.names_a_statistic).astype(bool)).any():
            rows = listing(table.index[totals].unique(), 5)
            sheet.notes.append(f"{sheet.name}: row {rows} skipped, as no rating.")
            table = table[~totals]
    return table.drop(columns=own + [name for name in table if simplify(name) in ignored])


def _say_what_was_taken(draft: Draft, about_headings: str) -> None:
    taken = draft.taken
    fields = dict.fromkeys([*FIELDS, *FURTHER_FIELDS, *draft.needed])
    used = [f"{field} = “{taken[field]}”" for field in fields if field in taken]
    draft.note(f"{', '.join(used)}{about_headings}.".removeprefix("; "))
    # P.800 judges the second sound against the first, and so the sign is easily the wrong one.
    if not {"a", "b", "score"} <= set(taken) or "test" in taken:
        return
    text = f"a score above 0 is taken to mean that “{taken['a']}” is better than “{taken['b']}”."
    scores = to_numbers(draft.table[taken["score"]])
    if (scores > 0).all():
        draft.warn(f"{text} All are above 0: if “the same” is not 0, subtract its value.")
    elif simplify(taken["a"]) == "a":
        draft.note(text)
    else:
        draft.warn(
            f"{text} If it is the other way round, swap them with --a-column and --b-column."
        )
