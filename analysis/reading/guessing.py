"""Taking the likeliest columns for the fields and the scores, where no option names them."""

from analysis.errors import AnalysisError
from analysis.reading import not_ratings
from analysis.reading.ambiguous_columns import settle_rivals
from analysis.reading.columns import CONDITIONS, is_counter, may_name, plain
from analysis.reading.draft import Draft
from analysis.reading.factor_columns import assign_beside_factors
from analysis.reading.kind_of_table import settle_kind
from analysis.reading.long import split_file_names
from analysis.reading.numbers import holds_numbers, number_table, words_as_numbers
from analysis.reading.summary_columns import find_summaries, is_summary
from analysis.text.names import quoted, simplify
from analysis.text.role_names import looks_like_reference


def guess_columns(draft: Draft, split: dict[str, list[str]]) -> None:
    """Take the likeliest column for each field that no option gives."""
    options = draft.options
    wide = bool(options.headings or options.columns_are or draft.sheet.levels)
    if not wide:
        settle_kind(draft)
    table = draft.table
    fields = {"listener", "task", "item", *draft.needed} - {*draft.taken, *["score"] * wide}
    fields -= {field for fields_of_one in split.values() for field in fields_of_one}
    headings = [h for h in draft.spare if h not in split and h not in draft.sheet.levels]
    if options.headings and len(options.headings.slots) > 1:
        scores = options.headings.read(plain(h) for h in headings if holds_numbers(table[h]))
        headings = [heading for heading in headings if plain(heading) not in scores]
    draft.taken |= assign_beside_factors(draft, headings, fields)
    if draft.sheet.survey and "listener" not in draft.certain:
        _take_the_tools_listener(draft)
    draft.table = not_ratings.without_footers(table, draft.taken, draft.sheet)
    certain = {field: draft.taken[field] for field in draft.certain}
    settle_rivals(
        draft.table.drop(columns={*split, *draft.factors.values()} - set(draft.taken.values())),
        draft.taken,
        certain,
        draft.sheet,
    )
    _give_back_belied_columns(draft)


def _take_the_tools_listener(draft: Draft) -> None:
    """A question such as "name" or "id" may be unanswered, or answered alike."""
    own = [h for h in draft.table if simplify(h) in ("workerid", "responseid", "listener")]
    guess = [draft.taken.pop("listener")] if "listener" in draft.taken else []
    unique = [h for h in guess if draft.table[h].is_unique and draft.table[h].all()]
    filled = (h for h in [*unique, *own, *guess] if (draft.table[h] != "").mean() > 0.5)
    if heading := next(filled, None):
        draft.taken["listener"] = heading
    draft.certain |= {"listener"} & set(draft.taken)
    if simplify(draft.taken.get("score", "")) == "responseid":
        del draft.taken["score"]


def _give_back_belied_columns(draft: Draft) -> None:
    """Give back the columns whose cells belie their heading."""
    table, taken = draft.table, draft.taken
    guessed = {field: heading for field, heading in taken.items() if field not in draft.certain}
    if "score" in guessed and not {"listener", "condition"} <= set(taken):
        votes = table[[*not_ratings.score_columns(table, taken), taken["score"]]]
        if is_summary(number_table(votes), taken["score"]):
            del taken["score"], guessed["score"]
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


def find_score_columns(draft: Draft, split: list[str]) -> list[str]:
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
    table = draft.table.drop(
        columns={*split, *inputs, *draft.factors.values()} - set(taken.values())
    )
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
        summaries = find_summaries(number_table(table[headings]), labels)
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
