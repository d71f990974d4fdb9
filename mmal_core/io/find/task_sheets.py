"""Sort all sheets by what they are for, and choose those that hold the tasks."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from mmal_core.errors import InputError
from mmal_core.io.find.id_tables import id_table
from mmal_core.io.find.kinds import (
    KINDS,
    Kind,
    kind_by_headings,
    kind_by_name,
    mark_exported,
    side_table,
    split_blocks,
)
from mmal_core.io.find.shapes import join_blocks, split_at_spaces, split_numbers, upright
from mmal_core.io.find.table import Table, find_table, marked_table, text_in
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns, Known
from mmal_core.io.identify.headings import is_summary, read_heading
from mmal_core.io.identify.roles import identify
from mmal_core.io.identify.several_times import differ_in_kind
from mmal_core.io.identify.time_columns import could_be_time
from mmal_core.io.identify.vocabulary import RESULT_PREFIX, STANDARD_HEADINGS, squeeze
from mmal_core.io.limits import check_width
from mmal_core.io.log import Answers, Log, Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.lists import Ids, loose
from mmal_core.io.parse.numbers import rough_duration
from mmal_core.io.pointing import typed_over
from mmal_core.io.sheets import Cell, Sheet, Unread, excerpt, listed, text_of

_A_COPY = re.compile(
    r"(?<![a-z])(old|copy|backup|draft|before|after|rev|version|alt|kopie|copie|copia)(?![a-z])"
    r"|\(\d+\)|^(sheet|tabelle|feuil|hoja) ?\d+$",
    re.IGNORECASE,
)
_NUMBERS = re.compile(r"[\d.]+( +[\d.]+)+")
_AS_A_TABLE = "Give each task a row, with the columns task, predecessors and time."


@dataclass
class Sorted:
    """The sheets by their purpose.

    The `side` tables go with the tasks. `others` may hold the tasks, and the user says that the
    `chosen` ones do.
    """

    side: dict[Kind, list[Table]] = field(default_factory=lambda: defaultdict(list))
    others: list[Sheet] = field(default_factory=list)
    chosen: list[Sheet] = field(default_factory=list)


def sort_sheets(sheets: Sequence[Sheet], log: Log) -> Sorted:
    if log.options.split_at_spaces:
        sheets = [split_at_spaces(sheet) if sheet.separator else sheet for sheet in sheets]
    log.understanding.cells = {sheet.label: sheet.rows for sheet in reversed(sheets)}
    sheets = [_with_typed_cells(sheet, log) for sheet in sheets]
    sheets = mark_exported(_line_in_results(sheets, log))
    for sheet in (s for s in sheets if not is_named(s, log.options.skip_sheets)):
        check_width(sheet.label, max((len(row.filled) for row in sheet.rows), default=0))
    parts = [part for sheet in sheets if sheet.rows for part in _tables_on(sheet, log.options)]
    if not parts and log.unread:
        raise _no_tasks(None, Sorted(), log.unread)
    if not parts:
        label = sheets[0].label if sheets else None
        raise Spot(label).error("This is empty.", "Fill in the tasks, or start from a template.")
    for sheet in (sheet for sheet in sheets if not sheet.rows):
        log.leave_out(Spot(sheet.label), "empty")
    log.understanding.sheets = list(dict.fromkeys(part.label for part in parts))
    options = log.options
    found = Sorted(chosen=_named_sheets(parts, options.sheets, "sheets"))
    linking = _named_sheets(parts, options.successor_sheets, "successor_sheets")
    linking += _named_sheets(parts, options.predecessor_sheets, "predecessor_sheets")
    for sheet in (part for part in parts if part not in found.chosen):
        if is_named(sheet, options.skip_sheets):
            log.leave_out(Spot(sheet.label), "as you asked")
        elif sheet in linking:
            found.others.append(sheet)
        elif sheet.hidden:
            log.leave_out(Spot(sheet.label), "hidden")
        elif side := side_table(sheet):
            found.side[side[0]].append(side[1])
        else:
            found.others.append(sheet)
    is_headed_otherwise = kind_by_headings(parts[0].rows[0].filled)
    is_plainly_other = is_headed_otherwise or found.side.keys() & {"orders", "options"}
    if len(parts) == 1 and found.side and not is_plainly_other:
        return Sorted(others=parts)  # A lone file of any name holds the tasks.
    return found


def _tables_on(sheet: Sheet, options: ReadOptions) -> list[Sheet]:
    """A sheet for each table that stands on this one. One that the user has named stays whole."""
    is_marked = is_named(sheet, options.sheets) or options.first_row or options.last_row
    return ([] if is_marked else split_numbers(sheet)) or split_blocks(sheet)


def _with_typed_cells(sheet: Sheet, log: Log) -> Sheet:
    if not (own := [cell for cell in log.options.typed_cells if cell.sheet == sheet.label]):
        return sheet
    rows, used = typed_over(sheet.rows, own)
    for cell in used:
        read_as = f"'{excerpt(cell.text)}'" if cell.text else "blank"
        log.note(f"Cell {cell.address} of {sheet.label} is read as {read_as}, as you typed.")
    return replace(sheet, rows=rows)


def _line_in_results(sheets: Sequence[Sheet], log: Log) -> Sequence[Sheet]:
    """In a workbook of results, keep the hidden sheets with the line, and leave out the reports."""
    names = {sheet.name: sheet for sheet in sheets}
    if log.options.sheets or not {"Summary", "Work lists"} <= names.keys():
        return sheets
    if f"{RESULT_PREFIX}tasks" not in names:
        message = "This is a result of MMAL without its line, so it lacks precedence and demand."
        lists = {"sheets": ["Work lists"], "current_column": "Station"}
        others = [name for name in names if name != "Work lists"]
        answers = {"Read its work lists as today's line": {**lists, "skip_sheets": others}}
        fix = 'Load the workbook with the tasks. Or use --sheet "Work lists".'
        raise InputError([Spot(sheets[0].label).question(message, fix, "sheets", answers)])
    file, kept = names["Summary"].label.removesuffix("'Summary'"), []
    for sheet in sheets:
        name = sheet.name.removeprefix(RESULT_PREFIX)
        if not sheet.label.startswith(file):
            kept.append(sheet)
        elif name != sheet.name and name in STANDARD_HEADINGS:
            kept.append(replace(sheet, name=name, hidden=False))
        else:
            log.leave_out(Spot(sheet.label), "a report on the line")
    log.note("This is a result of MMAL. Its line was read, with its layout as today's line.")
    return kept


def find_tasks(found: Sorted, known: Known, log: Log) -> list[Columns]:
    """The tables with the tasks and their times."""
    known = known._replace(cited=_cited_elsewhere(found))
    candidates, errors = [], []
    for sheet in found.chosen or found.others:
        try:
            candidates.append(_as_tasks(sheet, known, log.options))
        except InputError as error:
            errors.append(error)
    timed = [columns for columns in candidates if columns.times]
    if not timed or (found.chosen and len(timed) < len(found.chosen)):
        untimed = [columns for columns in candidates if not columns.times]
        likeliest = max(untimed, key=lambda columns: len(columns.roles()), default=None)
        if likeliest:
            likeliest.describe(log.understanding)
            likeliest.account(log)
        raise errors[0] if errors else _no_tasks(likeliest, found, log.unread)
    tables = timed if found.chosen else _choose_task_tables(timed, log.options)
    seen = [columns.table for columns in candidates]
    seen += map(find_table, found.others if found.chosen and log.options.roles else ())
    for name in log.options.roles:
        if not any(table.find(name) for table in seen):
            tables[0].table.named(name, "roles")
    return tables


def _as_tasks(sheet: Sheet, known: Known, options: ReadOptions) -> Columns:
    table, question = join_blocks(marked_table(upright(sheet, options), options), options.blocks)
    columns = identify(table, options, known)
    _check_is_table(columns)
    if question and (table.origin or _repeats_tasks(columns)):
        columns.questions = [question]
    elif question:  # The tasks are the same, whatever blocks below each other are.
        columns.doubts.append(question)
    return columns


def _repeats_tasks(columns: Columns) -> bool:
    """Whether names or ids come again, in rows other than totals and captions."""
    texts = (columns.keys(), columns.ids())
    tasks = ([text for text in each if text and not is_summary(text)] for each in texts)
    return not all(map(content.is_distinct, tasks))


def _cited_elsewhere(found: Sorted) -> list[Cell]:
    """Collect some cells of the tables of pairs, which show the column of the tasks' ids."""
    rows = [table.rows for table in found.side["pairs"]]
    rows += [sheet.rows[1:] for sheet in found.others if kind_by_name(sheet.name) == "pairs"]
    return [cell for table in rows for row in table[:30] for cell in row.filled[:2]]


