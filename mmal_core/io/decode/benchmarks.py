"""The .alb and .IN2 benchmark formats, turned into the standard tables.

Each is one product with a station cost of 1 and beta 0, so its cost is its number of stations.
"""

import re
from collections.abc import Iterable
from itertools import takewhile

from mmal_core.io.log import Log, Spot
from mmal_core.io.sheets import Cell, Row, Sheet

Lines = list[tuple[int, str]]

_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_TASK_TIMES = re.compile(r"^\s*<task times>", re.IGNORECASE | re.MULTILINE)
_IN2_START = re.compile(r"\s*\d+\s+(?:[\d.]+ *[\r\n]\s*+)++-?\d+ *, *-?\d+\s")
_PARAMETERS = {"cycle time": "cycle_time", "number of stations": "max_stations"}
_COSTS = {"station_cost": 1.0, "beta": 0.0, "assumed_equipment_percent": 0.0}
_RULES = {"linked tasks": "together", "incompatible tasks": "apart"}
_SECTIONS = {"number of tasks", "order strength", "task times", "precedence relations", "end"}


def benchmark_sheets(name: str, text: str, log: Log) -> list[Sheet]:
    """The tables of a benchmark file, or none if the text is something else."""
    suffix = name.lower().rpartition(".")[2]
    if suffix == "alb" or _TASK_TIMES.search(text[:2000]):
        return _alb(name, _lines(text), log)
    if suffix == "in2" or _IN2_START.match(text[:50_000]):
        return _in2(name, _lines(text))
    return []


def _alb(name: str, lines: Lines, log: Log) -> list[Sheet]:
    sections: dict[str, Lines] = {}
    section: Lines = []
    for number, line in lines:
        if line.startswith("<") and line.endswith(">"):
            section = sections.setdefault(" ".join(line[1:-1].lower().split()), [])
        else:
            section.append((number, line))
    if "task times" not in sections:
        raise Spot(name).error("The file has no <task times> section.", "Add it.")
    if "end" not in sections:
        log.note(f"{name} does not close with <end>. Check that it was not cut off.")
    for unknown in sorted(sections.keys() - {*_SECTIONS, *_PARAMETERS, *_RULES}):
        log.leave_out(Spot(name), f"MMAL has no use for the section <{unknown}>")
    times = [(n, *_two(name, n, line, r"[\s:;]+")) for n, line in sections["task times"]]
    for declared in sections.get("number of tasks", [])[:1]:
        _check_count(name, declared, len(times))
    parameters = [
        Row(n, [parameter, _number(line)])
        for tag, parameter in _PARAMETERS.items()
        for n, line in sections.get(tag, [])
    ]
    rules = [
        Row(n, [kind, *_two(name, n, line)])
        for tag, kind in _RULES.items()
        for n, line in sections.get(tag, [])
    ]
    return _sheets(name, times, sections.get("precedence relations", []), parameters, rules)


def _in2(name: str, lines: Lines) -> list[Sheet]:
    if not lines or not lines[0][1].isdecimal():
        raise Spot(name, 1).error("The first line is not the number of tasks.", "Add it.")
    count = int(lines[0][1][:9])
    body = list(takewhile(lambda line: not re.match(r"-1\s*,\s*-1", line[1]), lines[1:]))
    times = [(n, str(task), line) for task, (n, line) in enumerate(body[:count], 1)]
    pairs = body[count:]
    # A last time of 3,5 among whole numbers is more likely the first pair, come too early.
    whole = list(takewhile(lambda time: "," not in time[2], times))
    if whole and all(_is_pair(time, count) for _, _, time in times[len(whole) :]):
        times = whole
    _check_count(name, lines[0], len(times))
    return _sheets(name, times, pairs, [], [])


def _is_pair(text: str, count: int) -> bool:
    pair = re.fullmatch(r"(\d{1,9}) *, *(\d{1,9})", text)
    return bool(pair and 0 < int(pair[1]) < int(pair[2]) <= count)


def _sheets(
    name: str,
    times: Iterable[tuple[int, str, str]],
    pairs: Lines,
    parameters: list[Row],
    rules: list[Row],
) -> list[Sheet]:
    tables: dict[str, tuple[list[str], list[Row]]] = {
        "tasks": (["task", "time"], [Row(n, [task, _number(time)]) for n, task, time in times]),
        "precedence": (["from", "to"], [Row(n, _two(name, n, line)) for n, line in pairs]),
        "line": (
            ["parameter", "value"],
            [*(Row(0, cells) for cells in _COSTS.items()), *parameters],
        ),
        "rules": (["rule", "task_a", "task_b"], rules),
    }
    return [
        Sheet(table, name, [Row(0, headings), *rows])
        for table, (headings, rows) in tables.items()
        if rows
    ]


def _check_count(name: str, declared: tuple[int, str], found: int) -> None:
    if _number(declared[1]) != found:
        raise Spot(name, declared[0]).error(
            f"The file announces {declared[1]} tasks, and has times for {found}.",
            "Correct the number, or add the missing times.",
        )


def _two(name: str, number: int, line: str, separator: str = r"[\s,;]+") -> tuple[str, str]:
    parts = re.split(separator, line)
    if len(parts) == 1:
        parts = line.split(",", 1)
    if len(parts) != 2 or not all(parts):
        raise Spot(name, number).error(
            f"'{line[:60]}' is not two values.", "Check this line, and the number of tasks."
        )
    return parts[0], parts[1]


def _number(text: str) -> Cell:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else text


def _lines(text: str) -> Lines:
    return [(n, line.strip()) for n, line in enumerate(text.splitlines(), 1) if line.strip()]
