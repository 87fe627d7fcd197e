"""Which column holds what, judged by its heading."""

import re
from collections.abc import Collection, Mapping, Sequence
from functools import lru_cache

from analysis.errors import AnalysisError
from analysis.text.names import quoted, resolve, simplify, words

FIELDS = ("listener", "task", "item", "condition", "score")
FURTHER_FIELDS = ("scale", "correct", "a", "b", "choice", "reference_score")
"""What only some tables hold."""
NAMES = ("listener", "task", "scale", "item", "condition", "a", "b")
"""The fields that say who rated what."""
CONDITIONS = ("condition", "a", "b")

Chosen = Mapping[str, str]
"""The heading that the user gave for a field."""

# For each field, groups of headings from the surest to the least sure, as `_stem` leaves them.
_HEADINGS = {
    "listener": (
        "listener sessionuuid questionaireuuid questionnaireuuid",
        "subject subj participant assessor rater judge panelist panellist evaluator annotator "
        "respondent worker user person horer hoerer proband versuchsperson vp teilnehmer "
        "auditeur sujet oyente sujeto participante ascoltatore luisteraar prolificpid pid "
        "слушатель 被験者 被试",
        "tester",
        "uuid session email",
        "name id",
    ),
    "task": ("task", "attribute criterion aufgabe attribut tache tarea"),
    "item": (
        "item wmid",
        "testitem excerpt material programme program track song clip utterance sentence scene "
        "content piece passage sequence stuck extrait fragmento",
        "testsignal sample audio sound file source signal stimulus stimuli",
        "trial page",
        "audiofile soundfile wav wavfile audiourl url filepath path",
    ),
    "condition": (
        "condition ratingstimulus responsesstimulus",
        "system method algorithm codec treatment cond testcondition systemundertest sut bedingung "
        "verfahren methode kondition systeme sistema condicion metodo условие 条件",
        "model processing version variant approach",
        "stimulus stimuli signal",
    ),
    "score": (
        "score ratingscore responsesscore",
        "rating mushrascore mushrarating grade bewertung wertung urteil punkte puntuacion "
        "punteggio оценка 評価 评分",
        "value vote mark mos mushra baq basicaudioquality quality points wert",
        "response result answer note nota",
    ),
}
_RANKS = {
    field: {heading: rank for rank, group in enumerate(groups) for heading in group.split()}
    for field, groups in _HEADINGS.items()
}
_SIDE = (
    "(condition|cond|system|sys|stimulus|stim|model|method|version|option|sample|sound|signal|"
    "codec|algorithm|player|alternative)"
)
_FURTHER_HEADINGS = {
    "scale": "scale|scalename",
    "correct": "(is|was|response|answer|answered)?(correct|correctly|richtig|korrekt)|hit|success|"
    "accuracy",
    "a": f"a|{_SIDE}(a|1)|a{_SIDE}|(first|left){_SIDE}?|{_SIDE}(first|left)",
    "b": f"b|{_SIDE}(b|2)|b{_SIDE}|(second|right){_SIDE}?|{_SIDE}(second|right)",
    "choice": f"(choice|chosen|preferred|selected|winner|winning|better){_SIDE}?|preference|pref|"
    "selection|picked|pick|wahl|choix",
    "reference_score": "(hidden)?(ref|reference)(score|grade|rating)|"
    "(score|grade|rating)(of)?(hidden)?(ref|reference)",
}
_COMMENTS = {"comment", "ratingcomment", "responsescomment", "remark", "kommentar", "commentaire"}
_BOOKKEEPING = re.compile(
    "(age|alter|gender|sex|geschlecht|date|datum|time|timestamp|duration|second|order|position|"
    "index|row|no|nr|number|repetition|repeat|rep|run|block|session|trial|page|id|name|email|"
    "experience|group|mean|average|avg|median|sd|std|stdev|total|sum|note|unnamed|year|rt|count)s?"
)
# These may stand beside a word of bookkeeping, but alone or with any other word may be a system.
_QUALIFIERS = re.compile(
    "(response|reaction|taken|spent|elapsed|start|end|completion|presentation|listening|musical|"
    "training|play|playback|listener|subject|participant|item|test|rating|score|of|in|per|"
    "m|sec|min|minute|0)?s?"
)
_COUNTERS = {"session", "trial", "page"}
_SURE_GROUPS = 2
_MTURK_PREFIX = re.compile(r"^(Answer|Input)\.(?=.)")
_BRACKETS = re.compile(r"(?<=\w)\s*(\(.*\)|\[.*\])")
_AFFIXES = re.compile(r"(?<=..)(id|name|number|num|no|nr|code|label|0100|0to100)?s?$")


def header_score(cells: Sequence[str], chosen: Chosen) -> tuple[int, int]:
    """How like a header a row is: the fields it names, then, for unknown headings, its width."""
    given = {simplify(heading) for heading in chosen.values()}
    known = [cell for cell in cells if _fields_named(cell) or simplify(cell) in given]
    named = {field for cell in known for field in _fields_named(cell)}
    hits = min(len(known), len(named) + sum(simplify(cell) in given for cell in known))
    return (hits if len(cells) > 1 else 0), min(sum(map(bool, cells)), 3)


