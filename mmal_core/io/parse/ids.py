"""Task ids, and the ways in which other cells cite them."""

import re
from collections.abc import Iterable, Sequence
from copy import copy
from functools import cached_property
from itertools import takewhile

from mmal_core.io.log import Unreadable
from mmal_core.io.parse.numbers import ascii_digits
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import Cell, excerpt, text_of
from mmal_core.model.validation import did_you_mean

_WHOLE = re.compile(r"(\d+)[.,]0+")
_DECIMAL = re.compile(r"\d+[.,]\d*[1-9]\d*")
_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")


def read_ids(cells: Sequence[Cell], exported: bool = False) -> list[str]:
    """Ids as written, but 7.0 is 7, unless it stands among ids like 7.1."""
    texts = [text_of(cell) for cell in cells]
    if not any(map(_DECIMAL.fullmatch, texts)):
        texts = [whole[1] if (whole := _WHOLE.fullmatch(text)) else text for text in texts]
    return [unquote(text) for text in texts] if exported else texts


def loose(text: str) -> str:
    """What 7, 7.0 and 007 have in common, or OP01 and "op 1"."""
    text = ascii_digits(text).lstrip("'#")
    text = whole[1] if (whole := _WHOLE.fullmatch(text)) else text
    text = re.sub(r"(?<=[^\W\d])[\s_-]+|\s+(?=\D)", "", text.casefold())
    return _LEADING_ZEROS.sub("", text)


class Ids:
    """Finds the task that a text means: by its id, by its id loosely written, or by its name."""

    def __init__(self, ids: Iterable[str], names: Iterable[str] = ()) -> None:
        listed, self._prefix = list(ids), ""
        self.position = {task: n for n, task in enumerate(dict.fromkeys(listed)) if task}
        self._names = [(name, task) for name, task in zip(names, listed, strict=False) if name]

    def find(self, text: str) -> str | None:
        return (self._prefix and self._find(self._prefix + text)) or self._find(text)

    def find_all(self, text: str) -> list[str]:
        """As `find`, but words that are each an id are a list: "A B" is not the task AB."""
        words = text.split()
        if len(words) > 1 and not (self._exact(text) or self._exact(self._prefix + text)):
            found = (self._by_id(self._prefix + word) or self._by_id(word) for word in words)
            if len(tasks := list(takewhile(bool, found))) == len(words):
                return tasks
        return [task] if (task := self.find(text)) else []

    def _find(self, text: str) -> str | None:
        if task := self._exact(text):
            return task
        key = loose(unquote(text))
        return self._by_loose_id.get(key) or self._by_name.get(key)

    def _by_id(self, text: str) -> str:
        return self._exact(text) or self._by_loose_id.get(loose(unquote(text))) or ""

    def _exact(self, text: str) -> str:
        bare = unquote(text)
        return bare if bare in self.position else text if text in self.position else ""

    def within(self, prefix: str) -> "Ids":
        """As a section cites them, whose own ids were given the prefix."""
        section = copy(self)
        section._prefix = prefix
        return section

    def unknown(self, text: str, what: str) -> Unreadable:
        return Unreadable(
            f"The {what} '{excerpt(text)}' is unknown: no task has that id.",
            f"{did_you_mean(text, self.position)}Correct the id, or add that task.",
        )

    @cached_property
    def _by_loose_id(self) -> dict[str, str | None]:
        return _unique((task, task) for task in self.position)

    @cached_property
    def _by_name(self) -> dict[str, str | None]:
        return _unique(pair for pair in self._names if not pair[0].isdecimal())


def _unique(pairs: Iterable[tuple[str, str]]) -> dict[str, str | None]:
    """A key that two tasks share finds neither."""
    found: dict[str, str | None] = {}
    for text, task in pairs:
        key = loose(text)
        found[key] = task if found.get(key, task) == task else None
    return found
