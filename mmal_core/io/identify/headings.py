"""What a heading says of its column."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from mmal_core.io.identify.vocabulary import HINT_WORDS, UNIT_OF, Word, plain_brackets, words

Role = Literal[
    "id",
    "task",  # The id or the name: the content tells.
    "sequence",
    "name",
    "predecessors",
    "successors",
    "time",
    "cycle",  # The cycle time, or the task time under that name.
    "product",
    "demand",
    "cost",
    "allowed",
    "current",
    "tools",
    "other",
]

_LONGEST = 120
_AROUND_PRODUCT = {"time", "cycle", "unit", "filler", "task", "average"}
_CLOCK = re.compile(r"[(\[]?\b(h+:mm(:ss)?|m+:ss|min:sec)\b[)\]]?", re.IGNORECASE)
_EDGES = " \n_-–:,./()[]"
_TOOL = {"equipment", "machine"}
_AROUND_TOOL = {"name", "id", "number", "filler", "earlier", "task"}
_SORT_OF_TOOL = re.compile(r"types?|typ|tipo|kind|used|needed|\d|s")
_AROUND_AMOUNT = ("amount", "per", "of", "for", "on", "station", "operator", "workplace")
_IN_MINUTES = {"sam", "smv"}  # Standard allowed minutes, standard minute value.

# The first entry whose words are all in a heading gives its role, if it has no unknown word.
_ROLES: list[tuple[set[str], Role]] = [
    ({"station", "allowed"}, "allowed"),
    ({"station", "current"}, "current"),
    ({"equipment", "cost"}, "cost"),
    ({"earlier"}, "predecessors"),
    ({"later"}, "successors"),
    *(({kind}, "other") for kind in ("station", "cost", "equipment", "machine", "other")),
    *(({kind}, "other") for kind in ("part", "rating", "allowance")),
    ({"demand"}, "demand"),
    ({"total"}, "other"),
    ({"product"}, "product"),
    ({"sequence"}, "sequence"),
    ({"name"}, "name"),
    ({"id"}, "id"),
    ({"task", "number"}, "id"),
    ({"number"}, "sequence"),
    ({"task", "unit"}, "time"),
    ({"task"}, "task"),
    ({"unit"}, "time"),
    ({"average"}, "other"),
]


@dataclass(frozen=True)
class Heading:
    """What a heading says. `subject` is the rest of a time's heading: "Van" in "Time Van (s)"."""

    role: Role | None = None
    kinds: frozenset[str | None] = frozenset()
    unit: str = ""
    clock: str = ""
    subject: str = ""
    hints: frozenset[str] = frozenset()  # Keys of `HINTS`.


@lru_cache(maxsize=1 << 14)
def read_heading(text: str) -> Heading:
    if len(text) > _LONGEST:
        return Heading()
    clock = ""
    for sign in reversed(list(_CLOCK.finditer(plain_brackets(text)))):  # The first one decides.
        text = text[: sign.start()] + text[sign.end() :]
        clock = "h:mm" if sign[1][0] in "hH" else "mm:ss"
    typed = text.replace("N°", "No").replace("M/C", "MC").replace("M/c", "MC")
    text = plain_brackets(typed)
    found = words(text)
    kinds = frozenset(word.kind for word in found)
    role = _role(kinds) or ("time" if clock else _role_before_bracket(text))
    if _names_tools(found):
        role = "tools"
    if kinds == {"filler", "unit"} and text.endswith((")", "]")):
        role = None  # "Standard (s)" may be a product, like "Deluxe (s)".
    subject = _subject(typed, found) if role == "time" else ""
    said = {word.text for word in found}
    hints = frozenset(hint for hint, known in HINT_WORDS.items() if known & said)
    return Heading(role, kinds, _unit(found), clock, subject, hints)


def mentions_total(text: str) -> bool:
    return "total" in read_heading(text).kinds and not text.startswith('"')


