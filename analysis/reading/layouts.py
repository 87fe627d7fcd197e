"""From a sheet in any layout to one row for each rating, checked as a whole."""

import pandas as pd

from analysis.errors import AnalysisError
from analysis.kinds import kind_named, kind_of_columns
from analysis.ratings import is_export
from analysis.ratings.roles import looks_like_reference
from analysis.reading import not_ratings
from analysis.reading.ambiguous_columns import settle_rivals
from analysis.reading.columns import (
    CONDITIONS,
    FIELDS,
    FURTHER_FIELDS,
    assign,
    is_counter,
    may_name,
    plain,
)
from analysis.reading.design import check_design
from analysis.reading.draft import Draft
from analysis.reading.kind_of_table import complete_columns, settle_kind
from analysis.reading.long import named_columns, split_column, split_file_names
from analysis.reading.numbers import holds_numbers, to_numbers, words_as_numbers
from analysis.reading.options import Options
from analysis.reading.repeats import check_repeats
from analysis.reading.row_order import separate_listeners
from analysis.reading.scores import read_values
from analysis.reading.sheet import Sheet
from analysis.reading.summary_columns import find_summaries
from analysis.reading.tools import webmushra
from analysis.reading.wide import read_wide
from analysis.text.names import quoted, resolve, simplify

_PLACE = " place"  # No heading starts with a space.


def read_layout(sheet: Sheet, options: Options, stem: str, *, alone: bool = True) -> pd.DataFrame:
    """The sheet's ratings, indexed by row. `stem` names the listener of a one-listener file."""
    draft = Draft(sheet, options, _used_columns(sheet, options), stem, alone)
    draft.kinds = [kind_named(options.test)] if options.test else []
    split = {
        resolve(name, draft.table.columns, f"column in {sheet.name} called", "--split"): pattern
        for name, pattern in options.split.items()
    }
    page, columns = webmushra.recognise(draft) or (None, {})
    draft.taken = assign(list(draft.table), {**columns, **options.columns}, sheet.name, guess=())
    draft.certain = set(draft.taken)
    if page:
        draft.table = not_ratings.without_footers(draft.table, draft.taken, sheet)
        webmushra.adapt(draft, page)
    else:
        _guess_columns(draft, {h: pattern.fields for h, pattern in split.items()})
    for heading, pattern in split.items():
        split_column(draft, heading, pattern)
    complete_columns(draft)
    headings = [] if page else _score_columns(draft, list(split))
    if options.trials_per_listener and "listener" not in draft.taken:
        single = draft.has_a_row_for_each_trial or "condition" not in draft.taken
        separate_listeners(draft, single=single)

    if set(draft.needed) <= set(draft.taken):
        ratings, described = named_columns(draft.table, draft.taken), ""
    else:
        ratings, described = read_wide(draft, headings)
    fields = dict.fromkeys([*FIELDS, *FURTHER_FIELDS, *draft.needed])
    used = [f"{field} = “{draft.taken[field]}”" for field in fields if field in draft.taken]
    draft.note(f"{', '.join(used)}{described}.".removeprefix("; "))
    _explain_direction(draft)

    absent = [field for field in ("listener", "item") if field not in ratings]
    spare = set(draft.spare) & set(sheet.header) - {*split, *headings * bool(described)}
    ratings = ratings.assign(**{_PLACE: _places(draft, ratings)})
    ratings = draft.completed(read_values(draft, ratings))
    places = ratings.pop(_PLACE)
    if not is_export(ratings):
        ratings = check_design(draft, ratings)
        if "sha256" not in ratings:
            check_repeats(
                draft,
                ratings,
                draft.table.loc[:, draft.table.columns.isin(spare)].iloc[places],
                [] if page else absent,
            )
    # A spare column such as `correct` must not pass for the mark of another kind.
    usual = kind_of_columns([])
    if "test" not in ratings and (draft.kinds or kind_of_columns(list(ratings)) is not usual):
        ratings["test"] = next(iter(draft.kinds), usual).test
    first = [field for field in FIELDS if field in ratings]
    return ratings[[*first, *(name for name in ratings if name not in first)]]


def _places(draft: Draft, ratings: pd.DataFrame) -> list[int]:
    """Each rating's position in the table. Row numbers will not do: glued rows share one."""
    each = len(ratings) // max(len(draft.table), 1)
    return [place for place in range(len(draft.table)) for _ in range(each)]


def _used_columns(sheet: Sheet, options: Options) -> pd.DataFrame:
    table = sheet.table()
    ignored = {simplify(name) for name in options.ignored}
    asked = {simplify(name) for name in [*options.columns.values(), *options.split]}
    own = [name for name in table if name in sheet.own_columns and simplify(name) not in asked]
    if sheet.survey:
        sheet.notes.append(f"{sheet.name} is read as an export of {sheet.survey}.")
    return table.drop(columns=own + [name for name in table if simplify(name) in ignored])


