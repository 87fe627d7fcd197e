"""The result files of webMUSHRA's kinds of page, and pymushra's export."""

import re
from dataclasses import dataclass

import pandas as pd

from analysis.kinds import kind_named
from analysis.reading.checks.design import PLACEHOLDER
from analysis.reading.columns import may_name
from analysis.reading.doubts import typed
from analysis.reading.draft import Draft
from analysis.reading.numbers import holds_numbers, is_missing
from analysis.reading.row_order import separate_listeners
from analysis.text.names import count, listing, natural_order, quoted, simplify, words


@dataclass(frozen=True)
class Page:
    """A kind of page: its simplified headings, and its kind of test unless that is MUSHRA."""

    headings: dict[str, str]
    test: str | None = None
    single: bool = False
    """Whether each row is a trial."""


_LIKERT = {"item": "trialid", "condition": "stimuli", "score": "stimulirating1?"}
_MANY_STIMULI = Page(_LIKERT, "rating")
_ONE_STIMULUS = Page(_LIKERT, "mos", single=True)
_PAIRED = {"item": "trialid", "condition": "choicenonreference", "correct": "choiceanswer"}
_BS1116 = {"item": "trialid", "condition": "ratingnonreference"}
_BS1116 |= {"score": "ratingnonreferencescore", "reference_score": "ratingreferencescore"}
_PAGES = (
    Page({"item": "trialid", "condition": "ratingstimulus", "score": "ratingscore"}),
    Page({"item": "wmid", "condition": "responsesstimulus", "score": "responsesscore"}),
    _ONE_STIMULUS,
    Page(_PAIRED, "abx", single=True),
    Page(_BS1116, "bs1116", single=True),
)
_LISTENERS = "sessionuuid|questionaireuuid"
_TIMES = "ratingtime|responsestime|choicetime"
_PYMUSHRA_QUESTION = re.compile("questionn?aire_", re.IGNORECASE)
_COUNTER = re.compile(r"(.+)[_ -](\d+)")


def recognise(draft: Draft) -> tuple[Page, dict[str, str]] | None:
    """The page and its columns, which no question's answers can be; None for other files."""
    for page in _PAGES:
        found = {field: _heading(draft, name) for field, name in page.headings.items()}
        if all(found.values()):
            found["listener"] = _heading(draft, _LISTENERS)
            columns = {field: heading for field, heading in found.items() if heading}
            many = page is _ONE_STIMULUS and _has_many_stimuli(draft, columns["item"])
            return _MANY_STIMULI if many else page, columns
    return None


def adapt(draft: Draft, page: Page) -> None:
    """Find the listeners, tasks and scales, and count a stored copy once."""
    if page.test and not draft.kinds:
        draft.kinds = [kind_named(page.test)]
    if kind := _heading(draft, "wmtype"):
        other = draft.table[kind].str.lower() != "mushra"
        if other.any():
            kinds = quoted(draft.table.loc[other, kind].unique())
            draft.note(f"{count(other.sum(), 'row')} of {kinds} pages skipped.")
        draft.table = draft.table[~other]
    test = _heading(draft, "sessiontestid|wmtestid")
    if test and draft.table[test].nunique() > 1 and "task" not in draft.taken:
        _take_tasks(draft, test)
    questions = _questions(draft)
    if "listener" not in draft.taken:
        asked = [test] * (draft.taken.get("task") == test and "task" in draft.options.columns)
        separate_listeners(draft, questions + asked, _name(questions, page), single=page.single)
    if (time := _heading(draft, _TIMES)) and draft.table[time].nunique() > 1:
        _drop_copies(draft, time, page)
    # A question called "role" or "finished" must not pass for the column of that name.
    answers = draft.table[questions].add_prefix("answer_")
    draft.table = pd.concat([draft.table.drop(columns=set(questions) - {test}), answers], axis=1)
    if "correct" in page.headings:
        _conditions_from_trial_ids(draft)
        if "choice" in draft.needed:
            _as_preferences(draft)
    elif page.headings is _LIKERT and "score" not in draft.options.columns:
        _stack_scales(draft)


def _heading(draft: Draft, pattern: str) -> str:
    """The last such heading, since the questionnaire comes first; else nothing."""
    return next((h for h in draft.table.columns[::-1] if re.fullmatch(pattern, simplify(h))), "")


def _has_many_stimuli(draft: Draft, item: str) -> bool:
    """lms.csv has the headings of lss.csv, but all of a page's rows have the page's time."""
    named = {"lms", "lss"} & set(words(draft.name.rpartition("/")[2]))
    if len(named) == 1:
        return named == {"lms"}
    times = draft.table.get(_heading(draft, _TIMES))
    same_page = draft.table[item] == draft.table[item].shift()
    return times is not None and bool((times == times.shift())[same_page].mean() > 0.5)


def _questions(draft: Draft) -> list[str]:
    """webMUSHRA puts its questionnaire between the test's id and the trial's."""
    if _heading(draft, "wmid"):
        return list(filter(_PYMUSHRA_QUESTION.match, draft.spare))
    headings = list(draft.table)
    test, trial = _heading(draft, "sessiontestid"), _heading(draft, "trialid")
    first, last = sorted([headings.index(test) if test else 0, headings.index(trial)])
    return [name for name in headings[first : last + 1] if name in draft.spare and name != trial]


