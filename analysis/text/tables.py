"""A table for readers: rounded for the page and for LaTeX, at full precision in CSV."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from analysis.outputs import write_together
from analysis.text.labels import printable
from analysis.text.spreadsheets import table_bytes

UNDEFINED = "–"
# Beyond these lies rounding error, which must not show one 1.375 as 1.38 and another as 1.37.
_TRUE_PLACES = 10

_LATEX = str.maketrans(
    {
        **{special: f"\\{special}" for special in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        # At the start of a row, these would be read as arguments of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "–": "--",
        "−": "$-$",
        "×": r"$\times$",
        "≥": r"$\geq$",
        "≤": r"$\leq$",
        "′": "$'$",
        "²": "$^2$",
        "α": r"$\alpha$",
        "γ": r"$\gamma$",
        "ε": r"$\varepsilon$",
        "η": r"$\eta$",
        "ρ": r"$\rho$",
        "χ": r"$\chi$",
    }
)


@dataclass(frozen=True)
class Table:
    """`name` is the files' stem. `formats` turns a column's numbers into text."""

    name: str
    caption: str
    frame: pd.DataFrame
    formats: Mapping[str, Callable[[float], str]] = field(default_factory=dict)

    def numeric(self) -> list[bool]:
        """For each column, whether it is aligned as numbers."""
        columns = self.frame.to_numpy(object).T
        return [not any(isinstance(cell, str | bool) for cell in column) for column in columns]

    def cells(self, most: int | None = None) -> list[list[str]]:
        """The first `most` rows as they are shown."""
        formats = [self.formats.get(column) for column in self.frame.columns]
        return [
            [_show(cell, format) for cell, format in zip(row, formats, strict=True)]
            for row in self.frame.to_numpy(object)[:most]
        ]

    def latex(self) -> str:
        """A `tabular` for the booktabs package, to be `\\input` into a float."""
        header, *rows = (
            " & ".join(escape_latex(cell) for cell in row) + r" \\"
            for row in [[str(column) for column in self.frame.columns], *self.cells()]
        )
        alignment = "".join("r" if numeric else "l" for numeric in self.numeric())
        lines = [f"% {escape_latex(self.caption)}", r"% Needs \usepackage{booktabs}."]
        lines += [rf"\begin{{tabular}}{{{alignment}}}", r"\toprule", header, r"\midrule"]
        return "\n".join([*lines, *rows, r"\bottomrule", r"\end{tabular}", ""])

    def files(self) -> dict[str, bytes]:
        """Return the contents of `name.csv` and `name.tex`, by those names."""
        return {
            f"{self.name}.csv": table_bytes(self.frame, "csv"),
            f"{self.name}.tex": self.latex().encode("utf-8", errors="replace"),
        }

    def write(self, folder: Path) -> list[Path]:
        """Write `name.csv` and `name.tex`."""
        contents = {folder / name: content for name, content in self.files().items()}
        write_together(contents)
        return list(contents)


def escape_latex(text: str) -> str:
    """Text that LaTeX prints as it stands, on one line."""
    return "-{}".join(part.translate(_LATEX) for part in re.split("-(?=-)", printable(text)))


def decimals(places: int) -> Callable[[float], str]:
    """A format with a true minus sign, which a number that rounds to zero does not get."""
    return lambda value: f"{round(float(value), _TRUE_PLACES):z.{places}f}".replace("-", "−")


def percent(share: float) -> str:
    return f"{round(float(share), _TRUE_PLACES):z.0%}".replace("-", "−")


def _show(cell: Any, format: Callable[[float], str] | None) -> str:
    if isinstance(cell, str):
        return cell
    if pd.isna(cell):
        return UNDEFINED
    if pd.api.types.is_bool(cell):
        return "yes" if cell else "no"
    if format is None and pd.api.types.is_integer(cell):
        return str(cell)
    return (format or decimals(1))(cell)
