"""A result as a CSV file or as a workbook, and the plain tables that they hold."""

import io
from collections.abc import Iterator, Sequence

from xlsxwriter.utility import quote_sheetname
from xlsxwriter.worksheet import Worksheet

from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.errors import InputError, refusal
from mmal_core.export.workbook.book import FONT, Book, Percent
from mmal_core.export.workbook.station_page import add_station_page
from mmal_core.export.workbook.yamazumi import add_yamazumi
from mmal_core.findings.about import (
    assumed_prices_note,
    drawn_orders_note,
    heaviest_order,
    in_unit,
    place_cell,
    station_cell,
    takes_turns,
)
from mmal_core.findings.changes import changed_tasks, changes_note
from mmal_core.findings.station_sheets import product_groups, station_sheets, time_places
from mmal_core.findings.status import notes, status_label
from mmal_core.findings.tables import (
    Cell,
    Table,
    parameter_table,
    value_and_limit_table,
    value_and_limit_title,
    without_blank_columns,
    work_table,
)
from mmal_core.findings.value_classes import classes_in, time_by_class
from mmal_core.findings.workplaces import limit_uses, waiting
from mmal_core.io.identify.vocabulary import RESULT_PREFIX
from mmal_core.io.instance_tables import Grid, instance_tables
from mmal_core.io.parse.stations import write_stations
from mmal_core.io.sheets import LONGEST_CELL
from mmal_core.io.workbook_out import new_workbook, write_cell
from mmal_core.io.writer import exact_cells
from mmal_core.model.evaluation import Evaluation, tidy
from mmal_core.model.instance import Instance
from mmal_core.model.layout import Place
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.result import Result
from mmal_core.wording import listing

_LINK = {"align": "left", "font_color": "#0563C1", "underline": 1}
_LONGEST_WORK_LISTS = 50_000  # Rows. Past this, the products stand side by side.
_MOST_TABLES = 10_000  # On all stations' pages together. More would take minutes, and gigabytes.
_CSV_HEADINGS = (
    *("station", "position", "product", "step", "task", "name", "usage"),
    *("time", "started_at", "finished_at", "tools"),
)
_NO_LINE = (
    "This workbook cannot be loaded into MMAL, because one of the line's texts or lists is longer "
    f"than the {LONGEST_CELL:,} characters that a cell holds. Keep a scenario file as well."
)
_NO_PAGES = (
    "With so many stations and products, this workbook has no page for each station. The work "
    "lists have every task and time, and the station sheets are a download of their own."
)
Rows = list[Sequence[object]]


def assignment_csv(result: Result) -> bytes:
    """One row for each task of each product, workplace by workplace, in a workable order."""
    return _work_lists(solved(result), _CSV_HEADINGS).as_csv()


def result_workbook(result: Result) -> bytes:
    """The summary, the Yamazumi chart, lists to filter, and a page to print for each workplace."""
    instance, evaluation = result.instance, solved(result)
    line_tables = _line_tables(evaluation)
    has_pages = len(evaluation.workplaces) * len(product_groups(instance)) <= _MOST_TABLES
    left_out = ["" if line_tables else _NO_LINE, "" if has_pages else _NO_PAGES]
    out = io.BytesIO()
    with new_workbook(out, **FONT) as workbook:
        book = Book(workbook, instance.name)
        book.add_table("Summary", _summary(result, evaluation, left_out), is_list=False)
        add_yamazumi(book, evaluation)
        index = book.add_table("Stations", _stations(evaluation).with_headings())
        if (figures := value_and_limit_table(evaluation)).rows:
            book.add_table(value_and_limit_title(instance), figures.with_headings())
        book.add_table("Work lists", _work_lists_to_filter(evaluation).with_headings())
        book.add_table("Assignment", _assignment(evaluation))
        if instance.has_current_line:
            book.add_table("Moves", changed_tasks(evaluation).with_headings())
        if rules := list(_rules(instance)):
            book.add_table("Rules", [["Task", "Rule", "Task or stations"], *rules])
        _add_hidden(book, line_tables)
        if has_pages:
            _add_pages(book, evaluation, index)
    return out.getvalue()


def _add_pages(book: Book, evaluation: Evaluation, index: Worksheet) -> None:
    """Each workplace's page, with a link to it from its row of the `index`."""
    instance, decimal_places = evaluation.instance, time_places(evaluation.instance)
    for row, sheet in enumerate(station_sheets(evaluation), 1):
        page = add_station_page(book, sheet, decimal_places)
        where = place_cell(instance, Place(sheet.number, sheet.position))
        index.write_url(row, 0, f"internal:{quote_sheetname(page.name)}!A1")
        book.write(index, row, 0, where, **_LINK)


