"""A result as a CSV file or as a workbook, and the plain tables that they hold."""

import io
from collections.abc import Iterator, Sequence

from xlsxwriter.utility import quote_sheetname

from mmal_core.analysis.rebalancing.today import as_todays_line
from mmal_core.errors import InputError, refusal
from mmal_core.export.workbook.book import FONT, Book, Percent
from mmal_core.export.workbook.station_page import add_station_page
from mmal_core.export.workbook.yamazumi import add_yamazumi
from mmal_core.findings.about import assumed_prices_note, has_teams, in_unit, station_cell
from mmal_core.findings.changes import changed_tasks, changes_note
from mmal_core.findings.station_sheets import station_sheets, time_places
from mmal_core.findings.status import notes, status_label
from mmal_core.findings.tables import Cell, Table, parameter_table, without_blank_columns
from mmal_core.io.csv_out import csv_bytes
from mmal_core.io.identify.vocabulary import RESULT_PREFIX
from mmal_core.io.instance_tables import instance_tables
from mmal_core.io.parse.stations import write_stations
from mmal_core.io.workbook_out import new_workbook, write_cell
from mmal_core.io.writer import exact_cells
from mmal_core.model.evaluation import Evaluation
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.result import Result

_LINK = {"align": "left", "font_color": "#0563C1", "underline": 1}
Rows = list[Sequence[object]]


def assignment_csv(result: Result) -> bytes:
    """One row for each task of each product, station by station, in a workable order."""
    headings = ["station", "product", "step", "task", "name", "time", "finished_at", "tools"]
    return csv_bytes(_work_lists(solved(result), headings))


def result_workbook(result: Result) -> bytes:
    """The summary, the Yamazumi chart, lists to filter, and a page to print for each station."""
    instance, evaluation = result.instance, solved(result)
    times = (in_unit(heading, instance.time_unit) for heading in ("Time", "Finished at"))
    work_headings = ["Station", "Product", "Step", "Task", "Name", *times, "Tools"]
    out = io.BytesIO()
    with new_workbook(out, **FONT) as workbook:
        book = Book(workbook, instance.name)
        book.add_table("Summary", _summary(result, evaluation), is_list=False)
        add_yamazumi(book, evaluation)
        index = book.add_table("Stations", _stations(evaluation).with_headings())
        book.add_table("Work lists", _work_lists(evaluation, work_headings))
        book.add_table("Assignment", _assignment(evaluation))
        if instance.has_current_line:
            book.add_table("Moves", changed_tasks(evaluation).with_headings())
        if rules := list(_rules(instance)):
            book.add_table("Rules", [["Task", "Rule", "Task or stations"], *rules])
        _add_line(book, evaluation)
        places = time_places(instance)
        for row, station in enumerate(station_sheets(evaluation), 1):
            page = add_station_page(book, station, places)
            index.write_url(row, 0, f"internal:{quote_sheetname(page.name)}!A1")
            book.write(index, row, 0, station_cell(instance, station.number), **_LINK)
    return out.getvalue()


def _add_line(book: Book, evaluation: Evaluation) -> None:
    """The standard tables in hidden sheets, so that the workbook reads back as today's line."""
    tables = instance_tables(as_todays_line(evaluation.instance, evaluation.layout))
    try:
        sheets = exact_cells(tables)
    except InputError:  # A cell is too long. The reader then says that the line is missing.
        return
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