def is_named(sheet: Sheet | Unread, names: Sequence[str]) -> bool:
    """Whether one of the names is the sheet's label, or its name in any case."""
    own = sheet.name if isinstance(sheet, Sheet) else sheet.label
    return any(name == sheet.label or name.casefold() == own.casefold() for name in names)


def _named_sheets(sheets: Sequence[Sheet], wanted: Sequence[str], option: str) -> list[Sheet]:
    chosen = []
    for name in wanted:
        found = [sheet for sheet in sheets if is_named(sheet, [name])]
        if not found:
            names = listed(f"'{sheet.name}'" for sheet in sheets)
            raise Spot().error(f"There is no sheet '{name}'.", f"Use one of {names}.", option)
        chosen.append(min(found, key=lambda sheet: sheet.label != name))
    return list(dict.fromkeys(chosen))


def _choose_task_tables(candidates: Sequence[Columns], options: ReadOptions) -> list[Columns]:
    """Choose the most convincing table with times. Its rivals must be products of one line."""
    called_tasks = [found for found in candidates if found.table.sheet.name.lower() == "tasks"]
    if len(candidates) == 1 or (len(called_tasks) == 1 and not options.sections):
        return called_tasks or list(candidates)
    likeliest = sorted(candidates, key=_evidence, reverse=True)[:5]
    candidates = [c for c in candidates if not _links_tasks_of(c, likeliest)] or candidates
    best = max(candidates, key=_evidence)
    rivals = [found for found in candidates if _is_rival(found, best)]
    if len(rivals) == 1 or options.sections or all(_is_product(r, best, options) for r in rivals):
        return rivals
    labels = [found.table.sheet.label for found in rivals]
    names = [found.table.sheet.name for found in rivals]
    answers: Answers = {
        "They are sections of one line": {"sheets": labels, "sections": True},
        "Each is a product": {"sheets": labels},
        **{f"Use only '{n}'": {"sheets": [label]} for n, label in zip(names, labels, strict=True)},
    }
    files = {label.partition(", sheet '")[0] for label in labels}
    question = Spot(files.pop() if len(files) == 1 else None).question(
        f"Several tables could hold the tasks: {listed(map(repr, names))}.",
        "If they are sections of one line, use --sections. Or choose one with --sheet, repeated "
        "if each is a product.",
        "sheets",
        answers,
    )
    raise InputError([question])