def _guess_columns(draft: Draft, split: dict[str, list[str]]) -> None:
    """Take the likeliest column for each field that no option gives."""
    options = draft.options
    wide = bool(options.headings or options.columns_are or draft.sheet.levels)
    if not wide:
        settle_kind(draft)
    table = draft.table
    fields = {"listener", "task", "item", *draft.needed} - {*draft.taken, *["score"] * wide}
    fields -= {field for fields_of_one in split.values() for field in fields_of_one}
    headings = [h for h in draft.spare if h not in split and h not in draft.sheet.levels]
    if options.headings:
        scores = options.headings.read(plain(h) for h in headings if holds_numbers(table[h]))
        headings = [
            h for h in headings if plain(h) not in scores or len(options.headings.slots) < 2
        ]
    draft.taken |= assign(headings, {}, draft.name, guess=fields)
    if draft.sheet.survey and "listener" not in draft.certain:
        _take_the_tools_listener(draft)
    draft.table = not_ratings.without_footers(table, draft.taken, draft.sheet)
    certain = {field: draft.taken[field] for field in draft.certain}
    settle_rivals(
        draft.table.drop(columns=set(split) - set(draft.taken.values())),
        draft.taken,
        certain,
        draft.sheet,
    )
    _give_back_belied_columns(draft)


def _take_the_tools_listener(draft: Draft) -> None:
    """A question such as "name" or "id" may be unanswered, or answered alike."""
    own = (h for h in draft.table if simplify(h) in ("workerid", "responseid", "listener"))
    held = draft.table.get(draft.taken.get("listener"))
    if (held is None or not held.all() or not held.is_unique) and (heading := next(own, None)):
        draft.taken["listener"] = heading
    elif held is not None and not held.all():
        del draft.taken["listener"]
    draft.certain |= {"listener"} & set(draft.taken)
    if simplify(draft.taken.get("score", "")) == "responseid":
        del draft.taken["score"]


def _give_back_belied_columns(draft: Draft) -> None:
    """Give back the columns whose cells belie their heading."""
    table, taken = draft.table, draft.taken
    guessed = {field: heading for field, heading in taken.items() if field not in draft.certain}
    if "score" in guessed and not {"listener", "condition"} <= set(taken):
        votes = table[[*not_ratings.score_columns(table, taken), taken["score"]]]
        if taken["score"] in find_summaries(votes.apply(to_numbers), table[[]]):
            del taken["score"], guessed["score"]  # The MOS of a row of votes.
    if set(draft.needed) <= set(taken) or "condition" not in draft.needed:
        listener, item = guessed.get("listener", ""), guessed.get("item", "")
        if simplify(listener) == "id" and len(table) > 1 and table[listener].is_unique:
            del taken["listener"]  # It numbers the rows.
        counts = draft.has_a_row_for_each_trial and is_counter(item) and holds_numbers(table[item])
        if counts and not table.duplicated([item, *filter(None, [taken.get("listener")])]).any():
            del taken["item"]
        return
    # In a wide table, a condition may be called "model" or "quality", like a field.
    has_reference = any(map(looks_like_reference, not_ratings.score_columns(table, taken)))
    for field in {"score", "condition", "task"} & set(guessed):
        heading = guessed[field]
        crowded = field == "condition" and {"listener", "item"} <= set(taken)
        suspect = has_reference or (crowded and simplify(heading) != "condition")
        if suspect and holds_numbers(table[heading]) and not may_name("item", heading):
            del taken[field]


def _score_columns(draft: Draft, split: list[str]) -> list[str]:
    """The spare columns that hold scores, if the table is not long already."""
    taken, options = draft.taken, draft.options
    value = next(field for field in draft.needed if field not in CONDITIONS)
    if value in taken and "condition" in draft.needed and "condition" not in taken:
        split_file_names(draft, value)
    if set(draft.needed) <= set(draft.taken):
        if options.headings or options.columns_are:
            raise AnalysisError(
                f"{draft.name} has a row for each rating. --headings and --columns-are are for "
                "tables with several scores in a row."
            )
        return []
    inputs = [heading for heading in draft.spare if heading.startswith("Input.")]
    table = draft.table.drop(columns={*split, *inputs} - set(taken.values()))
    headings = not_ratings.score_columns(table, taken)
    if len(headings) < 2 or options.scale_words or draft.sheet.survey:
        headings = [
            heading
            for heading in table
            if heading in headings
            or (heading in draft.sheet.levels and holds_numbers(table[heading]))
            or (
                heading in draft.spare
                and words_as_numbers(table[heading], options.scale_words) is not None
            )
        ]
    if len(headings) > 2:
        labels = draft.table[list(dict.fromkeys([*taken.values(), *draft.labels()]))]
        summaries = find_summaries(table[headings].apply(to_numbers), labels)
        if summaries := [heading for heading in summaries if heading not in draft.sheet.levels]:
            draft.note(f"passed over, as summaries of other columns: {quoted(summaries, 20)}.")
            draft.table = draft.table.drop(columns=summaries)
            headings = [heading for heading in headings if heading not in summaries]
    stated = options.headings or options.columns_are
    long = {"listener", "item", "condition"} <= set(taken) or draft.sheet.survey
    if len(headings) == 1 and value not in taken and long and not stated:
        taken[value] = headings.pop()
        if "condition" not in taken:
            split_file_names(draft, value)
    return headings


def _explain_direction(draft: Draft) -> None:
    """P.800 judges the second sound against the first, and so the sign is easily the wrong one."""
    taken = draft.taken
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
