"""Which conditions are the hidden reference and the anchors."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import pandas as pd

from analysis.errors import AnalysisError
from analysis.ratings import condition_names
from analysis.text.names import natural_order, quoted, simplify

# The patterns match names as `_bare` leaves them.
_REFERENCE = re.compile(
    r"(hidden|hid|h|versteckte)?(ref|reference|referenz|referencia)(hidden|cachee|oculta)?"
)
# These may also be a noisy input or a system, so the scores must bear the guess out.
_PERHAPS_REFERENCE = re.compile(r"hr|orig|original|groundtruth|gt|clean")
_KIND = r"(anchor|anker|ancre|lowpass|tiefpass|lpf)"
_CUTOFF = r"\d+(k\d?|khz|hz)?"
_ANCHOR = re.compile(
    rf"(hidden|low|mid|lower|middle|high)?(range|quality)?{_KIND}+(low|mid|high|mix|mixture|mono)?"
    rf"((lp)?{_CUTOFF}(lp)?)?{_KIND}*|lp{_CUTOFF}{_KIND}*|{_CUTOFF}({_KIND}|lp)+|(35|7)khz"
    r"|mixture(anchor)?"
)
_AUDIO_SUFFIX = re.compile(r"\.(wav|flac|aiff?|ogg|opus|mp3|m4a)$", re.IGNORECASE)
_SEVEN_KILOHERTZ = re.compile(r"\D*(7|70|7000|7k0)\D*|\D*mid\D*")


@dataclass(frozen=True)
class Roles:
    """`mid_anchor` is the 7 kHz low-pass, and one of `anchors`."""

    reference: str | None
    mid_anchor: str | None
    anchors: tuple[str, ...]
    systems: tuple[str, ...]

    @property
    def conditions(self) -> tuple[str, ...]:
        return (*filter(None, [self.reference]), *self.anchors, *self.systems)

    def renamed(self, names: Mapping[str, str]) -> "Roles":
        reference, mid_anchor = (n and names.get(n, n) for n in (self.reference, self.mid_anchor))
        anchors, systems = (
            tuple(natural_order(names.get(name, name) for name in group))
            for group in (self.anchors, self.systems)
        )
        return Roles(reference, mid_anchor, anchors, systems)

    def of(self, condition: str) -> str:
        if condition == self.reference:
            return "reference"
        return "anchor" if condition in self.anchors else "system"


def looks_like_reference(name: str) -> bool:
    return any(kind.fullmatch(_bare(name)) for kind in (_REFERENCE, _PERHAPS_REFERENCE))


def looks_like_anchor(name: str) -> bool:
    return bool(_ANCHOR.fullmatch(_bare(name)))


def is_called_anchor(name: str) -> bool:
    """Such a name outweighs the role `system`, which a study gives to anchors made elsewhere."""
    return "anchor" in _bare(name) and looks_like_anchor(name)


def reference_names(ratings: pd.DataFrame) -> list[str]:
    """The conditions that pass for the reference where they are rated, the commonest first."""
    names = list(filter(looks_like_reference, ratings["condition"].value_counts().index))
    if len(names) < 2:
        return names
    trials = ratings.groupby(["listener", "task", "item"]).ngroup()
    return [
        name
        for name in names
        if _REFERENCE.fullmatch(_bare(name))
        or _scores_like_reference(name, ratings[trials.isin(trials[ratings["condition"] == name])])
    ]


def find_roles(
    ratings: pd.DataFrame,
    reference: str | None = None,
    anchors: Sequence[str] = (),
    mid_anchor: str | None = None,
) -> Roles:
    """The arguments come first, then the `role` column, then the conditions' names."""
    stated = ratings.groupby("condition")["role"].first().to_dict()
    names = natural_order(stated)
    unstated = [name for name in names if pd.isna(stated[name])]
    chosen = {*anchors, mid_anchor}
    if reference not in names:
        guesses = [[name for name in names if stated[name] == "reference"]]
        guesses += [[name for name in unstated if _REFERENCE.fullmatch(_bare(name))]]
        guesses += [[name for name in unstated if _scores_like_reference(name, ratings)]]
        found = next(filter(None, ([n for n in guess if n not in chosen] for guess in guesses)), [])
        if len(found) > 1:
            raise AnalysisError(
                f"{quoted(found)} could each be the hidden reference. Name it with --reference."
            )
        reference = found[0] if found else None
    chosen |= {name for name in names if stated[name] == "anchor"}
    chosen |= {*filter(looks_like_anchor, unstated), *filter(is_called_anchor, names)}
    others = [name for name in names if name != reference]
    if mid_anchor not in others:
        mid = [name for name in others if name in chosen and _is_mid_anchor(name)]
        mid = [name for name in mid if stated[name] == "anchor"] or mid
        if len(mid) > 1:
            raise AnalysisError(
                f"{quoted(mid)} could each be the 7 kHz anchor. Name it with --mid-anchor."
            )
        mid_anchor = mid[0] if mid else None
    return Roles(
        reference,
        mid_anchor,
        anchors=tuple(name for name in others if name in chosen),
        systems=tuple(name for name in others if name not in chosen),
    )


def named_roles(
    ratings: pd.DataFrame, reference: str | None = None, anchors: Sequence[str] = ()
) -> Roles:
    """For kinds in which roles only group the conditions: scores play no part, nor does doubt."""
    names = condition_names(ratings)
    stated = ratings.groupby("condition")["role"].first().dropna().to_dict()
    if reference not in names:
        free = [name for name in names if name not in anchors]
        guesses = [name for name in free if stated.get(name) == "reference"]
        guesses += [name for name in free if name not in stated and looks_like_reference(name)]
        reference = next(iter(guesses), None)
    others = [name for name in names if name != reference]
    chosen = {name for name in others if stated.get(name) == "anchor" or is_called_anchor(name)}
    chosen |= {*anchors, *(n for n in others if n not in stated and looks_like_anchor(n))}
    systems = tuple(name for name in others if name not in chosen)
    return Roles(reference, None, tuple(name for name in others if name in chosen), systems)


def _bare(name: str) -> str:
    return simplify(_AUDIO_SUFFIX.sub("", name))


def _scores_like_reference(name: str, ratings: pd.DataFrame) -> bool:
    if not _PERHAPS_REFERENCE.fullmatch(_bare(name)):
        return False
    medians = ratings.groupby("condition")["score"].median()
    return bool(medians[name] == medians.max() and medians[name] >= 0.9 * ratings["score"].max())


def _is_mid_anchor(name: str) -> bool:
    return bool(looks_like_anchor(name) and _SEVEN_KILOHERTZ.fullmatch(_bare(name)))
