"""Option codes as plants write them, in an order's list and in a task's usage rule."""

import re
from collections.abc import Collection, Sequence

from mmal_core.io.identify.vocabulary import EVERY
from mmal_core.io.log import lost_value
from mmal_core.io.parse.lists import is_none
from mmal_core.io.quoting import QUOTED, protect, quote, split_list, unquote
from mmal_core.io.sheets import is_error

_WORD = re.compile(r"[^\s&|!(),;]+")
_NO_CODES = {"and", "or", "not", *EVERY}
_SIGNED = re.compile(r"[+-]?\w{2,}(\+-?\w{2,})*|\w{2,}(/\w{2,})+")  # TOW+NAV, -TOW or TOW/NAV.
_SIGNS = {"+": " & ", "/": " | ", "-": "!"}


def codes_named(text: str) -> list[str]:
    """The words of a rule or a list that could be option codes."""
    words = (word for word in _WORD.findall(text) if word.lower() not in _NO_CODES)
    return split_joined([word for word in words if not is_none(word)], ())


def split_joined(codes: Sequence[str], listed: Collection[str]) -> list[str]:
    """Split TOW+NAV and TOW/NAV into their codes, unless the options list them as they stand."""
    parts = (re.findall(r"\w+", code) if _is_signed(code, listed) else [code] for code in codes)
    return [code for each in parts for code in each]


def standard_usage(rule: str, listed: Collection[str]) -> str:
    """The rule with & for +, | for / and ! for a leading -. A word such as "All" gives none."""

    def rewritten(word: re.Match[str]) -> str:
        if not _is_signed(word[0], listed):
            return word[0]
        text = "".join(_SIGNS.get(letter, letter) for letter in word[0].lstrip("+"))
        return f"({text})" if " " in text and word[0] != rule else text

    return "" if rule.lower() in EVERY else _WORD.sub(rewritten, rule)


def _is_signed(word: str, listed: Collection[str]) -> bool:
    return word not in listed and bool(_SIGNED.fullmatch(word))


def read_codes(text: str) -> list[str]:
    """The option codes of an order. They may also stand between spaces, since none has one."""
    if is_error(text):
        raise lost_value(text)
    codes = []
    for item in [] if is_none(text) else split_list(text):
        codes += [unquote(item)] if QUOTED.fullmatch(item) else item.split()
    return codes


def write_codes(codes: Sequence[str]) -> str:
    def is_plain(code: str) -> bool:
        return protect(code) == code and '"' not in code and read_codes(code) == [code]

    return ";".join(code if is_plain(code) else quote(code) for code in codes)