def _no_tasks(likeliest: Columns | None, found: Sorted, unread: Sequence[Unread]) -> InputError:
    """Say what the files seem to be, and what is missing."""
    if likeliest is None and (text := next((file for file in unread if file.what), None)):
        return Spot(text.label).error(f"This is {text.what}, not a table.", _AS_A_TABLE)
    if likeliest is None:
        seen = [
            f" {t.sheet.label} seems to hold {KINDS[k]}." for k, s in found.side.items() for t in s
        ]
        return Spot().error(
            f"There is no table of tasks.{''.join(seen[:3])}", f"Add one. {_AS_A_TABLE}"
        )
    table, sheet = likeliest.table, likeliest.table.sheet
    if sheet.separator and Counter(len(row.cells) for row in sheet.rows).most_common()[0][0] == 1:
        return not_a_table(sheet)
    numeric = [c for c in likeliest.free()[:100] if could_be_time(table, c)]
    ticks = [c for c in table.columns[:100] if content.holds_marks(table.sample(c))]
    if likeliest.links or likeliest.matrix:
        seems = "" if numeric else " This seems to hold only tasks and their precedence."
    elif len(ticks) > 1:
        seems = " This has only ticks, or 0 and 1, like orders with their options, or a matrix."
    elif not table.with_role("task", "time"):
        seems = " No heading names tasks either, so this may not be a list of tasks."
    else:
        seems = ""
    message = f"No column of task times was found.{seems}"
    fix = "Add the times, or if they are here, name their column with --time-column."
    if not numeric:
        return Spot(sheet.label).error(message, fix, "time_columns")
    message += f" There are numbers under {listed(repr(column.name) for column in numeric)}."
    answers = {f"The times are in '{c.name}'": {"time_columns": [c.reference]} for c in numeric}
    return InputError([Spot(sheet.label).question(message, fix, "time_columns", answers)])


def not_a_table(sheet: Sheet) -> InputError:
    message = "This text is not a table: its lines do not divide into the same columns."
    return Spot(sheet.label).error(message, _AS_A_TABLE)


