"""The tools that tasks need, and their prices."""

from collections.abc import Mapping, Sequence

from mmal_core.io.assemble.drafts import Draft
from mmal_core.io.find.table import Table
from mmal_core.io.identify.headings import is_summary, mentions_total
from mmal_core.io.identify.words import squeeze
from mmal_core.io.log import Log, Unreadable
from mmal_core.io.parse.numbers import Numbers
from mmal_core.io.parse.times import is_blank
from mmal_core.io.quoting import unquote
from mmal_core.io.sheets import text_of
from mmal_core.io.understanding import listed


def read_tool_costs(
    drafts: Mapping[str, Draft], tables: Sequence[Table], log: Log
) -> dict[str, float]:
    """Also gives each tool one spelling: "Rivet gun" and "rivet-gun" are one tool."""
    spelled: dict[str, str] = {}

    def spelling(tool: str) -> str:
        return tool if log.exported else spelled.setdefault(squeeze(tool) or tool, tool)

    for draft in drafts.values():
        draft.tools = list(map(spelling, draft.tools))
    costs: dict[str, float] = {}
    for table in tables:
        names = table.with_role("tools")[0]
        prices = next(column for column in table.columns if "cost" in column.heading.kinds)
        numbers = Numbers(table.cells(prices), log, table.sheet.separator)
        log.places.add(table.spot(), "tool_costs")
        for row in table.rows:
            name, cell = text_of(row.at(names.index)), row.at(prices.index)
            if not name or (mentions_total(name) and is_summary(name)):
                log.leave_out(table.spot(row), "a total" if name else "no tool")
            elif not is_blank(cell):
                tool = spelling(unquote(name))
                with log.reading(table.spot(row, prices), f"Tool '{tool}':"):
                    if costs.setdefault(tool, cost := numbers.read(cell)) != cost:
                        raise Unreadable("An earlier row gives another cost.", "Keep one row.")
    needed = {tool for draft in drafts.values() for tool in draft.tools}
    if unused := [tool for tool in costs if tool not in needed]:
        log.note(f"These tools have a cost, but no task needs them: {listed(unused)}.")
    return costs
