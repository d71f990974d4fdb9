"""Usage rules, such as `TOW & !(ROOF | NAV)`, which say which units need a task.

A rule is parsed into a tree and never run as code. NOT binds tighter than AND, and AND than OR.
"""

import re
from collections.abc import Callable, Iterator
from functools import lru_cache, reduce
from typing import Literal, NamedTuple

import numpy as np

from mmal_core.model.decimals import Bools
from mmal_core.model.limits import MAX_USAGE_DEPTH, MAX_USAGE_LENGTH

_TOKEN = re.compile(r"&&?|\|\|?|[!(),;]|[^\s&|!(),;]+")
_SIGNS = {"and": "&", "&&": "&", "or": "|", "||": "|", "not": "!"}
_END = ""  # The token that follows the last one.
_NO_CODES = ("&", "|", "!", "(", ")", ",", ";", _END)


class Usage(NamedTuple):
    """One option code, or a sign with the rules that it joins or denies."""

    sign: Literal["code", "&", "|", "!"]
    code: str = ""
    parts: tuple["Usage", ...] = ()

    def codes(self) -> Iterator[str]:
        if self.sign == "code":
            yield self.code
        for part in self.parts:
            yield from part.codes()

    def is_met(self, has: Callable[[str], Bools]) -> Bools:
        """Which of many units meet the rule. `has` says which of them have an option."""
        if self.sign == "code":
            return has(self.code)
        parts = (part.is_met(has) for part in self.parts)
        if self.sign == "!":
            return ~next(parts)
        return reduce(np.logical_and if self.sign == "&" else np.logical_or, parts)


class BadUsage(ValueError):
    """What is wrong with a rule, as the end of a sentence that says where."""


def is_code(text: str) -> bool:
    """Whether a rule could name an option of this name."""
    return _TOKEN.findall(text) == [text] and _SIGNS.get(text.lower(), text) not in _NO_CODES


@lru_cache(maxsize=1 << 13)
def parse_usage(text: str) -> Usage:
    """The rule as a tree. Raises `BadUsage` if it cannot be read."""
    if len(text) > MAX_USAGE_LENGTH:
        raise BadUsage(f"has {len(text):,} characters, and the limit is {MAX_USAGE_LENGTH:,}")
    parser = _Parser(text)
    rule = parser.any_of(depth=0)
    parser.take(_END, "& or |")
    return rule


class _Parser:
    def __init__(self, text: str) -> None:
        found = [(match[0], match.start() + 1) for match in _TOKEN.finditer(text)]
        self._tokens = [(_END, len(text) + 1), *reversed(found)]  # The next one is last.

    def any_of(self, depth: int) -> Usage:
        return self._joined("|", lambda: self._all_of(depth))

    def _all_of(self, depth: int) -> Usage:
        return self._joined("&", lambda: self._single(depth))

    def take(self, sign: str, wanted: str) -> None:
        if self._next() != sign:
            raise self._unexpected(wanted)
        self._tokens.pop()

    def _next(self) -> str:
        token = self._tokens[-1][0]
        return _SIGNS.get(token.lower(), token)

    def _joined(self, sign: Literal["&", "|"], read_part: Callable[[], Usage]) -> Usage:
        parts = [read_part()]
        while self._next() == sign:
            self._tokens.pop()
            parts.append(read_part())
        return Usage(sign, parts=tuple(parts)) if len(parts) > 1 else parts[0]

    def _single(self, depth: int) -> Usage:
        if depth > MAX_USAGE_DEPTH:
            raise BadUsage(f"has brackets and NOTs more than {MAX_USAGE_DEPTH} deep")
        if self._next() == "!":
            self._tokens.pop()
            return Usage("!", parts=(self._single(depth + 1),))
        if self._next() == "(":
            self._tokens.pop()
            inner = self.any_of(depth + 1)
            self.take(")", "a closing bracket")
            return inner
        if self._next() in _NO_CODES:
            raise self._unexpected("an option code")
        return Usage("code", self._tokens.pop()[0])

    def _unexpected(self, wanted: str) -> BadUsage:
        token, place = self._tokens[-1]
        if token == _END:
            return BadUsage(f"ends where {wanted} should follow")
        return BadUsage(f"has '{token}' at character {place}, where {wanted} should be")
