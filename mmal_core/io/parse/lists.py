"""Task ids, the ways in which cells cite them, and lists of tasks or tools in one cell."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from datetime import date, timedelta
from functools import cached_property
from itertools import takewhile

from mmal_core.io.identify.vocabulary import fold, squeeze
from mmal_core.io.limits import check_total
from mmal_core.io.log import Spot, Unreadable, lost_value
from mmal_core.io.parse.numbers import ascii_digits
from mmal_core.io.quoting import QUOTED, literal, protect, quote, split_list, unquote
from mmal_core.io.sheets import Cell, excerpt, is_error, text_of
from mmal_core.model.validation.values import did_you_mean

_WHOLE = re.compile(r"(\d+)[.,]0+")
_DECIMAL = re.compile(r"\d+[.,]\d*[1-9]\d*")
_LEADING_ZEROS = re.compile(r"(?<![\d.,])0+(?=\d)")

_NONE = re.compile(
    r"[-–—_/.∅]*|0+([.,]0+)?|none|nil|null|nan|n/?a|n\.a\.|no|start|end|keine?r?|aucune?|ningun[oa]"
    r"|nenhuma?|nessun[oa]|geen|brak|yok|нет|无|無|なし"
)
_BRACKETS = {"[]", "()", "{}"}
_WEAK_SEPARATOR = re.compile(r"[\s/|&+]+")
_JOINING = {"and", "und", "et", "y", "e"}
_SPAN = re.compile(r"\s*(\.\.+|…|~|\bto\b|\bbis\b|[-–—])\s*")
_NUMBERED = re.compile(r"(\D*)(\d{1,15})")
_DATE = re.compile(
    r"\d{1,4}([-/.])\d{1,2}\1\d{4}|\d{4}-\d\d-\d\d.*|\d\d?[-. ]+(jan|feb|m[aä]r|apr|ma[iy]|ju[nl]"
    r"|aug|sep|o[ck]t|nov|de[cz])([-. ]+\d+)?|(jan|feb|mar|apr|may|ju[nl]|aug|sep|oct|nov|dec)"
    r"-\d\d",
    re.IGNORECASE,
)
_AS_TEXT = "Format the column as text, and type the list again with spaces, such as 4 5."

_READINGS = 2  # How often a cell may be read: to judge its column, and for its links.

_BY_HAND = re.compile(
    r"manual(ly|work|e)?|manuel(le?)?|(by|von)?hand(work|arbeit)?|no(tools?|machine)|手工|手作業"
)


def read_ids(cells: Sequence[Cell], exported: bool = False) -> list[str]:
    """Ids as written, but 7.0 is 7, unless it stands among ids like 7.1."""
    texts = [text_of(cell) for cell in cells]
    if not any(map(_DECIMAL.fullmatch, texts)):
        texts = [whole[1] if (whole := _WHOLE.fullmatch(text)) else text for text in texts]
    return [literal(text, exported) for text in texts]


def loose(text: str) -> str:
    """Reduce an id to what its spellings share, so that 7 equals 007, and OP01 equals "op 1"."""
    text = ascii_digits(text).lstrip("'#")
    text = whole[1] if (whole := _WHOLE.fullmatch(text)) else text
    text = re.sub(r"(?<=[^\W\d])[\s_-]+|\s+(?=\D)", "", text.casefold())
    return _LEADING_ZEROS.sub("", text)


class Ids:
    """Finds the task that a text means: by its id, by its id loosely written, or by its name."""

    def __init__(self, ids: Iterable[str], names: Iterable[str] = ()) -> None:
        listed, self._prefix, self._spelled_out = list(ids), "", 0
        self.position = {task: n for n, task in enumerate(dict.fromkeys(listed)) if task}
        self._names = [(name, task) for name, task in zip(names, listed, strict=False) if name]

    def find(self, text: str) -> str | None:
        return (self._prefix and self._find(self._prefix + text)) or self._find(text)

    def find_all(self, text: str) -> list[str]:
        """Like `find`, but words that are each an id are a list: "A B" is not the task AB."""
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
        if bare in self.position:
            return bare
        return text if text in self.position else ""

    def within(self, prefix: str) -> "Ids":
        """The ids as they are cited in a section whose own ids were given the prefix."""
        section = copy(self)
        section._prefix = prefix
        return section

    def between(self, first: str, last: str) -> list[str]:
        """The tasks from first to last: by number if the ids are alike, or else by row."""
        low, high = _NUMBERED.fullmatch(first), _NUMBERED.fullmatch(last)
        if low and high and low[1] == high[1]:
            numbers, tasks = self._numbered[low[1]]
            found = tasks[bisect_left(numbers, int(low[2])) : bisect_right(numbers, int(high[2]))]
        else:
            found = list(self.position)[self.position[first] : self.position[last] + 1]
        self._spelled_out += len(found)
        check_total(Spot(), self._spelled_out // _READINGS, "precedence links")
        return found

    @cached_property
    def _numbered(self) -> dict[str, tuple[list[int], list[str]]]:
        """The numbers in which ids end, in order and each with its id, by what stands before."""
        found: dict[str, tuple[list[int], list[str]]] = {}
        alike = filter(None, map(_NUMBERED.fullmatch, self.position))
        for match in sorted(alike, key=lambda match: (int(match[2]), match[0])):
            numbers, tasks = found.setdefault(match[1], ([], []))
            numbers.append(int(match[2]))
            tasks.append(match[0])
        return found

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
    """Index tasks by a loosely written text. A text that two tasks share finds neither."""
    found: dict[str, str | None] = {}
    for text, task in pairs:
        key = loose(text)
        found[key] = task if found.get(key, task) == task else None
    return found


def is_none(cell: Cell) -> bool:
    """Whether the cell is one of the ways to write "no task"."""
    return cell == "" or bool(_NONE.fullmatch(_unbracketed(text_of(cell)).casefold()))


def read_list(cell: Cell, ids: Ids, ranges: str | None, what: str) -> Iterator[str | Unreadable]:
    """Yield each task that the cell cites, and a fault for each part that cites none."""
    if cell == "":
        return
    text = text_of(cell)
    if is_error(cell):
        yield lost_value(cell)
    elif tasks := ids.find_all(text):
        yield from tasks
    elif isinstance(cell, date | timedelta) or _DATE.fullmatch(text):
        kind = "time of day" if isinstance(cell, timedelta) else "date"
        yield Unreadable(f"Excel has turned this list of tasks into a {kind} ({text}).", _AS_TEXT)
    elif not is_none(cell):
        for item in split_list(_unbracketed(text)):
            yield from _item(item, ids, ranges, what)


def tasks_cited(cell: Cell, ids: Ids) -> list[str]:
    """The tasks that the cell cites, without its faults. 3-5 counts as two tasks."""
    return [item for item in read_list(cell, ids, "pair", "") if isinstance(item, str)]


def _item(text: str, ids: Ids, ranges: str | None, what: str) -> Iterator[str | Unreadable]:
    if tasks := ids.find_all(text):
        yield from tasks
        return
    if task := ids.find(text.strip("'")):
        yield task
        return
    if is_none(text):
        return
    words = [text] if QUOTED.fullmatch(text) else _WEAK_SEPARATOR.split(_SPAN.sub(_tight, text))
    if len(words) % 2 == 0 and not all(map(ids.find, words)):  # Such as "Op 2 Op 3".
        twos = [" ".join(two) for two in zip(words[::2], words[1::2], strict=True)]
        words = twos if all(map(ids.find, twos)) else words
    if len(words) > 1 and not any(ids.find(word) or _SPAN.search(word) for word in words):
        words = [text]  # One mistyped name, and not a list of unknown ids.
    for word in words:
        if task := ids.find(word):
            yield task
        elif not is_none(word) and fold(word) not in _JOINING:
            yield from _span(word, ids, ranges) or [_unknown(word, ids, what)]


def _tight(sign: re.Match[str]) -> str:
    return "-" if sign[1] in "-–—" else ".."


def _span(text: str, ids: Ids, ranges: str | None) -> list[str | Unreadable]:
    """The tasks of 3..5, 3-5 or 1-2-3; nothing if the text is not of that form."""
    ends = [ids.find(end) or "" for end in text.split(".." if ".." in text else "-")]
    if len(ends) < 2 or not all(ends):
        return []
    between = ids.between(ends[0], ends[-1])
    if len(ends) > 2 or len(between) <= 2 or (ranges == "pair" and ".." not in text):
        return [*ends]
    if ranges == "range" or ".." in text:
        return [*between]
    first, last = ends
    question = Unreadable(
        f"'{text}' could mean every task from {first} to {last}, or only those two.",
        f"Write {first}..{last} or {first}, {last}; or use --ranges range or --ranges pair.",
        "ranges",
    )
    return [question]


def _unknown(text: str, ids: Ids, what: str) -> Unreadable:
    """The fault of an unknown id. It may be a list that Excel has made a number: 4.5, or 101102."""
    parts = text.split(".") if "." in text else re.findall(r"\d{1,3}(?=(?:\d{3})*$)", text)
    is_list = len(parts) > 1 and all(ids.find(part) or ids.find(f"{part}0") for part in parts)
    if is_list and re.fullmatch(r"[\d.]+", text):
        message = f"'{excerpt(text)}' is no task: Excel has probably turned a list into a number."
        return Unreadable(message, _AS_TEXT)
    return ids.unknown(text, what)


def _unbracketed(text: str) -> str:
    return text[1:-1].strip() if text[:1] + text[-1:] in _BRACKETS else text


def read_tools(cell: Cell) -> list[str]:
    return [unquote(item) for item in split_list(text_of(cell)) if not _is_no_tool(item)]


def write_tools(tools: Sequence[str]) -> str:
    def is_plain(tool: str) -> bool:
        return protect(tool) == tool and '"' not in tool and read_tools(tool) == [tool]

    return "; ".join(tool if is_plain(tool) else quote(tool) for tool in tools)


def _is_no_tool(text: str) -> bool:
    return not text.startswith('"') and (is_none(text) or bool(_BY_HAND.fullmatch(squeeze(text))))