def _name(questions: list[str], page: Page) -> str | None:
    """The question whose answers name the listeners in the report; never their addresses."""
    names = [heading for heading in questions if simplify(heading) == "name"]
    if page.test:
        names += [
            heading
            for heading in questions
            if (may_name("listener", heading) or simplify(heading) in ("who", "nickname", "code"))
            and "mail" not in simplify(heading)
        ]
    return next(iter(names), None)


def _take_tasks(draft: Draft, test: str) -> None:
    """`mushra export` writes a study's tasks as the tests `STUDY/TASK`."""
    parts = draft.table[test].str.partition("/")
    if parts[0].nunique() == 1 and parts[2].ne("").all():
        draft.put("task", test, parts[2])
        return
    draft.sheet.warnings.append(
        f"{draft.name} holds the tests {quoted(draft.table[test].unique())}, which are analysed as "
        f"one. To keep them apart, give --task-column {test}."
    )


def _drop_copies(draft: Draft, time: str, page: Page) -> None:
    """Sending the last page twice stores the same scores and times, to the millisecond, twice."""
    table = draft.table.reset_index(drop=True)
    listeners = table[draft.taken["listener"]]
    content = table[[*(draft.taken[field] for field in page.headings), time]]
    first_with: dict[frozenset[tuple[str, ...]], str] = {}
    copies, dropped = [], []
    for listener, rows in content.groupby(listeners, sort=False):
        cells = list(rows.itertuples(index=False, name=None))
        original, half = first_with.setdefault(frozenset(cells), listener), len(cells) // 2
        if original != listener:
            copies.append(f"{listener} (a copy of {original})")
            dropped += list(rows.index)
        elif page.single and half > 1 and cells[:half] == cells[half:]:
            copies.append(str(listener))
            dropped += list(rows.index[half:])
    if copies:
        draft.warn(
            f"stored twice with the same scores and times, and counted once: {listing(copies)}."
        )
    draft.table = draft.table[~table.index.isin(dropped)]


def _conditions_from_trial_ids(draft: Draft) -> None:
    """To repeat a comparison, people copy its page: `castanets_1`, `castanets_2`, each of `C1`."""
    table, taken = draft.table, draft.taken
    conditions = table[taken["condition"]].unique()
    if draft.options.split or {"item", "condition"} & set(draft.options.columns):
        return
    if len(conditions) != 1 or not PLACEHOLDER.fullmatch(conditions[0]):
        return
    ids = table[taken["item"]]
    names = {name: name for name in ids.unique()}
    while all(found := {name: _COUNTER.fullmatch(stem) for name, stem in names.items()}.values()):
        parts = dict(zip(names, filter(None, found), strict=True))
        numbers = sorted({int(part[2]) for part in parts.values()})
        counted = numbers[0] <= 1 and numbers[-1] - numbers[0] < len(numbers)
        if not counted or len({part[1] for part in parts.values()}) < 2:
            break
        names = {name: part[1] for name, part in parts.items()}
    if len(set(names.values())) < len(names):
        as_it_is = typed("--condition-column", taken["condition"])
        draft.warn(
            f"every condition is called “{conditions[0]}”, so the conditions are taken from "
            f"“{taken['item']}”, without its counts: {quoted(natural_order(names.values()))}. If "
            f"they are items of one condition, give {as_it_is}."
        )
        stems, source = ids.map(names), taken["item"]
        draft.put("item", f"first word of {source}", stems.str.split("[_ -]").str[0])
        draft.put("condition", f"part of {source}", stems)


def _as_preferences(draft: Draft) -> None:
    """People also ask for a preference there, with one system as the `reference`."""
    sides = {"correct": "a", "incorrect": "b", "undecided": "tie"}
    answer = draft.taken.pop("correct")
    draft.taken["b"] = draft.taken.pop("condition")
    draft.put("a", "choice_reference", pd.Series("reference", draft.table.index))
    draft.put("choice", answer, draft.table[answer].replace(sides))


def _stack_scales(draft: Draft) -> None:
    """A row for each scale. Pages whose scales differ asked different questions: they are tasks."""
    table, item = draft.table, draft.table[draft.taken["item"]]
    scales = [heading for heading in table if re.fullmatch(r"stimulirating\d*", simplify(heading))]

    def form(rows: pd.DataFrame) -> str:
        asked = [scale for scale in scales if rows[scale].any()]
        in_words = any(not is_missing(rows[s]).all() and not holds_numbers(rows[s]) for s in asked)
        return count(max(len(asked), 1), "scale") + " of words" * in_words

    forms = item.map({name: form(rows) for name, rows in table.groupby(item)})
    if forms.nunique() > 1 and "task" not in draft.taken:
        draft.note(f"pages with different scales are different tasks: {quoted(forms.unique())}.")
        draft.put("task", "scales of the page", forms)
    if len(scales) > 1:
        alone = (draft.table[scales[1:]] == "").all(axis=1) & forms.str.startswith("1 ")
        parts = [
            draft.table.assign(
                stimuli_rating=table[scale],
                rating=pd.Series(f"rating{n}", table.index).mask(alone, ""),
            )[table[scale] != ""]
            for n, scale in enumerate(scales, 1)
        ]
        draft.table = pd.concat(parts).drop(columns=scales).sort_index(kind="stable")
        draft.taken |= {"score": "stimuli_rating", "scale": "rating"}
