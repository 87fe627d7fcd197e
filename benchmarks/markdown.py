"""Results in the form that the docs hold them in."""

from collections.abc import Iterable, Sequence

from analysis.text.tables import decimals

number = decimals(2)


def markdown_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
