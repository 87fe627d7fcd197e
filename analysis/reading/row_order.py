"""Telling listeners apart by the order of the rows, in a file that does not name them."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from statistics import mode

from analysis.errors import AnalysisError
from analysis.reading.columns import CONDITIONS, may_name
from analysis.reading.draft import Draft
from analysis.text.names import count, listing

INFERRED = "order of rows"
_ENOUGH_RUNS = 4


@dataclass(frozen=True)
class Trial:
    first_row: int
    size: int
    answers: tuple[str, ...]
    """What its listener answered in the questionnaire."""
    identity: tuple[str, ...]
    stimuli: frozenset[tuple[str, ...]]


Session = list[Trial]


def separate_listeners(
    draft: Draft, questions: Sequence[str] = (), name: str | None = None, *, single: bool = False
) -> None:
    """Add a listener column. A new one starts where the answers change or a trial recurs.

    `name` is the question that asks who they are, and `single` says that each row is a trial.
    """
    runs = [list(run) for _, run in groupby(_trials(draft, questions, single), lambda t: t.answers)]
    named = name is not None and bool(draft.table[name].all())
    if size := draft.options.trials_per_listener:
        sessions = [session for run in runs for session in _cut(draft, run, size)]
    elif single and named:  # Such pages may share an id, so a trial that recurs proves nothing.
        sessions = runs
    else:
        sessions = [session for run in runs for session in _until_a_trial_recurs(run)]
    place = None if name is None else list(questions).index(name)
    labels = ["" if place is None else session[0].answers[place] for session in sessions]
    # Someone who gives their name and the same answers again has come back for another sitting.
    people = {session[0].answers: label for session, label in zip(sessions, labels, strict=True)}
    uses = Counter(people.values() if sessions is runs else labels)
    labels = [
        label if label and uses[label] == 1 else f"{label} #{number}" if label else f"L{number:02}"
        for number, label in enumerate(labels, 1)
    ]
    pairs = zip(labels, sessions, strict=True)
    rows = [label for label, session in pairs for trial in session for _ in range(trial.size)]
    draft.put("listener", INFERRED, rows)
    known = named or any(may_name("listener", q) and draft.table[q].all() for q in questions)
    if not size and (row := _unclear_row(runs, sessions, known, single)):
        raise _ask_for_the_number(draft, runs, row, single)
    draft.sheet.notes.append(
        f"{draft.name} has no column of listeners; the order of its rows shows "
        f"{count(len(sessions), 'listener')}. If that is wrong, give --listener-column or "
        "--trials-per-listener."
    )


def _trials(draft: Draft, questions: Sequence[str], single: bool) -> Iterator[Trial]:
    """Runs of rows with one item and no stimulus twice."""
    table, taken = draft.table, draft.taken
    headings = [taken[field] for field in ("task", "item") if field in taken]
    items = list(map(tuple, table[headings].to_numpy()))
    headings += [taken[field] for field in (*CONDITIONS, "scale") if field in taken]
    stimuli = list(map(tuple, table[headings].to_numpy()))
    answers = list(map(tuple, table[list(questions)].to_numpy()))
    start, seen = 0, set(stimuli[:1])
    for end in range(1, len(table) + 1):
        if end == len(table) or single or items[end] != items[start] or stimuli[end] in seen:
            identity = stimuli[start] if single else items[start]
            given = mode(answers[start:end])
            yield Trial(table.index[start], end - start, given, identity, frozenset(seen))
            start, seen = end, set()
        seen.update(stimuli[end : end + 1])


def _until_a_trial_recurs(run: Session) -> Iterator[Session]:
    session: Session = []
    rated: set[tuple[str, ...]] = set()
    for trial in run:
        if trial.stimuli & rated:
            yield session
            session, rated = [], set()
        session.append(trial)
        rated |= trial.stimuli
    yield session


def _blocks(run: Session, size: int) -> list[Session]:
    return [run[start : start + size] for start in range(0, len(run), size)]


def _cut(draft: Draft, run: Session, size: int) -> list[Session]:
    if len(run) % size:
        raise AnalysisError(
            f"--trials-per-listener: the {count(len(run), 'trial')} from row {run[0].first_row} of "
            f"{draft.name} on do not divide into listeners of {size}. Check the number, and count "
            "training pages too. If it differs between listeners, add a column that names them."
        )
    return _blocks(run, size)


def _unclear_row(runs: list[Session], sessions: list[Session], named: bool, single: bool) -> int:
    """A row at which listeners may have been merged or cut, or 0. Only finished ones are saved."""
    sets = [frozenset(trial.identity for trial in session) for session in sessions]
    for (before, earlier), (session, rated) in pairwise(zip(sessions, sets, strict=True)):
        if before[0].answers == session[0].answers and earlier != rated:
            return session[0].first_row
    lengths = {len(run) for run in runs}
    cut_alike = single and len(sessions) > len(runs) and len(lengths) == 1
    if cut_alike and (len(runs) > 1 or len(sessions[0]) == 1):
        return sessions[1][0].first_row
    sizes = [len(session) for session in sessions]
    # A trial that was added halfway through, or groups with trials of their own, are no riddle.
    grew = all(a <= b for a, b in pairwise(sorted(set(sets), key=len)))
    if named or len(set(sizes)) < 2 or grew or min(Counter(sets).values()) > 1:
        return 0
    answers_recur = len({session[0].answers for session in sessions}) < len(sessions)
    if answers_recur or math.gcd(*sizes) == min(sizes):
        return max(sessions, key=len)[0].first_row
    return 0


def _ask_for_the_number(draft: Draft, runs: list[Session], row: int, single: bool) -> AnalysisError:
    common = math.gcd(*map(len, runs))
    fitting = [
        size
        for size in range(2, common + 1)
        if common % size == 0
        and all(
            len(list(_until_a_trial_recurs(block))) == 1
            for run in runs
            for block in _blocks(run, size)
        )
    ]
    if single and len(runs) > 1 and common > 1 and {len(run) for run in runs} == {common}:
        fitting = [common]
    likely = len(fitting) == 1 or (fitting and len(runs) >= _ENOUGH_RUNS)
    allowed = f" The rows allow {listing(fitting)}." if fitting else ""
    return draft.doubt(
        f"there is no session_uuid, and near row {row} neither the answers nor the trials show "
        "where one listener ends and the next begins.",
        ["--trials-per-listener", str(fitting[-1]) if likely else "N"],
        (
            "if each listener had that many trials."
            if likely
            else "with N the number of trials that each listener had." + allowed
        )
        + " If the number differs between listeners, add a column that names them, and give it "
        "as --listener-column.",
    )
