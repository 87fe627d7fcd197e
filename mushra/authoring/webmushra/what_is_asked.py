"""Which pages ask the same question, and so make one task.

A page's question is the sentences of its text that ask something, without numbers, quotations
and the item's name. The rest, such as a transcript or a description, belongs to the item.
"""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mushra.authoring.webmushra.markdown import shown_lines
from mushra.authoring.webmushra.page_types import TrialPage

# What tests measure, by the name that a task gets.
_MEASURES = {
    "naturalness": r"natural|natürlich|naturel|自然",
    "similarity": r"similar|similit|ähnlich|semelhan|podob|相似|類似",
    "likeness": r"how like|likeness|resembl",
    "intelligibility": r"intell?igib|verständlich|zrozumia|可懂|明瞭",
    "clarity": r"clarity|how clear|清晰",
    "fidelity": r"fidelity",
    "preference": r"\bprefer",
    "pleasantness": r"pleasant",
    "expressiveness": r"expressiv",
    "intrusiveness": r"intrusive",
    "realism": r"realis[mt]|plausib",
    "effort": r"effort",
    "quality": r"qualit|qualid|calidad|jakoś|质量|音质|品質|音質",
}
# These can also be what an item is called.
_ASPECTS = {
    "noise": r"\bnois[ey]|background",
    "distortion": r"distort|art[ie]fact",
    "interference": r"interferen",
    "timbre": r"timbr|colou?ration|bright",
    "space": r"spatial|spacious|envelop|immers|locali[sz]",
    "width": r"\bwid(?:e|th)\b",
    "distance": r"how far|distance",
    "reverberation": r"reverb",
    "loudness": r"\bloud",
    "timing": r"temporal|timing|rhythm",
    "prosody": r"prosod|intonation",
    "emotion": r"emotion",
    "accent": r"\baccent",
}
_ATTRIBUTES = _MEASURES | _ASPECTS
# In a heading, "Naturalness" is a question where "Natural speech" is an item.
_TOPIC = re.compile(
    rf"{'|'.join(_MEASURES)}|natural(?:id|no)|natürlichk|ähnlichk|qualität|[度质質性]"
)
_ASKS = re.compile(
    r"[?？]|\b(?:rat(?:e|ing)|judge|score|grade|assess|choose|pick|select|compare|notez)\b"
    r"|[eé]valu|bewert|beurteil|avali|califi|valor[ae]|oce[nń]|[评評选選평]"
)
_QUOTATION = re.compile(r'"[^"]*"|[“„][^“”]*[“”]|«[^»]*»|「[^」]*」|(?<!\w)[\'‘].*?[\'’](?!\w)')
_LABELLED = re.compile(r"(?:transcript\w*|text|sentence|prompt|caption|lyrics) ?\d* ?:")
_COUNTING = re.compile(
    r".|[ivx]+|one|two|three|four|five|six|seven|eight|nine|ten|first|second|third|fourth|fifth"
    r"|next|last|final|now|again|please|the|this|these|an"
)
# With more wordings than this, the texts describe items.
_MOST_QUESTIONS = 6


@dataclass(frozen=True)
class Question:
    words: tuple[str, ...]
    asks: bool
    """False where no sentence asks anything, and `words` are the whole text."""
    attributes: frozenset[str]
    topic: frozenset[str]
    """The attributes in the page's heading, or in that of the page of text before it."""

    @property
    def names(self) -> list[str]:
        return [name for name in _ATTRIBUTES if name in self.topic | self.attributes]


