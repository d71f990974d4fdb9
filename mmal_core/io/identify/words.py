"""Split a heading into words, and look up what each means."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from mmal_core.io.identify import vocabulary
from mmal_core.model.time_units import UNITS

_BRACKETS = str.maketrans("（）［］【】", "()[][]")


class Word(NamedTuple):
    """`kind` is a key of `vocabulary.WORDS`, "unit", or None for an unknown word."""

    text: str
    kind: str | None
    start: int
    end: int


def fold(text: str) -> str:
    """The text without case or accents."""
    if text.isascii():
        return text.lower()
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


def plain_brackets(text: str) -> str:
    """Full-width brackets, as Chinese and Japanese keyboards type them, made plain in place."""
    return text.translate(_BRACKETS)


def squeeze(text: str) -> str:
    """Only the letters and digits, folded: "Cycle-Time" and "cycle_time" are alike."""
    return re.sub(r"[\W_]+", "", fold(text))


def index(lists: Mapping[str, str]) -> dict[str, str]:
    """Turn a vocabulary round: from each folded word to its meaning."""
    return {fold(word): meaning for meaning, words in lists.items() for word in words.split()}


UNIT_OF = index(UNITS)
_KIND_OF = dict.fromkeys(UNIT_OF, "unit") | index(vocabulary.WORDS)
_STEMS = index(vocabulary.STEMS)
_UNSPACED = sorted(  # Chinese, Japanese and Korean terms, longest first.
    re.findall(r"[\u3040-\ud7af]+", " ".join([*vocabulary.WORDS.values(), *UNITS.values()])),
    key=len,
    reverse=True,
)
_PIECE = re.compile("|".join([*_UNSPACED, r"[\u3040-\ud7af]|[^\W\d_\u3040-\ud7af]+|\d+|[#%№]"]))
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def words(text: str) -> list[Word]:
    found = []
    for piece in _PIECE.finditer(text):
        start = piece.start()
        for part in _CAMEL_HUMP.split(piece[0]):
            end = start + len(part)
            bracketed = text[start - 1 : start] in ("(", "[") and text[end : end + 1] in ")]"
            found += [Word(fold(part), kind, start, end) for kind in _kinds(part, bracketed)]
            start = end
    return found


def _kinds(part: str, bracketed: bool) -> Iterator[str | None]:
    word = fold(part)
    if len(part) == 1 and part.isupper() and not bracketed:
        yield None  # "Time S" is for product S, and "Time (S)" is in seconds.
    elif word in UNIT_OF:
        yield "unit"
    elif kind := _kind(word):
        yield kind
    else:
        yield from _compound(word)


def _kind(word: str) -> str | None:
    stems = (kind for stem, kind in _STEMS.items() if word.startswith(stem))
    return _KIND_OF.get(word) or next(stems, None)


def _compound(word: str) -> list[str | None]:
    """Two words run together, as in "taskid" or "Vorgangsnummer"."""
    for cut in range(2, len(word) - 1):
        head, tail = word[:cut], _KIND_OF.get(word[cut:])
        first = _KIND_OF.get(head) or _KIND_OF.get(head.removesuffix("s"))
        if tail and first and (first == "task" or min(cut, len(word) - cut) > 2):
            return [first, tail]
    return ["time"] if word.endswith("zeit") else [None]