def assign(
    header: Sequence[str], chosen: Chosen, file: str, *, guess: Collection[str] = FIELDS
) -> dict[str, str]:
    """The heading for each field: the chosen one or else, for those in `guess`, the likeliest."""
    taken = {
        field: resolve(heading, header, f"column in {file} called", option(field))
        for field, heading in chosen.items()
    }
    if len(set(taken.values())) < len(taken):
        raise AnalysisError(
            f"{file}: one column is given for two things. Check the column options."
        )
    # The condition goes before the item, since both may be called "stimulus".
    for field in ("score", "listener", "condition", "item", "task"):
        ranks = {
            heading: rank
            for heading in header
            if heading not in taken.values() and (rank := _rank(field, heading)) is not None
        }
        if field in taken or field not in guess or not ranks:
            continue
        best = [heading for heading, rank in ranks.items() if rank == min(ranks.values())]
        if field == "condition" and {_stem(heading) for heading in best} == {"stimulus", "signal"}:
            best = [heading for heading in best if _stem(heading) == "stimulus"]
        if len(best) > 1:
            raise AnalysisError(
                f"{file}: the columns {quoted(best)} could each hold the {field}. "
                f"Choose one with --{field}-column."
            )
        taken[field] = best[0]
    return taken


def option(field: str) -> str:
    """The option that names a field's column."""
    return f"--{field.replace('_', '-')}-column"


def further_heading(field: str, header: Sequence[str]) -> str | None:
    """The column for what only some tables hold. A kind from outside has its columns' own names."""
    pattern = _FURTHER_HEADINGS.get(field, simplify(field))
    found = [h for h in header if re.fullmatch(pattern, simplify(_BRACKETS.sub("", plain(h))))]
    return min(found, key=lambda heading: simplify(heading) != simplify(field), default=None)


def plain(heading: str) -> str:
    """A heading without what MTurk puts before it."""
    return _MTURK_PREFIX.sub("", heading)


def may_name(field: str, heading: str) -> bool:
    return _rank(field, heading) is not None


def candidates(field: str, header: Sequence[str]) -> list[str]:
    """The headings that may name a field, the surest first."""
    return sorted((h for h in header if may_name(field, h)), key=lambda h: _rank(field, h) or 0)


def is_sure(field: str, heading: str) -> bool:
    """Whether a heading, like `subject` but unlike `name`, means little else than the field."""
    return field == "condition" or (_rank(field, heading) or 0) < _SURE_GROUPS


def is_any_answer(heading: str) -> bool:
    """Whether a heading, like `response`, may stand over a choice as well as a score."""
    return _stem(heading) in _HEADINGS["score"][-1].split()


def is_counter(heading: str) -> bool:
    return _stem(heading) in _COUNTERS


def is_comment(heading: str) -> bool:
    return bool({simplify(heading), _stem(heading)} & _COMMENTS)


def is_bookkeeping(heading: str) -> bool:
    """Whether a column accompanies scores without being one: `Time taken`, not `time-stretch`."""
    bare = _BRACKETS.sub("", plain(heading))
    if is_comment(heading) or not simplify(bare) or _BOOKKEEPING.fullmatch(simplify(bare)):
        return True
    others = [word for word in words(bare) if not _BOOKKEEPING.fullmatch(word)]
    return others != words(bare) and all(map(_QUALIFIERS.fullmatch, others))


def standard_name(heading: str) -> str:
    """A further column's heading as `mushra export` would write it."""
    if measure := re.fullmatch(r"measure[\s_-]+(.+)", heading, re.IGNORECASE):
        return f"measure_{measure[1]}"
    return plain_name(heading)


def plain_name(heading: str) -> str:
    """Return a heading in small letters, with underscores between its words."""
    return re.sub(r"[\s-]+", "_", heading.lower()).replace("γ", "gamma")


@lru_cache(maxsize=2**12)
def _fields_named(heading: str) -> tuple[str, ...]:
    return tuple(field for field in FIELDS if may_name(field, heading))


@lru_cache(maxsize=2**14)
def _rank(field: str, heading: str) -> float | None:
    """Lower is surer. `listener` goes before `listener name`, and both before `subject`."""
    ranks = _RANKS[field]
    if simplify(heading) in ranks:
        return ranks[simplify(heading)]
    return ranks[_stem(heading)] + 0.5 if _stem(heading) in ranks else None


@lru_cache(maxsize=2**12)
def _stem(heading: str) -> str:
    """`Listener ID`, `listeners` and `Score (0–100)` without their trimmings."""
    bare = simplify(_BRACKETS.sub("", plain(heading)))
    return bare if any(bare in ranks for ranks in _RANKS.values()) else _AFFIXES.sub("", bare, 1)