def _check_is_table(found: Columns) -> None:
    """Refuse a text that was divided wrongly, so that its first cells are runs of numbers."""
    table = found.table
    firsts = [row.filled[0] for row in table.rows]
    runs = content.share(lambda cell: _NUMBERS.fullmatch(text_of(cell)), firsts)
    if table.sheet.separator and (not table.header or len(table.columns) == 1) and runs > 0.6:
        message = "This text is not a table as it stands: its cells hold runs of numbers."
        answers = {"Split the cells at spaces": {"split_at_spaces": True}}
        raise InputError([table.spot().choice(message, answers, "split_at_spaces")])


def _evidence(found: Columns) -> float:
    """Score a table as that of the tasks. Links count most, then headings, then its name."""
    if not _is_headed(found) and content.holds_marks(_time_cells(found)):
        return -1  # Ticks are hardly times.
    if found.links or found.matrix:
        return 3
    if kind_by_name(found.table.sheet.name) == "pairs":
        return -1
    has_ids = any(column and column.role for column in (found.id, found.name))
    if _is_headed(found):
        return 2 if has_ids else 0
    score, named = 1 if has_ids else 0, read_heading(found.table.sheet.name)
    if named.role == "time" and not named.subject:
        return score + 0.5
    return score - 0.5 if named.kinds & {"station", "cost"} and not found.table.header else score


def _is_headed(found: Columns) -> bool:
    return any(time.column.role in ("time", "cycle") for time in found.times)


def _time_cells(found: Columns) -> list[Cell]:
    return [cell for column in found.time_columns for cell in found.table.sample(column)]


def _links_tasks_of(found: Columns, others: Sequence[Columns]) -> bool:
    """Whether its "times" are another table's ids. Times that only look like ids form a loop."""
    if _is_headed(found) or found.matrix or any(column.role for column in found.links):
        return False
    times = _time_cells(found)
    for ids in (Ids(other.ids()) for other in others if other is not found):
        table = id_table(found.table.sheet, ids)
        if table and (table.is_matrix or (content.cites(times, ids) > 0.95 and not table.has_loop)):
            return True
    return False


def _is_rival(found: Columns, best: Columns) -> bool:
    if _evidence(found) == _evidence(best):
        return True
    return _evidence(found) >= 2 and (
        _overlap(found, best)
        or _headings(found) == _headings(best)
        or _continues(found, best)
        or _continues(best, found)
    )


def _continues(second: Columns, first: Columns) -> bool:
    """Whether its ids go on counting where those of the other table end."""
    ids = [*filter(None, first.ids())][-2:] + second.ids()[:1]
    found = [match for task in ids if (match := re.fullmatch(r"(\D*)(\d{1,9})", task))]
    if len(found) < 3 or len({match[1] for match in found}) > 1:
        return False
    before, last, following = (int(match[2]) for match in found)
    return following - last == last - before > 0


def _is_product(found: Columns, best: Columns, options: ReadOptions) -> bool:
    """Whether the table could be another product's: much the same tasks, names and kind of time."""
    mine, theirs = _by_id(found), _by_id(best)
    shared = [(mine[task], theirs[task]) for task in mine.keys() & theirs.keys()]
    names = [(a, b) for (a, _), (b, _) in shared if a and b]
    times = [(rough_duration(a).value, rough_duration(b).value) for (_, a), (_, b) in shared]
    renamed = sum(a != b for a, b in names) > len(names) / 2 and not options.merge_by_id
    return (
        len(found.times) == 1
        and _evidence(found) == _evidence(best)
        and _overlap(found, best)
        and not renamed
        and not _A_COPY.search(found.table.sheet.name)
        and (found is best or found.table.sheet.name != best.table.sheet.name)
        and (_is_headed(found) or not differ_in_kind(times))
    )


def _headings(found: Columns) -> list[str]:
    columns = (found.id, found.name, *(time.column for time in found.times))
    return [squeeze(column.text) for column in columns if column]


def _overlap(first: Columns, second: Columns) -> bool:
    mine, theirs = _by_id(first).keys(), _by_id(second).keys()
    return len(mine & theirs) >= 0.3 * min(len(mine), len(theirs))


def _by_id(found: Columns) -> dict[str, tuple[str, Cell]]:
    """Each task's name and first time."""
    return {
        loose(task): (squeeze(text_in(row, found.name)), row.at(found.times[0].column.index))
        for task, row in zip(found.ids(), found.table.rows, strict=True)
    }
