"""Text files: CSV and its relatives, the benchmark formats, and text that is no table."""

import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile
from pathlib import PurePosixPath
from typing import Any

from mmal_core.io import limits
from mmal_core.io.csv_out import unguard
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.find.table import core_roles
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.vocabulary import STANDARD_HEADINGS
from mmal_core.io.log import Log, Spot
from mmal_core.io.sheets import Cell, Row, Sheet, clean, filled_rows

_SEPARATORS = "\t;|,"  # In order of preference: the later ones also turn up inside cells.
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_CODE_FENCE = re.compile(r"\A```\w*|```\s*\Z")
_KEPT_AS_TEXT = re.compile(r'="([^"]*)"')

# An exported task may list thousands of predecessors. The setting is the whole process's.
csv.field_size_limit(max(csv.field_size_limit(), limits.MAX_FILE_BYTES))

_NOTATION_SAMPLE = 20_000
_NOTATIONS = {  # The sign by which each kind of text that is no table is known.
    "HTML or XML": r"\A\s*<(\?xml|!doctype|html|table|graphml)",
    "JSON": r"\A\s*(\{\s*\"|\[\s*\{)",
    "a Graphviz graph": r"^ *(strict +)?(di)?graph\b[^,;\n]*\s?\{",
    "AMPL data": r"^ *(param|set)\b[^;=]{1,200}:=",
    "GAMS data": r"^ *(parameter|set|scalar)s? +\w+[^,;/\n]{0,80}/[^/;]+/ *;",
    "a program's data": r"^ *\w+ *= *[\[{]",
    "YAML": r"^[\w -]+: *\r?\n(- | +(- |\"?[\w -]+\"?:\s))|^- +\w+:\s",
}
_TITLE = re.compile(
    r"([#*%/ \[<]*+)([^\W\d_](?:[^\W\d]|[ -]){0,60}+)(?:[\]>]?:?|[:=] *(\d[\d.,]*))"
)
_NODE = r'"[^"\n]{1,200}"|\w[\w.]{0,200}'
_LINK = re.compile(rf"(?<![\w.])({_NODE}) *-> *(?=({_NODE}))|[(\[] *({_NODE}) *, *({_NODE}) *[)\]]")

Lines = list[tuple[int, str]]  # The filled lines of a benchmark file, with their numbers.

_NUMBER = re.compile(r"-?\d+([.,]\d+)?")
_TASK_TIMES = re.compile(r"^\s*<task times>", re.IGNORECASE | re.MULTILINE)
_IN2_START = re.compile(r"\s*\d+\s+(?:[\d.]+ *[\r\n]\s*+)++-?\d+ *, *-?\d+\s")
_ALB_PARAMETERS = {"cycle time": "cycle_time", "number of stations": "max_stations"}
_BENCHMARK_COSTS = {"station_cost": 1.0, "beta": 0.0, "assumed_equipment_percent": 0.0}
_ALB_RULES = {"linked tasks": "together", "incompatible tasks": "apart"}
_ALB_SECTIONS = {"number of tasks", "order strength", "task times", "task directions", "end"} | {
    "precedence relations"
}


def delimited_sheet(name: str, text: str, budget: limits.Budget) -> Callable[[], list[Sheet]]:
    """Spend the budget on the text, and return a function that lays out its sheet."""
    text = _CODE_FENCE.sub("", text) if "```" in text else text
    declared = _DECLARED.match(text)
    text = text[declared.end() :] if declared else text
    separator = declared[1] if declared else _separator(text)
    lines = max(text.count("\n"), text.count("\r"), 1)
    cells = text.count(separator) + lines
    empty = 2 * text.count(separator * 2)  # Excel pads rows out to the last column that was used.
    budget.spend(name, sheets=1, cells=cells, values=max(cells - empty, 0))
    budget.spend(name, rows=_filled_lines(text, separator))

    def sheets() -> list[Sheet]:
        grid = [[_cell(field) for field in record] for record in _records(name, text, separator)]
        rows = filled_rows(grid)
        budget.spend(name, cells=max(len(rows) * max(map(len, grid), default=0) - cells, 0))
        return [Sheet(PurePosixPath(name).stem, name, rows, separator=separator)]

    return sheets


