"""Give each column of a table its role: the user's choice, else by heading, else by content."""

from collections.abc import Sequence

from mmal_core.io.find.id_tables import matrix_columns
from mmal_core.io.find.table import Column, Table
from mmal_core.io.identify import content, further, time_columns
from mmal_core.io.identify.columns import Columns, Known
from mmal_core.io.identify.headings import Role, read_heading
from mmal_core.io.identify.id_column import find_id_column, find_name_column, ids_in
from mmal_core.io.identify.leftovers import judge_leftovers
from mmal_core.io.identify.several_times import combined
from mmal_core.io.identify.time_study import check_shape, find_study_times
from mmal_core.io.identify.vocabulary import AMOUNT
from mmal_core.io.options import ROLES, ReadOptions
from mmal_core.io.parse.lists import Ids, is_none
from mmal_core.io.parse.numbers import is_number
from mmal_core.io.sheets import text_of
from mmal_core.model.limits import MAX_TOOLS

_BY_HEADING = {
    "cost": "equipment_cost",
    "allowed": "allowed_stations",
    "current": "current_station",
}
_STANDARD = ("value_class", "allowed_positions", "current_position", "machine_time")


def identify(table: Table, options: ReadOptions, known: Known) -> Columns:
    found = _chosen(table, options, known.products)
    _by_heading(found)
    further.before_ids(found, known)
    if "id" not in found.stated:
        own = [cell for column in found.links for cell in table.sample(column)]
        found.guess("id", [find_id_column(table, found.free(), own or known.cited)])
    may_restart = options.blocks in ("stations", "sections") or options.repeated_rows == "tasks"
    if may_restart and not found.links and len(set(found.ids())) < len(table.rows):
        found.guess("id", [])  # Numbers that begin again are no ids.
    _matrix(found)
    _links_by_content(found)
    further.before_times(found, known)
    if "time" not in found.stated:
        find_study_times(found, known.products)
    further.after_times(found, known)
    if "product" not in found.stated and len(found.times) == 1 and not options.repeated_rows:
        _product(found)
    found.guess("name", [find_name_column(table, found.free())])
    if found.times and not found.questions and not known.is_exported:
        check_shape(found, options, has_links=bool(found.links or known.cited))
    judge_leftovers(found, known)
    _fill_down(found, options)
    return found


def _fill_down(found: Columns, options: ReadOptions) -> None:
    """A station, or a task with several readings, may be named only in its first row."""
    columns = [c for c in found.by_role["current_station"] if c.text != "current_station"]
    if options.repeated_rows == "readings":
        columns += filter(None, (found.id, found.name))
    for column in filter(found.table.names_groups, columns):
        found.table = found.table.filled_down(column)
        found.notes.append(f"A blank under '{column.name}' was read as the value above it.")


def _chosen(table: Table, options: ReadOptions, products: Sequence[str]) -> Columns:
    """Give the columns the roles that the user chose.

    A column that is named in `roles` may be in another table. If it is marked as the time, this
    table has none.
    """
    found = Columns(table, combine=options.combine_times)
    if options.allowance:
        found.stated.add("allowance")
    roles: dict[Column | None, str] = {}
    if table.added:
        roles[table.added] = "product" if options.blocks == "products" else "current_station"
    shared = []  # A column may be both the ids and the names.
    for role, about in ROLES.items():
        for name in options.columns_for(role):
            shared.append((table.named(name, about.option), role))
    for name, role in options.roles.items():
        if (column := table.find(name)) or role == "time" or name.lower() in ("", "none"):
            roles[column] = role
            found.stated.add(role)
    shared = [(column, role) for column, role in shared if not column or column not in roles]
    for column, role in (*shared, *roles.items()):
        found.stated.add(role)
        if column and column not in (columns := found.by_role[role]):
            found.by_role[role] = [column] if ROLES[role].is_single else [*columns, column]
    _take_chosen_times(found, products)
    return found


def _take_chosen_times(found: Columns, products: Sequence[str]) -> None:
    """Among the columns that were marked as times, those of ticks name the products."""
    table, times = found.table, found.by_role.pop("time", [])
    if len(times) > time_columns.MOST_COLUMNS:
        raise time_columns.too_many(table, len(times))
    ticks = [column for column in times if content.holds_marks(table.cells(column))]
    has_one_time = len(ticks) == len(times) - 1 or found.combine
    if 1 < len(ticks) < len(times) and has_one_time:
        found.guess("tick", ticks)
        times = [column for column in times if column not in ticks]
    if found.combine:
        found.times = combined([time_columns.as_time(column) for column in times])
    elif times:
        found.times = time_columns.chosen_times(table, times, products)


def _by_heading(found: Columns) -> None:
    table, free = found.table, found.free()
    for role in _STANDARD:
        found.guess(role, (column for column in free if _is_headed_as(column, role)))
    for role in ("machines", "variation"):  # Over words, they are a user's tools or remarks.
        named = (column for column in free if column.text.lower() == role)
        found.guess(role, (c for c in named if all(map(content.is_amount, table.sample(c)))))
    found.by_role["amount"] += [column for column in free if column.text.lower().startswith(AMOUNT)]
    free = found.free()
    for kind, role in _BY_HEADING.items():
        found.guess(role, (column for column in free if column.role == kind))
    found.guess("tools", (column for column in free if _holds_tools(table, column)))
    found.guess("predecessors", _with_unheaded(free, "predecessors"))
    found.guess("successors", _with_unheaded(free, "successors"))


