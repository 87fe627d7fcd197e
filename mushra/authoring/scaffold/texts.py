"""The study files that `mushra init` writes."""

from typing import Any

from mushra.study.writing import section

SCHEMA_FILE = "study.schema.json"

_HEAD = f"""\
# yaml-language-server: $schema={SCHEMA_FILE}
# Paths are relative to this file. `mushra check` lists what is wrong; `mushra serve` runs the test.
"""

_PAE_SETTINGS = """\
  # Every pair is mixed at each k and each gamma, and each such mixture is an item.
  k: [2]              # the primary's right channel is k times its left
  gamma: [0.3, 0.7]   # the primary's share of the power
  methods: [mask-levels, pca, apex]   # or: all
  tasks: [primary, ambient, diffuseness]
"""

_ITEM_OPTIONS = """\
# audio:
#   align: true            # removes each condition's delay against its reference
#   match_loudness: true   # gives each condition its reference's loudness
# tasks:
#   quality: Rate the **overall quality** of each version. One of them is the reference itself.
"""

_OPTIONS = """\
# instructions: |
#   Text for the welcome page, in **Markdown**.
# consent: I agree that my ratings are stored and published without my name.
# questions:
#   - {name: age, label: How old are you, min: 16, max: 110}
#   - {name: experience, choices: [none, some, expert], when: after}
# level: true              # a page for setting the volume
# headphone_check: true
# breaks: 10               # a pause after every ten trials
# recruiting: {max_listeners: 30}
"""

_MORE = "# More that a study can have. Remove the '# ' to use it.\n"

_EXAMPLE = {
    name: {
        "reference": f"reference/{name}.wav",
        "conditions": {codec: f"{codec}/{name}.wav" for codec in ("opus", "aac")},
    }
    for name in ("castanets", "speech")
}


def items_study(title: str, keys: dict[str, Any], remark: str = "") -> str:
    about_items = "Each item is a trial. Its reference is also hidden among the conditions."
    parts = [
        _HEAD + section({"title": title}),
        section({"test": "mushra"}, "Or `preference`, where listeners pick a favourite."),
        section({"anchors": keys["anchors"]}, "Made from each reference, and rated like the rest."),
        section({"items": keys["items"]}, f"{about_items} {remark}"),
        _MORE + _ITEM_OPTIONS + _OPTIONS,
    ]
    return "\n".join(parts)


def example_study(title: str) -> str:
    remark = (
        "These two are examples: name your own files, or delete this file and run `mushra init` "
        "again once the folder has a sub-folder for each condition, or primary/ and ambient/."
    )
    keys = {"anchors": ["lowpass-3500", "lowpass-7000"], "items": _EXAMPLE}
    return items_study(title, keys, remark)


def pae_study(title: str, keys: dict[str, Any]) -> str:
    pairs = section(
        {"pae": {"pairs": keys["pairs"]}},
        "Each pair is mixed, and each method then tries to take it apart again.",
    )
    duration = f"  duration: {keys['duration']:g}   # seconds\n" if keys["duration"] else ""
    parts = [
        _HEAD + section({"title": title}),
        pairs + _PAE_SETTINGS + duration,
        section({"anchors": ["mixture"]}, "The unprocessed mixture is rated like the methods."),
        _MORE + _OPTIONS,
    ]
    return "\n".join(parts)
