"""The answers of the What if page as workbooks."""

import io
from collections.abc import Mapping

from mmal_core.analysis.orders import OrdersAnswer
from mmal_core.analysis.sweep import Sweep
from mmal_core.export.workbook.book import FONT, Book
from mmal_core.findings import orders, sweep
from mmal_core.findings.changes import move_table
from mmal_core.findings.tables import Table
from mmal_core.io.workbook_out import new_workbook


def sweep_workbook(found: Sweep) -> bytes:
    said = [sweep.size_verdict(found), *sweep.remarks(found)]
    return _workbook(found.instance.name, {"Points": sweep.sweep_table(found)}, said)


def orders_workbook(answer: OrdersAnswer) -> bytes:
    said = [orders.headline(answer), *orders.details(answer), *orders.instructions(answer)]
    tables = {
        "Overruns": orders.overrun_table(answer),
        "Late orders": orders.late_orders_table(answer),
    }
    if answer.change:
        tables["Moves"] = move_table(answer.change)
    return _workbook(
        answer.after.name,
        tables,
        [*said, *orders.what_changed(answer), orders.new_codes_warning(answer)],
    )


def _workbook(line_name: str, tables: Mapping[str, Table], findings: list[str]) -> bytes:
    """A sheet for each table that has rows, and then one with the findings."""
    out = io.BytesIO()
    with new_workbook(out, **FONT) as workbook:
        book = Book(workbook, line_name)
        for name, table in tables.items():
            if table.rows:
                book.add_table(name, table.with_headings())
        rows = [[finding] for finding in findings if finding]
        book.add_table("Summary", [["Findings"], *rows], is_list=False)
    return out.getvalue()
