"""The options with which `mushra analyze` takes claims."""

from collections.abc import Callable
from typing import Any

import click

from analysis.analysis_plan import Claim

_OPTIONS = [
    click.option(
        "--better",
        metavar="A B",
        nargs=2,
        multiple=True,
        help="Test the claim that the condition A is better than B. Repeatable.",
    ),
    click.option(
        "--no-worse",
        metavar="A B",
        nargs=2,
        multiple=True,
        help="Test that A is no worse than B, within the margin. Repeatable.",
    ),
    click.option(
        "--equivalent",
        metavar="A B",
        nargs=2,
        multiple=True,
        help="Test that A is equivalent to B, within the margin. Repeatable.",
    ),
    click.option(
        "--margin",
        metavar="POINTS",
        type=float,
        multiple=True,
        help="The largest difference that does not matter, for --no-worse and --equivalent. "
        "Between shares, 0.1 is 10 percentage points.",
    ),
]


def claim_options(function: Callable[..., None]) -> Callable[..., None]:
    for option in reversed(_OPTIONS):
        function = option(function)
    return function


def take_claims(options: dict[str, Any]) -> list[Claim]:
    """Remove the claims' options from a command's, and return the claims."""
    better, no_worse, equivalent, margins = (
        options.pop(name) for name in ("better", "no_worse", "equivalent", "margin")
    )
    if len(set(margins)) > 1:
        raise click.UsageError(
            "Give one --margin, which holds for every claim. For several, write the claims in "
            "the study file, or pass them to analyze() in Python."
        )
    if margins and not (no_worse or equivalent):
        raise click.UsageError("--margin belongs to --no-worse or --equivalent. Add one of them.")
    if (no_worse or equivalent) and not margins:
        raise click.UsageError(
            "--no-worse and --equivalent need a --margin: the largest difference that does not "
            "matter, such as 5 on a scale of 0 to 100."
        )
    return [
        *(Claim("better", a, b) for a, b in better),
        *(Claim("no_worse", a, b, margins[0]) for a, b in no_worse),
        *(Claim("equivalent", a, b, margins[0]) for a, b in equivalent),
    ]
