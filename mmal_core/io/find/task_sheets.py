"""Choose the sheet that holds the tasks, or one for each product or section."""

import re
from collections import Counter
from collections.abc import Sequence

from mmal_core.errors import InputError
from mmal_core.io.find.id_tables import id_table
from mmal_core.io.find.kinds import kind_by_name
from mmal_core.io.identify import content
from mmal_core.io.identify.columns import Columns
from mmal_core.io.identify.headings import read_heading
from mmal_core.io.identify.id_column import ids_in
from mmal_core.io.identify.several_times import differ_in_kind
from mmal_core.io.identify.words import squeeze
from mmal_core.io.log import Answers, Spot
from mmal_core.io.options import ReadOptions
from mmal_core.io.parse.ids import Ids, loose
from mmal_core.io.parse.times import rough_duration
from mmal_core.io.sheets import Cell, Sheet, Unread, text_of
from mmal_core.io.understanding import listed

_A_COPY = re.compile(
    r"(?<![a-z])(old|copy|backup|draft|before|after|rev|version|alt|kopie|copie|copia)(?![a-z])"
    r"|\(\d+\)|^(sheet|tabelle|feuil|hoja) ?\d+$",
    re.IGNORECASE,
)
_NUMBERS = re.compile(r"[\d.]+( +[\d.]+)+")
_AS_A_TABLE = "Give each task a row, with the columns task, predecessors and time."


def is_named(sheet: Sheet | Unread, names: Sequence[str]) -> bool:
    """Whether the user means it by one of these: its label, or its name in any case."""
    own = sheet.name if isinstance(sheet, Sheet) else sheet.label
    return any(name == sheet.label or name.casefold() == own.casefold() for name in names)


def named_sheets(sheets: Sequence[Sheet], wanted: Sequence[str], option: str) -> list[Sheet]:
    chosen = []
    for name in wanted:
        found = [sheet for sheet in sheets if is_named(sheet, [name])]
        if not found:
            names = listed(f"'{sheet.name}'" for sheet in sheets)
            raise Spot().error(f"There is no sheet '{name}'.", f"Use one of {names}.", option)
        chosen.append(min(found, key=lambda sheet: sheet.label != name))
    return list(dict.fromkeys(chosen))


def choose_task_tables(candidates: Sequence[Columns], options: ReadOptions) -> list[Columns]:
    """Of tables with times, the most convincing. Rivals must be products of one line."""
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


def no_tasks(sheet: Sheet | None, unread: Sequence[Unread]) -> InputError:
    if sheet is None and (text := next((file for file in unread if file.what), None)):
        return Spot(text.label).error(f"This is {text.what}, not a table.", _AS_A_TABLE)
    if sheet is None:
        return Spot().error("There is no table of tasks.", f"Add one. {_AS_A_TABLE}")
    if sheet.separator and Counter(len(row.cells) for row in sheet.rows).most_common()[0][0] == 1:
        return not_a_table(sheet)
    return Spot(sheet.label).error(
        "No column of task times was found.",
        "Head it 'time', or name it with --time-column.",
        "time_columns",
    )


def not_a_table(sheet: Sheet) -> InputError:
    message = "This text is not a table: its lines do not divide into the same columns."
    return Spot(sheet.label).error(message, _AS_A_TABLE)


def check_is_table(found: Columns) -> None:
    """Text whose first cells are runs of numbers, was divided wrongly."""
    table = found.table
    firsts = [row.filled[0] for row in table.rows]
    runs = content.share(lambda cell: _NUMBERS.fullmatch(text_of(cell)), firsts)
    if table.sheet.separator and (not table.header or len(table.columns) == 1) and runs > 0.6:
        raise not_a_table(table.sheet)


def _evidence(found: Columns) -> float:
    """Links count most, then headings, then the sheet's name. Ticks are hardly times."""
    if _has_only_ticks(found):
        return -1
    if found.links or found.matrix:
        return 3
    table, named = found.table, read_heading(found.table.sheet.name)
    has_ids = any(column and column.role for column in (found.id, found.name))
    if kind_by_name(table.sheet.name) == "pairs":
        return -1
    if _is_headed(found):
        return 2 * has_ids
    if named.role == "time" and not named.subject:
        return has_ids + 0.5
    return has_ids - 0.5 * bool(named.kinds & {"station", "cost"} and not table.header)


def _is_headed(found: Columns) -> bool:
    return any(time.column.role in ("time", "cycle") for time in found.times)


def _has_only_ticks(found: Columns) -> bool:
    cells = [cell for column in found.time_columns for cell in found.table.sample(column)]
    return not _is_headed(found) and content.holds_marks(cells)


def _links_tasks_of(found: Columns, others: Sequence[Columns]) -> bool:
    """Whether its "times" are another table's ids. Times that only look like ids form a loop."""
    if _is_headed(found) or found.matrix or any(column.role for column in found.links):
        return False
    times = [cell for column in found.time_columns for cell in found.table.sample(column)]
    for ids in (Ids(ids_in(other.table, other.id)) for other in others if other is not found):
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
    ids = [*filter(None, ids_in(first.table, first.id))][-2:] + ids_in(second.table, second.id)[:1]
    found = [match for task in ids if (match := re.fullmatch(r"(\D*)(\d{1,9})", task))]
    if len(found) < 3 or len({match[1] for match in found}) > 1:
        return False
    before, last, following = (int(match[2]) for match in found)
    return following - last == last - before > 0


def _is_product(found: Columns, best: Columns, options: ReadOptions) -> bool:
    """Products have much the same tasks, under the same names, with times of the same kind."""
    mine, theirs = _by_id(found), _by_id(best)
    shared = [(mine[task], theirs[task]) for task in mine.keys() & theirs.keys()]
    names = [(a, b) for (a, _), (b, _) in shared if a and b]
    renamed = sum(a != b for a, b in names) > len(names) / 2 and not options.merge_by_id
    return (
        len(found.times) == 1
        and _evidence(found) == _evidence(best)
        and _overlap(found, best)
        and not renamed
        and not _A_COPY.search(found.table.sheet.name)
        and (found is best or found.table.sheet.name != best.table.sheet.name)
        and (_is_headed(found) or not differ_in_kind([_times(pair) for pair in shared]))
    )


def _times(pair: Sequence[tuple[str, Cell]]) -> list[float]:
    return [rough_duration(cell).value for _, cell in pair]


def _headings(found: Columns) -> list[str]:
    columns = (found.id, found.name, *(time.column for time in found.times))
    return [squeeze(column.text) for column in columns if column]


def _overlap(first: Columns, second: Columns) -> bool:
    mine, theirs = _by_id(first).keys(), _by_id(second).keys()
    return len(mine & theirs) >= 0.3 * min(len(mine), len(theirs))


def _by_id(found: Columns) -> dict[str, tuple[str, Cell]]:
    """Each task's name and first time."""
    name, time = found.name.index if found.name else -1, found.times[0].column.index
    return {
        loose(task): (squeeze(text_of(row.at(name))), row.at(time))
        for task, row in zip(ids_in(found.table, found.id), found.table.rows, strict=True)
    }
