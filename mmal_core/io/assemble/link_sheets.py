"""Whether a table of task ids is precedence, and which way round."""

import re
from typing import Literal

from mmal_core.io.find.id_tables import IdTable
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.find.task_sheets import is_named
from mmal_core.io.identify import content, vocabulary
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.words import index, words
from mmal_core.io.log import Log, Question, Spot
from mmal_core.io.parse.ids import Ids
from mmal_core.io.sheets import Unread

Way = Literal["successors", "predecessors"]  # What a row gives after its first task.

_RULE_OF = index(vocabulary.RULES)


def way_of(table: IdTable, known: set[tuple[str, str]], log: Log) -> Way | None:
    """None if it is left out or asked about. `known` are the links from other tables."""
    sheet, pairs = table.sheet, set(table.pairs)
    if is_named(sheet, log.options.successor_sheets):
        return "successors"
    if is_named(sheet, log.options.predecessor_sheets):
        return "predecessors"
    if not pairs:
        return None
    if pairs <= known or {(b, a) for a, b in pairs} <= known:
        return "successors" if pairs <= known else "predecessors"
    for_links = kind_by_name(sheet.name) == "pairs"
    way = content.way_of(table.pairs, table.ids)
    if table.has_loop and way != "successors" and not for_links:
        if known or _is_named_otherwise(sheet.name) or _gives_each_a_number(table):
            log.leave_out(Spot(sheet.label), "not precedence, as a task would come before itself")
            return None
    elif for_links or not (known or _is_named_otherwise(sheet.name)):
        if way == "successors" or (way and (for_links or not _may_be_stations(table))):
            return way
        if not (way or table.is_headed) and (for_links or not _may_be_stations(table)):
            return "successors"  # Without headings, a pair is read from left to right.
    log.issues.append(_question(table))
    return None


def check_unread(file: Unread, ids: Ids, is_settled: bool, log: Log) -> None:
    """A file that is no table is left out; but not without asking, if it may be the precedence."""
    what = f"{file.what}, not a table" if file.what else "not a kind of file that MMAL reads"
    if is_settled or not _is_about_tasks(file, ids):
        log.leave_out(Spot(file.label), what)
        return
    question = Spot(file.label).question(
        f"This seems to give the precedence, but it is {what}.",
        "Put its links in a CSV file with the columns from and to, or leave it out with "
        f"--skip-sheet {_quoted(file.label)}.",
        "skip_sheets",
        {"Go on without it": {"skip_sheets": [file.label]}},
    )
    log.issues.append(question)


def _is_about_tasks(file: Unread, ids: Ids) -> bool:
    name = file.label.rpartition("/")[2].rpartition(".")[0]
    terms = re.findall(r"\w+(?:[.-]\w+)*", file.text)[:20_000]
    cited = [term for term in terms if term in ids.position]
    enough = min(0.7 * len(ids.position), 100)
    is_full_of_ids = len(set(cited)) >= enough and len(cited) > max(1.5 * enough, len(terms) / 12)
    return is_full_of_ids or bool(terms and kind_by_name(name) == "pairs")


def _is_named_otherwise(name: str) -> bool:
    is_rule = any(word.text in _RULE_OF for word in words(name))
    return is_rule or bool(read_heading(name).kinds & {"station", "cost", "machine", "equipment"})


def _gives_each_a_number(table: IdTable) -> bool:
    return _may_be_stations(table) and len(table.pairs) >= 0.9 * len(table.ids.position)


def _may_be_stations(table: IdTable) -> bool:
    """A task and a station look like a task and an earlier one."""
    is_plain = all(second.isdecimal() for _, second in table.pairs)
    once_each = len({first for first, _ in table.pairs}) == len(table.pairs)
    is_backward = content.way_of(table.pairs, table.ids) == "predecessors"
    return is_plain and table.is_in_twos and (once_each or is_backward)


def _question(table: IdTable) -> Question:
    sheet, (first, second) = table.sheet, max(table.pairs, key=lambda pair: pair[0] != pair[1])
    name = _quoted(sheet.name or sheet.label)
    stations = (
        " If it gives stations, head its columns task and allowed_stations, or current_station."
    )
    return Spot(sheet.label).question(
        f"This is made of task ids, and pairs {first} with {second}. Is it the precedence?",
        f"If {first} comes first use --successor-sheet {name}, and if {second} does "
        f"--predecessor-sheet {name}. To leave it out use --skip-sheet {name}."
        + stations
        * _may_be_stations(table),
        "successor_sheets",
        {
            f"Yes: {first} comes before {second}": {"successor_sheets": [sheet.label]},
            f"Yes: {second} comes before {first}": {"predecessor_sheets": [sheet.label]},
            "No: leave it out": {"skip_sheets": [sheet.label]},
        },
    )


def _quoted(name: str) -> str:
    return name if re.fullmatch(r"[\w./-]+", name) else f'"{name}"'
