"""What the words in the names of files and folders say."""

import re
from collections.abc import Collection, Iterable
from functools import lru_cache

from mushra.study.files import fold_name

SEPARATORS = "-_. /,()[]"
_WORD = re.compile(f"[^{re.escape(SEPARATORS)}]+")
_LETTER = f"[^0-9{re.escape(SEPARATORS)}]"
# `hifiGan2` has three pieces.
_PIECE = re.compile(f"[0-9]+|{_LETTER}(?:(?!(?<=[a-z])[A-Z]){_LETTER})*")

# The surer names first, as a folder called `clean` beside `reference` is a condition.
_REFERENCES = (
    r"ref(erence)?s?|referenz(en)?|référence|referencia",
    r"orig(inal)?s?|hidden ?ref(erence)?|ground ?truths?|gt",
    r"clean|sources?|targets?|natural|uncompressed|lossless",
    r"real|human|recordings?|recorded|truth|org|ori|uncoded",
)
# What may stand beside such a name, as in `0_clean_testset_wav`. `no_ref` is a system.
_FILLER = r"(\d+(k|khz)?|wavs?|audios?|speech|files|samples?|signals?|data|test|set|testset)"

_SYSTEM_WORD = re.compile(
    r"\b(sys(tem)?|model|method|cond(ition)?|codec|algo(rithm)?|base(line)?|ours?|proposed|anchor"
    r"|noisy|voc(oder)?|\w*(gan|net|tts)"
    r"|vits|\w+tron|fastspeech|opus|aac|mp 3|vorbis|evs|amr|lyra|encodec|dac"
    r"|v \d+|\d+ (k|kbps)|epoch|steps?|ckpt)\b"
)
# These tell a system only where some names lack them.
_OUTPUT_WORD = re.compile(r"\b(enh(anced)?|denoised|pred(icted)?|gen(erated)?|syn(th)?)\b")
_ITEM_WORD = re.compile(
    r"\b(utt(erance)?|sent(ence)?|sample|item|clip|example|speaker|spk|talker|song|track|take"
    r"|(fe)?male|speech|music)\b"
)

Span = tuple[int, int]


@lru_cache(maxsize=2**16)
def words(name: str, fine: bool = False) -> tuple[Span, ...]:
    """Where each word starts and ends. A `fine` word also ends at a digit or a capital."""
    return tuple(match.span() for match in (_PIECE if fine else _WORD).finditer(name))


@lru_cache(maxsize=2**16)
def key(name: str) -> str:
    """The same for `Take-01`, `take_1` and `take1`."""
    folded = fold_name(name)
    pieces = (folded[start:end] for start, end in words(folded, fine=True))
    return " ".join(piece.lstrip("0") or "0" for piece in pieces)


def cut_out(name: str, start: int, end: int) -> str:
    """`name` without a part, and without the separator that this leaves over."""
    before, after = name[:start], name[end:]
    if after.startswith("/") or not after.strip(SEPARATORS):
        return (before.rstrip(SEPARATORS) + after.rstrip(SEPARATORS)).lstrip("/")
    if not before or before[-1] in SEPARATORS:
        return before + after.lstrip(SEPARATORS)
    return before + after


def without_label(name: str, folder: str) -> str:
    """`set_hifigan_1` in the folder `HiFi-GAN` is `set_1`."""
    label = _joined(folder)
    if not label or label not in _joined(name):
        return name
    for fine in (False, True):
        found = [span for span in spans(name, fine) if _joined(name[slice(*span)]) == label]
        if found:
            start, end = min(found, key=lambda span: (span[0] > 0, span[1] < len(name)))
            return cut_out(name, start, end) or name
    return name


def spans(name: str, fine: bool) -> list[Span]:
    """Every run of words in a name, the shortest first."""
    found = words(name, fine)
    return [
        (found[first][0], found[first + more][1])
        for more in range(len(found))
        for first in range(len(found) - more)
    ]


def without_shared_words(names: Collection[str]) -> list[str]:
    """`cafe_clean` and `cafe_noisy` are `clean` and `noisy`; `opus_32` and `opus_64` stay."""
    shown = list(names)
    for place in (0, -1):
        while len(shown) > 1 and all(map(words, shown)):
            edges = [words(name)[place] for name in shown]
            rests = [cut_out(name, *edge) for name, edge in zip(shown, edges, strict=True)]
            outer = {key(name[slice(*edge)]) for name, edge in zip(shown, edges, strict=True)}
            if len(outer) > 1 or all(re.fullmatch(r"[\d.]*(k|kbps)?", rest) for rest in rests):
                break
            shown = rests
    return shown


def reference_rank(name: str, wanted: str | None, *, strict: bool = False) -> int | None:
    """0 for the surest name of a reference, more for others, and None for any other name."""
    plain = key(name)
    if wanted:
        return int(name != wanted) if plain == key(wanted) else None
    for rank, pattern in enumerate(_REFERENCES):
        if re.fullmatch(pattern, plain):
            return rank
    last = re.sub(r"(?<=\d) k", "k", key(name.rpartition("/")[2]))
    for rank, pattern in enumerate(() if strict else _REFERENCES, len(_REFERENCES)):
        if re.fullmatch(f"({_FILLER} )*({pattern})( {_FILLER})*", last):
            return rank
    return None


def references_among(names: Iterable[str], wanted: str | None) -> tuple[int, list[str]]:
    """The surest rank, and the names that have it."""
    ranks = {name: rank for name in names if (rank := reference_rank(name, wanted)) is not None}
    surest = min(ranks.values(), default=0)
    return surest, [name for name, rank in ranks.items() if rank == surest]


def likeness_to_systems(names: Collection[str]) -> float:
    """From 2 for names like `ours` and `opus_32`, to −2 for names like `sample_1`."""
    total = 0
    all_outputs = all(_OUTPUT_WORD.search(key(name)) for name in names)
    for plain in map(key, names):
        system = bool(
            _SYSTEM_WORD.search(plain) or (not all_outputs and _OUTPUT_WORD.search(plain))
        )
        item = bool(_ITEM_WORD.search(plain))
        total += 2 * system - item - (bool(re.search(r"\d", plain)) and (item or not system))
    return total / len(names)


def natural_order(name: str) -> list[str]:
    """Sorts `2` before `10`."""
    return [piece.zfill(20) if piece.isdigit() else piece for piece in key(name).split()]


def _joined(name: str) -> str:
    return key(name).replace(" ", "")
