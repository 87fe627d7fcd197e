"""The study files that `mushra init` writes."""

from typing import Any

from mushra.authoring.scaffold.patterns import with_patterns
from mushra.kinds import DEFAULT_TESTS, KINDS, KindOfTest
from mushra.study import Study
from mushra.study.writing import present, section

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

_ALIGN = "align: true            # removes each condition's delay against its reference"
_MATCH_LOUDNESS = "match_loudness: true   # makes the conditions of an item equally loud"

_TASKS = """\
# tasks:
#   quality: Listen for the **overall quality**.
"""

_OPTIONS = """\
# language: de             # of the buttons and built-in texts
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


def items_study(title: str, keys: dict[str, Any], remark: str = "") -> str:
    kind = KINDS[keys.get("test", DEFAULT_TESTS[0])]
    parts = [_HEAD + section({"title": title}), _test(kind)]
    audio_options = ""
    if keys.get("audio"):
        about = "The files differ in length. Nothing is cut, and a switch restarts the clip."
        parts.append(section({"audio": keys["audio"]}, about) + f"  # {_MATCH_LOUDNESS}\n")
    else:
        options = [_ALIGN] * (not kind.own_lengths) + [_MATCH_LOUDNESS]
        audio_options = "# audio:\n" + "".join(f"#   {option}\n" for option in options)
    if keys["anchors"]:
        about = "Made from each reference, and rated like the rest."
        parts.append(section({"anchors": keys["anchors"]}, about))
    material = with_patterns(keys["items"])
    about = "An item is one sound, with a file for each condition."
    if material["conditions"]:
        every = "Every item has these. {item} stands for its name."
        parts.append(section({"conditions": material["conditions"]}, every))
        about = "An item is one sound. It can have `conditions` of its own."
    parts.append(section({"items": material["items"]}, f"{about} {remark}"))
    parts.append(_MORE + audio_options + _rating_options(kind) + _TASKS + _OPTIONS)
    return "\n".join(parts)


def example_study(title: str, kind: KindOfTest | None = None) -> str:
    kind = kind or KINDS[DEFAULT_TESTS[0]]
    remark = (
        "These two are examples: name your own files, or delete this file and run `mushra init` "
        "again once the folder has a sub-folder for each condition, or primary/ and ambient/."
    )
    items = {
        name: present({"reference": kind.needs_reference and f"reference/{name}.wav"})
        | {"conditions": {codec: f"{codec}/{name}.wav" for codec in ("opus", "aac")}}
        for name in ("castanets", "speech")
    }
    keys = {"test": kind.name, "anchors": kind.suggested.get("anchors"), "items": items}
    return items_study(title, keys, remark)


def pae_study(title: str, keys: dict[str, Any], kind: KindOfTest | None = None) -> str:
    kind = kind or KINDS[DEFAULT_TESTS[0]]
    pairs = section(
        {"pae": {"pairs": keys["pairs"]}},
        "Each pair is mixed, and each method then tries to take it apart again.",
    )
    duration = f"  duration: {keys['duration']:g}   # seconds\n" if keys["duration"] else ""
    parts = [_HEAD + section({"title": title}), _test(kind), pairs + _PAE_SETTINGS + duration]
    if kind.pae_anchors:
        about = "The unprocessed mixture is rated like the methods."
        parts.append(section({"anchors": list(kind.pae_anchors)}, about))
    parts.append(_MORE + _rating_options(kind) + _OPTIONS)
    return "\n".join(parts)


def _test(kind: KindOfTest) -> str:
    """The kind, and the keys that it suggests; anchors depend on the audio."""
    others = ", ".join(name for name in KINDS if name != kind.name)
    text = section({"test": kind.name}, f"{kind.summary} Other kinds: {others}.")
    for key, value in kind.suggested.items():
        if key != "anchors":
            text += section({key: value}, Study.model_fields[key].description or "")
    return text


def _rating_options(kind: KindOfTest) -> str:
    """The kind's keys under `rating`, commented out, each at its default."""
    defaults = dict(kind.defaults)
    if len(kind.scales) == 1:
        scale = kind.scales[0]
        defaults |= {"min": scale.low, "max": scale.high, "labels": list(scale.labels)}
    lines = ["rating:"]
    for key, field in kind.Keys.model_fields.items():
        if (value := defaults.get(key, field.default)) is not None:
            lines += [f"  # {field.description}"] * bool(field.description)
            lines += [f"  {line}" for line in section({key: value}).splitlines()]
    return "".join(f"# {line}\n" for line in lines)