def _summary(result: Result, evaluation: Evaluation) -> Rows:
    instance, cycle_time = result.instance, PARAMETERS["cycle_time"].label
    remarks = [changes_note(evaluation), assumed_prices_note(instance), *notes(result)]
    return [
        ["Item", "Value"],
        ["Line", instance.name],
        ["Strategy", result.strategy],
        ["Status", status_label(result) if evaluation.feasible else "Breaks rules"],
        *(["Note", note] for note in remarks if note),
        *(["Broken rule", violation.message] for violation in evaluation.violations),
        [],
        ["Stations", len(evaluation.stations)],
        ["Operators", evaluation.operators],
        ["Duplicated tasks", len(evaluation.duplicated)],
        [in_unit("Load range", instance.time_unit), _rounded(evaluation.load_range)],
        ["Efficiency", Percent(evaluation.efficiency)],
        ["Balance delay", Percent(evaluation.balance_delay)],
        ["Smoothness index", _rounded(evaluation.smoothness_index)],
        [],
        ["Costs are in", "points"],
        ["Cost", _rounded(evaluation.cost)],
        ["Equipment cost", _rounded(evaluation.equipment_cost)],
        ["Station cost", _rounded(evaluation.station_cost)],
        ["Cost of uneven loads", _rounded(evaluation.balance_cost)],
        ["No layout costs less than", _rounded(result.lower_bound)],
        ["Gap", "unknown" if result.gap is None else Percent(result.gap)],
        [],
        [in_unit(cycle_time, instance.time_unit), evaluation.cycle_time],
        *(
            [name, _rounded(value) if isinstance(value, float) else value]
            for name, value in parameter_table(instance).rows
            if name != cycle_time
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


def _shares(instance: Instance) -> Iterator[list[object]]:
    for mix in (None, *instance.mix_names):
        for product, share in instance.mix_shares(mix).items():
            yield [f"Share of {product}" + (f" in {mix}" if mix else ""), Percent(share)]


def _stations(evaluation: Evaluation) -> Table:
    instance, shared = evaluation.instance, has_teams(evaluation)
    load = "Load per operator" if shared else "Load"
    headings = [
        "Station",
        in_unit(load, instance.time_unit),
        "Part of the takt",
        "Operators",
        *(in_unit(f"{load} in {mix}", instance.time_unit) for mix in instance.mix_names),
        *(in_unit(f"Time for {product}", instance.time_unit) for product in instance.shares),
        "Tasks",
        "Tools",
    ]
    rows: list[list[Cell]] = [
        [
            station_cell(instance, here.number),
            _rounded(here.load),
            Percent(here.load / evaluation.cycle_time),
            here.operators if shared else None,
            *map(_rounded, here.mix_loads.values()),
            *here.times.values(),
            ", ".join(here.tasks),
            ", ".join(here.tools),
        ]
        for here in evaluation.workplaces
    ]
    return without_blank_columns(Table(headings, rows))


def _work_lists(evaluation: Evaluation, headings: Sequence[str]) -> Rows:
    """Each task comes after its predecessors, also those that the product skips.

    The last heading is that of the tools, which is left out on a line with none.
    """
    instance = evaluation.instance
    table: Rows = [headings]
    for here in evaluation.workplaces:
        for product in instance.shares:
            steps = (step for step in here.steps({product: 1}) if product in step.times)
            for order, step in enumerate(steps, 1):
                task, where = step.task, station_cell(instance, here.number)
                what = task.id, task.name, task.times[product], step.end, ", ".join(task.tools)
                table.append([where, product, order, *what])
    return table if any(task.tools for task in instance.tasks) else [row[:-1] for row in table]


def _assignment(evaluation: Evaluation) -> Rows:
    instance, placed = evaluation.instance, evaluation.layout.assignment
    rows: Rows = [["Task", "Name", "Duplicated", *(f"Station for {p}" for p in instance.shares)]]
    for task in instance.tasks:
        stations = [station_cell(instance, placed[p].get(task.id)) for p in instance.shares]
        if any(stations):
            duplicated = "yes" if task.id in evaluation.duplicated else ""
            rows.append([task.id, task.name, duplicated, *stations])
    return rows


def _rules(instance: Instance) -> Iterator[list[str]]:
    for task in instance.tasks:
        if allowed := task.allowed_stations:
            named = ", ".join(map(instance.station_name, allowed))
            where = named if instance.station_names else write_stations(allowed)
            yield [task.label, "only at", where]
    for rule in instance.rules:
        first, second = (instance.task_by_id[task].label for task in (rule.task_a, rule.task_b))
        yield [first, "together with" if rule.kind == "together" else "apart from", second]