def _filled_lines(text: str, separator: str) -> int:
    """Count the lines that have a filled cell, but stop once past the limit."""
    filled = re.finditer(rf"[^\s{re.escape(separator)}][^\r\n]*", text)
    return sum(1 for _ in islice(filled, limits.MAX_TOTAL["rows"][0] + 1))


def _cell(field: str) -> str:
    text = field and clean(field)
    kept = text.startswith("=") and _KEPT_AS_TEXT.fullmatch(text)
    return kept[1] if kept else unguard(text)


def _records(name: str, text: str, separator: str) -> list[list[str]]:
    """Stray quotes are let through, unless one swallows the rows after it."""
    with suppress(csv.Error):
        reader = _reader(text, separator)
        records = list(reader)
        if reader.line_num == len(records):
            return records
    records = []
    try:
        for record in _reader(text, separator, strict=True):
            records.append(record)
    except csv.Error as error:
        raise Spot(name, len(records) + 1).error(
            "A quotation mark opens a cell that never ends.", "Close the quotes, or remove them."
        ) from error
    return records


def _reader(text: str, separator: str, strict: bool = False) -> Any:
    stream = io.StringIO(text, newline="")
    return csv.reader(stream, delimiter=separator, skipinitialspace=True, strict=strict)


def _separator(text: str) -> str:
    """Choose the separator that gives the most known headings, then the most rows of one width."""
    sample = text[:50_000]
    scores = {separator: _score(sample, separator) for separator in _SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    known, rows = scores[best]
    if known or rows > sample.count("\n") / 2:
        return best
    # Between spaces an empty cell cannot be seen, so every row must be full.
    widths = {len(line.split()) for line in sample.splitlines() if line.strip()}
    if len(widths) == 1 and ">" not in sample:
        return " "
    return best if rows else ","


def _score(text: str, separator: str) -> tuple[int, int]:
    try:
        rows = [row for row in islice(_reader(text, separator), 200) if len(row) > 1]
    except csv.Error:
        return 0, 0
    known = (len({read_heading(cell.strip()).role for cell in row} - {None}) for row in rows[:30])
    most = max(known, default=0)
    return most if most > 1 else 0, max(Counter(map(len, rows)).values(), default=0)


def notation_of(text: str) -> str:
    """Name the text's notation, or give "" for a table. What is below headings does not count."""
    sample = text[:_NOTATION_SAMPLE]
    lines = list(re.finditer(".+", sample))[:60]
    headings = (n.start() for n in lines if _is_headings(n[0]))
    end = next(headings, len(sample))
    for what, sign in _NOTATIONS.items():
        found = re.search(sign, sample, re.IGNORECASE | re.MULTILINE)
        if found and found.start() <= end:
            return what
    return ""


def section_sheets(name: str, text: str, budget: limits.Budget) -> list[Sheet]:
    """A sheet for each section of a text with titles such as "Times:" or [arcs], or else none.

    A title with one value, such as "Cycle time: 60", is a note in a sheet of its own.
    """
    lines = text.splitlines()
    titles = [
        (n, found) for n, line in enumerate(lines) if (found := _TITLE.fullmatch(line.strip()))
    ]
    has_links = any(
        kind_by_name(_name(title)) == "pairs" for _, title in titles[1:] if not title[3]
    )
    are_bracketed = sum(title[1].endswith(("[", "<")) for _, title in titles) > 1
    if not (has_links or are_bracketed) or any(map(_is_headings, lines[: titles[0][0]])):
        return []
    sheets, settings = [], []
    for (at, title), end in zip(titles, [*(n for n, _ in titles[1:]), len(lines)], strict=True):
        section, body = _name(title), "\n".join(lines[at + 1 : end]).rstrip()
        if value := title[3] or (_NUMBER.fullmatch(body.strip()) and body.strip()):
            settings.append(Row(at + 1, [f"{section}: {value}"]))
        if body and body.strip() != value:
            [sheet] = delimited_sheet(name, body, budget)()
            rows = [Row(at + 1 + row.number, row.cells) for row in sheet.rows]
            sheets.append(
                replace(sheet, name=section, label=f"{name}, section '{section}'", rows=rows)
            )
    return [*sheets, Sheet("titles", name, settings)] if settings else sheets


def _name(title: re.Match[str]) -> str:
    return re.sub(r"(?i)[ _]section$", "", title[2].strip())


def pairs_in(text: str) -> list[Row]:
    """The pairs such as 1 -> 2 or (1, 2) in a text that is no table."""
    lines = enumerate(text.splitlines(), 1)
    found = ((n, pair) for n, line in lines for pair in _LINK.findall(line))
    return [Row(n, [task.strip('"') for task in pair if task]) for n, pair in found]


def _is_headings(line: str) -> bool:
    return len(core_roles(re.split("[,;\t|]", line.strip()))) > 1


def benchmark_sheets(name: str, text: str, log: Log) -> list[Sheet]:
    """Turn an .alb or .IN2 file into the standard tables. Other text gives none.

    Each is one product with a station cost of 1 and beta 0, so its cost is its number of stations.
    """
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
    for unknown in sorted(sections.keys() - {*_ALB_SECTIONS, *_ALB_PARAMETERS, *_ALB_RULES}):
        log.leave_out(Spot(name), f"MMAL has no use for the section <{unknown}>")
    times = [(n, *_two(name, n, line, r"[\s:;]+")) for n, line in sections["task times"]]
    for declared in sections.get("number of tasks", [])[:1]:
        _check_count(name, declared, len(times))
    parameters = [
        Row(n, [parameter, _number(line)])
        for tag, parameter in _ALB_PARAMETERS.items()
        for n, line in sections.get(tag, [])
    ]
    rules = [
        Row(n, [kind, *_two(name, n, line)])
        for tag, kind in _ALB_RULES.items()
        for n, line in sections.get(tag, [])
    ]
    links = sections.get("precedence relations", [])
    tasks, *others = _benchmark_tables(name, times, links, parameters, rules)
    if sides := dict(_two(name, n, line) for n, line in sections.get("task directions", [])):
        sides["task"] = "allowed_positions"
        rows = [Row(row.number, [*row.cells, sides.get(row.text(0), "")]) for row in tasks.rows]
        tasks = replace(tasks, rows=rows)
    return [tasks, *others]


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
    return _benchmark_tables(name, times, pairs, [], [])


def _is_pair(text: str, count: int) -> bool:
    pair = re.fullmatch(r"(\d{1,9}) *, *(\d{1,9})", text)
    return bool(pair and 0 < int(pair[1]) < int(pair[2]) <= count)


def _benchmark_tables(
    name: str,
    times: Iterable[tuple[int, str, str]],
    pairs: Lines,
    parameters: list[Row],
    rules: list[Row],
) -> list[Sheet]:
    headings = STANDARD_HEADINGS | {"tasks": ["task", "time"], "precedence": ["from", "to"]}
    tables = {
        "tasks": [Row(n, [task, _number(time)]) for n, task, time in times],
        "precedence": [Row(n, _two(name, n, line)) for n, line in pairs],
        "line": [Row(0, cells) for cells in _BENCHMARK_COSTS.items()] + parameters,
        "rules": rules,
    }
    filled = {table: rows for table, rows in tables.items() if rows}
    return [Sheet(table, name, [Row(0, headings[table]), *rows]) for table, rows in filled.items()]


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