def _line_tables(evaluation: Evaluation) -> dict[str, Grid]:
    """The line with this layout as today's, to be read back. Empty if a cell would be too long."""
    tables = instance_tables(as_todays_line(evaluation.instance, evaluation.layout))
    try:
        return exact_cells(tables)
    except InputError:
        return {}


def _add_hidden(book: Book, sheets: dict[str, Grid]) -> None:
    for name, rows in sheets.items():
        sheet = book.workbook.add_worksheet(RESULT_PREFIX + name)
        sheet.hide()
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                write_cell(sheet, row, column, cell, None)


def solved(result: Result) -> Evaluation:
    """The result's evaluation. Raises `InputError` if it has no layout."""
    if result.evaluation is None:
        raise refusal("This result has no layout to export.", "Solve the line first.")
    return result.evaluation


def _summary(result: Result, evaluation: Evaluation, left_out: Sequence[str]) -> Rows:
    instance, takt_label = result.instance, PARAMETERS["cycle_time"].label
    remarks = [
        changes_note(evaluation),
        assumed_prices_note(instance),
        drawn_orders_note(instance),
        *notes(result),
        *left_out,
    ]
    return [
        ["Item", "Value"],
        ["Line", instance.name],
        ["Strategy", result.strategy],
        ["Status", status_label(result) if evaluation.feasible else "Breaks rules"],
        *(["Note", note] for note in remarks if note),
        *(["Broken rule", violation.message] for violation in evaluation.violations),
        [],
        ["Operators", evaluation.operators],
        ["Stations", len(evaluation.stations)],
        ["Duplicated tasks", len(evaluation.duplicated)],
        [in_unit("Load range", instance.time_unit), _rounded(evaluation.load_range)],
        ["Efficiency", Percent(evaluation.efficiency)],
        ["Balance delay", Percent(evaluation.balance_delay)],
        ["Smoothness index", _rounded(evaluation.smoothness_index)],
        *_work_content(evaluation),
        [],
        ["Costs are in", "points"],
        ["Cost", _rounded(evaluation.cost)],
        ["Equipment cost", _rounded(evaluation.equipment_cost)],
        ["Station cost", _rounded(evaluation.station_cost)],
        ["Cost of uneven loads", _rounded(evaluation.balance_cost)],
        ["No layout costs less than", _rounded(result.lower_bound)],
        ["Gap", "unknown" if result.gap is None else Percent(result.gap)],
        [],
        [in_unit(takt_label, instance.time_unit), evaluation.cycle_time],
        *(
            [name, _rounded(value) if isinstance(value, float) else value]
            for name, value in parameter_table(instance).rows
            if name != takt_label
        ),
        *_shares(instance),
        [],
        ["Solver", result.solver],
        ["Solving time (s)", round(result.seconds, 2)],
    ]


def _rounded(value: float | None) -> float | str:
    """Three decimals, or four figures of a small number."""
    if value is None:
        return "unknown"
    return round(value, 3) if value >= 1 else float(f"{value:.4g}")


def _work_content(evaluation: Evaluation) -> Iterator[list[object]]:
    """The summary's rows on orders, value classes and limits, for a line that has them."""
    instance, time_unit = evaluation.instance, evaluation.instance.time_unit
    if not instance.has_one_variant_of_each:
        heaviest, work = heaviest_order(instance)
        yield ["Variants", len(instance.variants)]
        yield [in_unit("Work on an average unit", time_unit), _rounded(instance.mean_time)]
        yield [in_unit("Work on the heaviest order", time_unit), _rounded(work)]
        yield ["Heaviest order", heaviest]
    if classes := classes_in(instance):
        totals = time_by_class(step for here in evaluation.workplaces for step in here.steps())
        for kind, label in classes.items():
            yield [in_unit(f"{label}, on an average unit", time_unit), _rounded(totals[kind])]
    for uses in zip(*map(limit_uses, evaluation.workplaces), strict=True):
        yield [f"Highest use of {uses[0].name}", _rounded(max(use.used for use in uses))]


def _shares(instance: Instance) -> Iterator[list[object]]:
    for mix in (None, *instance.mix_names):
        for product, share in instance.mix_shares(mix).items():
            yield [f"Share of {product}" + (f" in {mix}" if mix else ""), Percent(share)]


