"""A YAML file's values, which remember their lines.

Every scalar stays text, so that `no`, `007` and `1e3` remain names; the study's model converts
a value where it expects a number or a truth value.
"""

import re
from itertools import pairwise
from pathlib import Path
from typing import Any, NoReturn

from ruamel.yaml.nodes import MappingNode, Node, ScalarNode, SequenceNode

from mushra.keys.problems import Problem, StudyError

# Aliases can make a small file expand without bound.
MAX_VALUES = 200_000
MAX_CHARACTERS = 20_000_000
MAX_DEPTH = 40


class Keys(dict[str, Any]):
    """A mapping, and the line of each key."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: dict[str, int] = {}


class Series(list[Any]):
    """A list, and the line of each entry."""

    def __init__(self) -> None:
        super().__init__()
        self.lines: list[int] = []


def fold_key(key: str) -> str:
    """The spelling under which a key is known, whatever its case and separators."""
    folded = re.sub(r"[-\s]+", "_", key.strip().casefold())
    return {"γ": "gamma", "color": "colour"}.get(folded, folded)


class TreeBuilder:
    """Turns YAML's nodes into values, and notes where YAML reads other than people mean."""

    def __init__(self, path: Path, text: str) -> None:
        self.path = path
        self.text = text
        self.problems: set[Problem] = set()
        self._values = self._characters = 0

    def build(self, node: Node, depth: int = 0) -> Any:
        self._count(node, depth)
        if node.tag and str(node.tag).startswith("!"):
            self._note(node, "Text that starts with '!' needs quotes around it.")
        if isinstance(node, MappingNode):
            return self._keys(node, depth)
        if isinstance(node, SequenceNode):
            entries = Series()
            entries.extend(self.build(child, depth + 1) for child in node.value)
            entries.lines = [_line(child) for child in node.value]
            return entries
        assert isinstance(node, ScalarNode)
        if node.style is None and node.value in ("", "~", "null"):
            return None
        if node.style is None and re.match(r" #\d", self._following(node)):
            self._note(node, "YAML drops the text from ' #' on. Put the whole text in quotes.")
        return _text(node)

    def _keys(self, node: MappingNode, depth: int) -> Keys:
        keys, inherited = Keys(), []
        previous = None
        for key_node, child in node.value:
            key = self._key(key_node, depth)
            if key == "<<" and key_node.style is None:
                sources = child.value if isinstance(child, SequenceNode) else [child]
                inherited += [self.build(source, depth + 1) for source in sources]
                if not all(isinstance(source, Keys) for source in inherited[-len(sources) :]):
                    self._refuse(key_node, "'<<' takes an alias of keys, such as *base.")
            elif previous is not None and child.value == "" and _comma_joins(previous, key_node):
                self._note_decimal_commas([previous, key_node])
            elif key in keys:
                message = f"'{key}' is a duplicate of line {keys.lines[key]}, and is not read."
                self._note(key_node, f"{message} Rename or delete one of them.")
            else:
                keys[key], keys.lines[key] = self.build(child, depth + 1), _line(key_node)
                if isinstance(child, SequenceNode) and fold_key(key) in (
                    "k",
                    "gamma",
                    "delay",
                    "spread",
                ):
                    self._note_decimal_commas(child.value)
            previous = child
        for source in inherited:
            for key in [key for key in source if key not in keys]:
                keys[key], keys.lines[key] = source[key], source.lines[key]
        return keys

    def _key(self, node: Node, depth: int) -> str:
        if not isinstance(node, ScalarNode):
            self._refuse(node, "A name holds brackets here. Put it in quotes.")
        self._count(node, depth)
        # Pasted from a web page, it looks like indentation but puts the key in another section.
        if node.style is None and node.value[:1].isspace():
            self._refuse(node, "This line is indented with non-breaking spaces. Use ordinary ones.")
        return _text(node).strip()

    def _note_decimal_commas(self, nodes: list[Node]) -> None:
        """YAML reads [1,5] as two numbers. A longer run, such as [1,2,4], can only be a list."""
        joined = [False, *(_comma_joins(left, right) for left, right in pairwise(nodes)), False]
        for index, (left, right) in enumerate(pairwise(nodes)):
            alone = not (joined[index] or joined[index + 2])
            if joined[index + 1] and (alone or left.value == "0"):
                self._note(
                    left,
                    f"'{left.value},{right.value}' looks like a decimal comma. Write "
                    f"{left.value}.{right.value}, or put a space after the comma for two numbers.",
                )

    def _count(self, node: Node, depth: int) -> None:
        self._values += 1
        self._characters += len(node.value)
        if depth > MAX_DEPTH:
            self._refuse(node, f"Values are nested more than {MAX_DEPTH} deep. Flatten them.")
        if self._values > MAX_VALUES or self._characters > MAX_CHARACTERS:
            self._refuse(
                node,
                f"The file expands past the limit of {MAX_VALUES:,} values or "
                f"{MAX_CHARACTERS:,} characters. Use fewer aliases, or split the study.",
            )

    def _following(self, node: Node) -> str:
        return self.text[node.end_mark.index : node.end_mark.index + 3]

    def _note(self, node: Node, message: str) -> None:
        self.problems.add(Problem(_line(node), message))

    def _refuse(self, node: Node, message: str) -> NoReturn:
        raise StudyError(self.path, [Problem(_line(node), message)])


def _line(node: Node) -> int:
    return int(node.start_mark.line) + 1


def _text(node: Node) -> str:
    """JSON escapes a character such as an emoji in two halves, which YAML leaves apart."""
    return str(node.value).encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _comma_joins(left: Node, right: Node) -> bool:
    return bool(
        isinstance(left, ScalarNode)
        and isinstance(right, ScalarNode)
        and right.start_mark.index == left.end_mark.index + 1
        and left.style is right.style is None
        and re.fullmatch(r"-?\d+,\d+", f"{left.value},{right.value}")
    )
