"""Ordinary YAML through libyaml, which is ten times quicker on a study of thousands of items.

libyaml follows YAML 1.1 and words its errors in its own way. So whatever is not ordinary, or not
valid, is left to ruamel.yaml, whose nodes this gives too.
"""

import re
from typing import Any

import yaml
from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode
from ruamel.yaml.tag import Tag

from mushra.keys.tree import MAX_DEPTH

_UNUSUAL = re.compile(
    r"[\t\r\x85\u2028\u2029\ufeff]"  # tabs, and Unicode's line ends and mark
    r"|^(?:%|\.\.\.|[ -]*[?:])"  # directives, the end of a document, and explicit keys
    r"|[|>][-+\d]*(?:#| *(?:#.*)?\n *\n)",  # a block of text that starts with no text
    re.MULTILINE,
)
_NO_TAG = Tag(suffix="")


class _UnusualError(Exception):
    pass


def compose_quickly(text: str) -> Node | None:
    """The nodes of a document of keys, or None where it is left to the other parser."""
    if _UNUSUAL.search(text) or not hasattr(yaml, "CBaseLoader"):
        return None
    try:
        events = yaml.CBaseLoader(text)
        _, _, first = (events.get_event() for _ in range(3))  # after the stream's and document's
        if not isinstance(first, yaml.MappingStartEvent):
            return None
        root = _node(first, events, 0, in_brackets=False)
        events.get_event()
        return root if isinstance(events.get_event(), yaml.StreamEndEvent) else None
    except (yaml.YAMLError, UnicodeError, _UnusualError):
        return None


def _node(event: Any, events: Any, depth: int, *, in_brackets: bool) -> Node:
    if event.anchor or event.tag or depth > MAX_DEPTH:
        raise _UnusualError
    if isinstance(event, yaml.ScalarEvent):
        # Within brackets, the two differ on these signs and on where a missing value stands.
        if in_brackets and not event.style and re.search("[:?]|^$", event.value):
            raise _UnusualError
        return ScalarNode(
            _NO_TAG, event.value, event.start_mark, event.end_mark, event.style or None
        )
    children = []
    while not isinstance(inner := events.get_event(), yaml.CollectionEndEvent):
        children.append(_node(inner, events, depth + 1, in_brackets=bool(event.flow_style)))
    if isinstance(event, yaml.SequenceStartEvent):
        return SequenceNode(_NO_TAG, children, event.start_mark, inner.end_mark)
    pairs = list(zip(children[::2], children[1::2], strict=True))
    return MappingNode(_NO_TAG, pairs, event.start_mark, inner.end_mark)
