"""The listener's language. docs/languages.md says how to add a phrase."""

from mushra.languages.language import ENGLISH, Language, phrase, plural
from mushra.languages.tags import BUILT_IN, is_built_in, language_tag

__all__ = ["BUILT_IN", "ENGLISH", "Language", "is_built_in", "language_tag", "phrase", "plural"]
