"""A converter for each type of page on which listeners judge audio."""

import re
from collections.abc import Callable

from mushra.authoring.webmushra.page_types import comparisons, likert, sliders
from mushra.authoring.webmushra.page_types.trial_page import TrialPage
from mushra.authoring.webmushra.source import Source
from mushra.keys.tree import Keys

# Each gives None, and warns, where the page lacks what it needs.
CONVERTERS: dict[str, Callable[[Source], TrialPage | None]] = {
    "mushra": sliders.mushra,
    "multi_metric_mushra": sliders.multi_metric_mushra,
    "likert_single_stimulus": likert.single_stimulus,
    "likert_multi_stimulus": likert.multi_stimulus,
    "paired_comparison": comparisons.paired_comparison,
    "bs1116": comparisons.bs1116,
}

_OTHER_METHODS = re.compile(r"spatial|locali[sz]|rank|sort|cata\b")
_NAMED_AFTER = {
    "bs1116": r"1116",
    "mushra": r"mushra",
    "paired_comparison": r"pair|prefer|(?<![a-z])abx?(?![a-z])",
}


def nearest_type(page: Source) -> str | None:
    """The type that a fork's page was copied from, as far as its name and keys tell."""
    name, keys = page.word("type").casefold(), page.keys
    if not name or not isinstance(keys.get("stimuli"), Keys) or _OTHER_METHODS.search(name):
        return None
    if "metrics" in keys:
        return "multi_metric_mushra"
    if "response" in keys:
        together = re.search("multi|mushra", name)
        return "likert_multi_stimulus" if together else "likert_single_stimulus"
    named = (kind for kind, pattern in _NAMED_AFTER.items() if re.search(pattern, name))
    rates = re.search(r"\brate\b", str(keys.get("content")), re.IGNORECASE)
    return next(named, "mushra" if rates else None)
