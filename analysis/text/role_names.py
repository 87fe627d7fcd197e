"""The names that people give to the hidden reference and the anchors."""

import re

from analysis.text.names import simplify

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


def is_called_reference(name: str) -> bool:
    return bool(_REFERENCE.fullmatch(_bare(name)))


def may_be_reference(name: str) -> bool:
    return bool(_PERHAPS_REFERENCE.fullmatch(_bare(name)))


def looks_like_reference(name: str) -> bool:
    return is_called_reference(name) or may_be_reference(name)


def looks_like_anchor(name: str) -> bool:
    return bool(_ANCHOR.fullmatch(_bare(name)))


def is_called_anchor(name: str) -> bool:
    """Such a name outweighs the role `system`, which a study gives to anchors made elsewhere."""
    return "anchor" in _bare(name) and looks_like_anchor(name)


def looks_like_mid_anchor(name: str) -> bool:
    return bool(looks_like_anchor(name) and _SEVEN_KILOHERTZ.fullmatch(_bare(name)))


def _bare(name: str) -> str:
    return simplify(_AUDIO_SUFFIX.sub("", name))