def is_summary(text: str) -> bool:
    """Whether the text, unquoted, is no more than a label such as "Total time" or "Takt (s)"."""
    kinds = read_heading(text).kinds
    return (
        not kinds.isdisjoint({"total", "average", "cycle", "demand"})
        and kinds.isdisjoint({None, "other", "part", "rating", "allowance", *_TOOL})
        and not text.startswith('"')
    )


def amount_key(text: str) -> str:
    """What the names of a limit and of its amounts share, as "Rack (mm)" and "Max rack mm" do."""
    around = {*HINT_WORDS["limit"], *HINT_WORDS["size"], *_AROUND_AMOUNT}
    said = dict.fromkeys(word.text for word in words(text[:_LONGEST]) if word.text not in around)
    return "".join(said) or text


def is_statistic(text: str) -> bool:
    """Whether the text is a label such as "Max" or "Longest task", and not "Max torque check"."""
    others = (word for word in words(text[:_LONGEST]) if word.text not in HINT_WORDS["statistic"])
    is_plain = all(word.kind in (*_AROUND_PRODUCT, "spread") for word in others)
    heading = read_heading(text)
    return is_plain and ("statistic" in heading.hints or "spread" in heading.kinds)


def is_total(text: str) -> bool:
    """Whether the text is a label such as "Total", and not a name such as "Total check"."""
    return mentions_total(text) and is_summary(text)


def _role(kinds: frozenset[str | None]) -> Role | None:
    if kinds & {"predecessor", "successor", "earlier", "later"} and (
        kinds & {"other", "machine", "total", "time", "station"} or kinds >= {"number", "filler"}
    ):
        return "other"  # Such as "Number of predecessors".
    if kinds & {"predecessor", "successor"}:
        return "predecessors" if "predecessor" in kinds else "successors"
    if "spread" in kinds or ("elapsed" in kinds and None not in kinds):
        return "other"
    if "cycle" in kinds:
        return "time" if None in kinds or "task" in kinds else "cycle"
    if "time" in kinds:
        return "time"
    if None in kinds:
        return None
    return next((role for needed, role in _ROLES if needed <= kinds), None)


def _names_tools(found: list[Word]) -> bool:
    """Whether the heading is like "Machine type" or "Tools required", and not "No. of machines"."""
    kinds = {word.kind for word in found if not _SORT_OF_TOOL.fullmatch(word.text)}
    is_count = kinds >= {"number", "filler"}
    return bool(kinds & _TOOL) and kinds <= _TOOL | _AROUND_TOOL and not is_count


def _role_before_bracket(text: str) -> Role | None:
    """The role of a heading without its remark, as in "Cost (EUR)". "Model (B)" has none."""
    role = _role(frozenset(word.kind for word in words(re.split(r"[(\[]", text)[0])))
    return None if role == "product" else role


def _unit(found: list[Word]) -> str:
    units = [UNIT_OF[word.text] for word in found if word.kind == "unit" and word.text in UNIT_OF]
    if units:
        return units[-1]
    return "min" if _IN_MINUTES & {word.text for word in found} else ""


def _subject(text: str, found: list[Word]) -> str:
    inner = [n for n, word in enumerate(found) if word.kind not in _AROUND_PRODUCT]
    if not inner:
        return ""
    start = found[inner[0] - 1].end if inner[0] else 0
    end = found[inner[-1] + 1].start if inner[-1] + 1 < len(found) else len(text)
    first, last = found[inner[0]].start, found[inner[-1]].end
    plain = plain_brackets(text)
    if re.search(r"[(\[][^)\]]*$", plain[first:last]) and plain[last:end].startswith((")", "]")):
        last += 1  # The bracket belongs to the name, as in "Van (long)".
    before, after = plain[start:first].lstrip(_EDGES), plain[last:end].rstrip(_EDGES)
    return text[first - len(before) : last + len(after)]