def _stations(evaluation: Evaluation) -> Table:
    instance, in_turns = evaluation.instance, takes_turns(evaluation)
    has_options = not instance.has_one_variant_of_each
    load = "Load per operator" if in_turns else "Load"
    time_for = "Mean time for" if has_options else "Time for"
    headings = [
        "Station",
        in_unit(load, instance.time_unit),
        "Part of the takt",
        "Operators",
        in_unit("Waiting", instance.time_unit),
        in_unit("Heaviest order", instance.time_unit),
        "Which order",
        *(in_unit(f"{load} in {mix}", instance.time_unit) for mix in instance.mix_names),
        *(in_unit(f"{time_for} {product}", instance.time_unit) for product in instance.shares),
        "Tasks",
        "Tools",
    ]
    rows: list[list[Cell]] = [
        [
            place_cell(instance, here.place),
            _rounded(here.load),
            Percent(here.load / evaluation.cycle_time),
            here.operators if in_turns else None,
            _rounded(waiting(here.steps())) if instance.positions else None,
            here.slowest_load if has_options else None,
            here.slowest_product if has_options else None,
            *map(_rounded, here.mix_loads.values()),
            *here.times.values(),
            ", ".join(here.tasks),
            ", ".join(here.tools),
        ]
        for here in evaluation.workplaces
    ]
    return without_blank_columns(Table(headings, rows))


def _is_very_large(instance: Instance) -> bool:
    """Whether a row or a cell for each task of each product would make the workbook unwieldy."""
    return sum(len(task.times) for task in instance.tasks) > _LONGEST_WORK_LISTS


def _work_lists_to_filter(evaluation: Evaluation) -> Table:
    instance = evaluation.instance
    if _is_very_large(instance):
        return work_table(evaluation)
    times = (in_unit(name, instance.time_unit) for name in ("Time", "Started at", "Finished at"))
    headings = ["Station", "Position", "Product", "Step", "Task", "Name", "Usage", *times, "Tools"]
    return _work_lists(evaluation, headings)


def _work_lists(evaluation: Evaluation, headings: Sequence[str]) -> Table:
    """A row for each task of each product, under `headings` in the order of `_CSV_HEADINGS`.

    Each task comes after its predecessors, also those that the product skips. Starts and ends are
    those of the product's average unit. Positions, usage, starts and tools are left out of a line
    that needs none.
    """
    instance = evaluation.instance
    rows: list[list[Cell]] = []
    for here in evaluation.workplaces:
        where = station_cell(instance, here.number), here.position
        for product in instance.shares:
            steps = (step for step in here.steps({product: 1}) if product in step.times)
            for number, step in enumerate(steps, 1):
                task, start = step.task, tidy(step.start) if instance.positions else None
                what = task.id, task.name, task.usage
                when = task.times[product], start, tidy(step.end)
                rows.append([*where, product, number, *what, *when, ", ".join(task.tools)])
    return without_blank_columns(Table(list(headings), rows), but=[_CSV_HEADINGS.index("name")])


def _assignment(evaluation: Evaluation) -> Rows:
    instance, layout = evaluation.instance, evaluation.layout
    if _is_very_large(instance):  # The work lists say which product does a task where.
        places = layout.places_by_task()
        return [
            ["Task", "Name", "Stations"],
            *(
                [task.id, task.name, ", ".join(map(instance.place_name, places[task.id]))]
                for task in instance.tasks
                if task.id in places
            ),
        ]
    rows: Rows = [["Task", "Name", "Duplicated", *(f"Station for {p}" for p in instance.shares)]]
    for task in instance.tasks:
        cells = [place_cell(instance, layout.place(p, task.id)) for p in instance.shares]
        if any(cells):
            duplicated = "yes" if task.id in evaluation.duplicated else ""
            rows.append([task.id, task.name, duplicated, *cells])
    return rows


def _rules(instance: Instance) -> Iterator[list[str]]:
    for task in instance.tasks:
        if allowed := task.allowed_stations:
            named = ", ".join(map(instance.station_name, allowed))
            where = named if instance.station_names else write_stations(allowed)
            yield [task.label, "only at", where]
        if instance.positions and task.allowed_positions:
            yield [task.label, "only at position", listing(task.allowed_positions, joint="or")]
    for rule in instance.rules:
        first, second = (instance.task_by_id[task].label for task in (rule.task_a, rule.task_b))
        yield [first, "together with" if rule.kind == "together" else "apart from", second]