def _is_headed_as(column: Column, role: str) -> bool:
    """Whether it has the standard heading, in any case. "Machine time" in words is asked about."""
    heading = column.text.lower()
    return heading == role or (role != "machine_time" and heading.replace(" ", "_") == role)


def _holds_tools(table: Table, column: Column) -> bool:
    """Whether it names tools. Numbers or ticks under "Machine" are a time, a count or a yes."""
    if column.role != "tools" or column.text == "tools":
        return column.role == "tools"
    cells = table.cells(column)
    is_amount = content.holds_durations(cells) or content.holds_marks(cells)
    return not is_amount and len(set(cells)) <= MAX_TOOLS


def _with_unheaded(columns: Sequence[Column], role: Role) -> list[Column]:
    """The columns with this role, and the unheaded ones after them, which their heading spans."""
    found: list[Column] = []
    for column in columns:
        continues = found and not column.text and column.index == found[-1].index + 1
        if (column.role == role and not column.text.lower().startswith("time_")) or continues:
            found.append(column)
    return found


def _matrix(found: Columns) -> None:
    table, free = found.table, found.free()
    if len(free) > 2:
        headings = [""] * (free[-1].index + 1)
        for column in free:
            headings[column.index] = column.text
        ticked = matrix_columns(headings, table.rows, Ids(found.ids()))
        found.matrix = [column for column in free if column.index in ticked]


def _links_by_content(found: Columns) -> None:
    """Find a column whose cells cite the ids, under any heading. Some task must cite none."""
    if found.links or found.matrix or found.stated & {"predecessors", "successors"}:
        return
    table, usual = found.table, Ids(found.ids())
    for column in (free := found.free())[: time_columns.MOST_COLUMNS]:
        cells = table.cells(column)
        listing = [cell for cell in table.sample(column) if not is_none(cell)]
        are_numbers = all(is_number(text_of(cell)) for cell in listing)
        if (column.role and are_numbers) or not listing or not any(map(is_none, cells)):
            continue
        if len(listing) == 1 and are_numbers and table.sheet.turned:
            continue  # A setting below the tasks, such as "Shifts, 2".
        if column.role in ("time", "name") or (content.holds_marks(cells) and len(cells) > 3):
            continue
        own, ids = found.id, usual
        if "id" not in found.stated and not are_numbers and content.cites(cells, ids) < 0.8:
            rest = [c for c in table.columns if c is own or (c in free and c is not column)]
            own = find_id_column(table, rest, listing)
            ids = Ids(ids_in(table, own))
        if content.cites(cells, ids) < 0.8:
            continue
        if role := content.direction(cells, ids_in(table, own), ids):
            found.guess("id", [own])
            found.guess(role, [column, *_continuing(table, column, free, ids)])
            return
        if not column.role and not content.holds_durations(cells):
            message = "This column lists tasks, which could be predecessors or successors."
            answers = {
                "They come before": {"predecessor_columns": [column.name]},
                "They come after": {"successor_columns": [column.name]},
                "Neither": {"predecessor_columns": [""]},
            }
            found.ask(column, message, answers, "predecessor_columns")


def _continuing(table: Table, first: Column, free: Sequence[Column], ids: Ids) -> list[Column]:
    """The unheaded columns to the right of a column of links, that go on with its lists."""
    found = [first]
    for column in (column for column in free if column.index > first.index):
        rows = [row for row in table.rows if row.at(column.index) != ""]
        goes_on = all(row.at(found[-1].index) != "" for row in rows) and len(rows) < len(table.rows)
        if column.text or not goes_on or content.cites(table.sample(column), ids) < 1:
            break
        found.append(column)
    return found[1:]


def _product(found: Columns) -> None:
    """Find the column of products in a long table, where each id comes once for each product."""
    table = found.table
    tasks = [task for task in found.ids() if task]
    repeats = len(tasks) - len(set(tasks))
    for column in sorted(found.free(), key=lambda column: column.role != "product"):
        if column.role != "product" and not repeats:
            return
        cells = table.cells(column)
        names = set(cells) - {""}
        if column.role == "product" and names:
            if repeats or len(names) == 1 or found.id is None:
                found.guess("product", [column])
            else:
                message = "This column names products, but no task is listed for more than one."
                answers = {
                    "It says which products need the task": {"product_column": column.name},
                    "Leave it out": {"product_column": ""},
                }
                found.ask(column, message, answers, "product_column")
            return
        pairs = set(zip(found.ids(), cells, strict=True))
        tells_apart = len(pairs) == len(cells) and len(names) < len(set(tasks))
        counts_readings = read_heading(text_of(cells[0])).kinds & {"cycle", "part"} and all(
            text_of(name)[-1].isdigit() for name in names
        )
        is_text = not content.holds_durations(cells) and not counts_readings
        if column.role is None and repeats > len(tasks) / 4 and tells_apart and is_text:
            found.guess("product", [column])
            return
