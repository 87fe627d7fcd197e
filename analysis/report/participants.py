"""What the method paragraph says of the listeners: their answers, and how long they took."""

import re
from collections import Counter
from collections.abc import Collection, Iterator

import numpy as np

from analysis.study_info import QuestionInfo, StudyInfo
from analysis.text.names import count, listing

_TOPICS = {
    "age": re.compile(r"\bage\b|\bold\b|birth"),
    "hearing": re.compile(r"hearing"),
    "listening experience": re.compile(r"experience|expert|trained"),
}


def describe_listeners(study: StudyInfo, listeners: Collection[str]) -> Iterator[str]:
    """Yield the sentences on these listeners. What they were not asked is left as a gap."""
    answered = [
        (each, summary) for each in study.questions if (summary := _summary(each, listeners))
    ]
    asked = " ".join(f"{question.name} {question.label}" for question, _ in answered)
    asked = re.sub("[_-]", " ", asked).casefold()
    unknown = [topic for topic, words in _TOPICS.items() if not words.search(asked)]
    gap = f" ⟦{listing(unknown)}⟧" if unknown else ""
    yield f"Ratings were collected from {count(len(listeners), 'listener')}{gap}."
    for question, summary in answered:
        yield f"Their answers to “{question.label}” {summary}."


def describe_duration(study: StudyInfo, listeners: Collection[str]) -> Iterator[str]:
    """Give quartiles, since a listener who came back the next day would be the whole range."""
    minutes = [study.minutes[name] for name in listeners if name in study.minutes]
    if not minutes:
        yield "⟦State how long the test took.⟧"
        return
    first, median, third = (round(each) for each in np.percentile(minutes, [25, 50, 75]))
    typical = count(median, "minute") if median else "less than a minute"
    if len(minutes) == 1:
        yield f"The one listener who finished took {typical}."
    else:
        spread = f" (quartiles {first} and {third})" if first < third else ""
        yield f"Listeners who finished took a median of {typical}{spread}, with any pauses."


def _summary(question: QuestionInfo, listeners: Collection[str]) -> str:
    answers = [question.answers[name] for name in listeners if name in question.answers]
    if not answers:
        return ""
    missing = len(listeners) - len(answers)
    silent = f"; {missing} gave none" if missing else ""
    if question.choices:
        counts = Counter(answers)
        labels = dict(question.choices) | {
            value: value for value in counts if value not in question.choices
        }
        chosen = [
            f"“{label}” ({counts[value]})" for value, label in labels.items() if counts[value]
        ]
        return f"were {listing(chosen, len(chosen))}{silent}"
    values = np.array(answers, float)
    low, high = (f"{end:.10g}".replace("-", "−") for end in (values.min(), values.max()))
    if low == high:
        return f"were {'all ' if len(values) > 1 else ''}{low}{silent}"
    mean = f"{values.mean():z.1f}".replace("-", "−")
    return f"ranged from {low} to {high} (mean {mean}, SD {values.std(ddof=1):.1f}){silent}"