def question_of(page: TrialPage, section: str) -> Question:
    """`section` is the heading of the last page of text."""
    lines = [_QUOTATION.sub(_unless_asked, line) for line in shown_lines(page.instructions)]
    text = [
        each for line in lines for each in re.split(r"(?<=[.!?]) |(?<=[。！？])", line.casefold())
    ]
    asking = [each for each in text if _ASKS.search(each) and not _LABELLED.match(each)]
    asked = " ".join(asking or text)
    heading = page.source.text("name").casefold()
    item = " ".join([page.reference, *page.stimuli.values()])
    # An id may name what is asked as well as the item, unless the text names that itself.
    if _attributes(asked) & _MEASURES.keys():
        item += f" {page.source.word('id')} {heading}"
    own = {word for word in _words(item) if not _attributes(word) & _MEASURES.keys()}
    words = tuple(word for word in _words(asked) if word not in own)
    attributes = _attributes(asked) if asking else frozenset()
    headings = [heading] if attributes else [heading, section.casefold()]
    topic = next((_attributes(each) for each in headings if _TOPIC.search(each)), frozenset())
    return Question(words, bool(asking), attributes, topic)


def by_question(questions: Mapping[TrialPage, Question]) -> list[list[TrialPage]]:
    """The pages in sets that can be pooled, each in the author's order."""
    places = {page: place for place, page in enumerate(questions)}
    alike: dict[Question, list[TrialPage]] = defaultdict(list)
    for page, question in questions.items():
        if question.words or question.names:
            alike[question].append(page)
    audio = {
        question: {frozenset([page.reference, *page.stimuli.values()]) for page in pages}
        for question, pages in alike.items()
    }
    # A text that only ever goes with one reference, such as its transcript, belongs to the item.
    repeated = {
        question
        for question, pages in alike.items()
        if len({page.reference or page for page in pages}) > 1
    }
    few = len({question.words for question in repeated}) <= _MOST_QUESTIONS

    def differ(a: Question, b: Question) -> bool:
        same_audio = not audio[a].isdisjoint(audio[b])
        if a.topic and b.topic and a.topic != b.topic and (same_audio or _apart(a.topic, b.topic)):
            return True
        if not (a.words and b.words) or a.words == b.words:
            return _apart(a.attributes, b.attributes)
        return (
            _apart(a.attributes, b.attributes)
            or (same_audio and ((a.asks and b.asks) or min(len(alike[a]), len(alike[b])) > 1))
            or (few and a in repeated and b in repeated)
        )

    def distance(question: Question, others: Sequence[Question]) -> int:
        start = places[alike[question][0]]
        return min(abs(start - places[page] - 1) for each in others for page in alike[each])

    sets: list[list[Question]] = []
    for question in sorted(alike, key=lambda each: -len(alike[each])):
        if fitting := [each for each in sets if not any(differ(question, q) for q in each)]:
            min(fitting, key=lambda each: distance(question, each)).append(question)
        else:
            sets.append([question])
    found = {page: n for n, each in enumerate(sets) for asked in each for page in alike[asked]}
    pooled: list[list[TrialPage]] = [[] for _ in range(max(1, len(sets)))]
    # A page that says nothing goes on with the question before it.
    current = next((found[page] for page in questions if page in found), 0)
    for page in questions:
        current = found.get(page, current)
        pooled[current].append(page)
    if not few and len(sets) < len(repeated):
        pooled[0][0].source.warn(
            "content",
            f"{len(repeated)} sets of pages have different instructions, which are taken to "
            "describe their items. If they ask for different things, give each set a task.",
        )
    return pooled


def _unless_asked(quotation: re.Match[str]) -> str:
    """A word or two in quotes may be the attribute; more is what is spoken."""
    short = len(quotation[0].split()) <= 2
    return quotation[0] if short and _attributes(quotation[0].casefold()) else " "


def _apart(a: frozenset[str], b: frozenset[str]) -> bool:
    """Whether both name something, and have no measure in common."""
    measures = a & _MEASURES.keys(), b & _MEASURES.keys()
    first, second = measures if all(measures) else (a, b)
    return bool(first and second and first.isdisjoint(second))


def _attributes(text: str) -> frozenset[str]:
    return frozenset(name for name, pattern in _ATTRIBUTES.items() if re.search(pattern, text))


def _words(text: str) -> list[str]:
    words = re.findall(r"[^\W\d_]+", text.casefold())
    return [word.removesuffix("s") for word in words if not _COUNTING.fullmatch(word)]
