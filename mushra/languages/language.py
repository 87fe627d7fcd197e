"""Built-in phrases, and the language in which a listener is told them.

A phrase is an English string until a `Language` says it. So the dashboard, the report and the
database get English, and a study's own words, which are plain strings, are never translated.
"""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, NamedTuple

PLACEHOLDER = re.compile(r"\{(\w+)\}")
# Short of a million, higher counts take the plural forms of the last hundred of these.
USUAL_COUNTS = 200


class Phrase(str):
    """English text that remembers the catalogue's entry and the values that it was made from."""

    sources: tuple[str, ...]
    values: Mapping[str, Any]


def phrase(text: str, /, **values: Any) -> str:
    """Marks text for listeners. `values` are texts, numbers or lists for its `{placeholders}`."""
    return _made((text,), values)


def plural(one: str, other: str, count: int, /, **values: Any) -> str:
    """A phrase whose form depends on `{count}`."""
    return _made((one, other), {"count": count, **values})


def _made(sources: tuple[str, ...], values: Mapping[str, Any]) -> Phrase:
    made = Phrase(ENGLISH.worded(sources, values))
    made.sources, made.values = sources, values
    return made


class Translation(NamedTuple):
    """One text, or a plural's forms with the rule that gives a count's place among them."""

    forms: tuple[str, ...]
    rule: Callable[[int], int] = lambda count: int(count != 1)

    def form(self, count: int) -> int:
        return min(self.rule(count), len(self.forms) - 1)


@dataclass(frozen=True)
class Language:
    """`translations` are keyed by the English text. A phrase without one stays English."""

    tag: str = "en"
    translations: Mapping[str, Translation] = field(default_factory=dict)
    decimal_sign: str = "."
    direction: str = "ltr"

    def say(self, value: Any) -> Any:
        """A phrase in this language, or JSON with all of its phrases so. The rest stays."""
        if isinstance(value, Phrase):
            return self.worded(value.sources, value.values)
        if isinstance(value, dict):
            return {key: self.say(each) for key, each in value.items()}
        if isinstance(value, list | tuple):
            return [self.say(each) for each in value]
        return value

    def worded(self, sources: tuple[str, ...], values: Mapping[str, Any]) -> str:
        translation = self.translations.get(sources[0]) or Translation(sources)
        text = translation.forms[translation.form(values["count"]) if sources[1:] else 0]
        return PLACEHOLDER.sub(lambda name: self._shown(values.get(name[1], name[0])), text)

    def for_page(self) -> dict[str, Any]:
        """What static/listener/phrases.js reads."""
        translations = self.translations.items()
        return {
            "decimal_sign": self.decimal_sign,
            "forms": {source: each.forms for source, each in translations},
            "plurals": {
                source: [each.form(count) for count in range(USUAL_COUNTS)]
                for source, each in translations
                if each.forms[1:]
            },
        }

    def _shown(self, value: Any) -> str:
        if isinstance(value, list):
            # Translators: Joins the entries of a list, as in "A, B, C".
            return self.say(reduce(lambda a, b: phrase("{list}, {next}", list=a, next=b), value))
        if isinstance(value, float):
            return f"{value:g}".replace(".", self.decimal_sign)
        return str(self.say(value))


ENGLISH = Language()
