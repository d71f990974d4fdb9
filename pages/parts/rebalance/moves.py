"""The list of moves, and what a move costs."""

import html
from collections.abc import Sequence
from functools import partial

import streamlit as st

from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.charts import style
from mmal_core.findings.rebalancing import move_table
from mmal_core.findings.tables import Cell, Table
from mmal_core.io.csv_out import csv_bytes
from mmal_core.model.limits import MAX_AMOUNT
from mmal_core.model.parameters import PARAMETERS
from mmal_core.wording import number
from pages.parts.rebalance.draft import Draft
from pages.shared import state
from pages.shared.text import file_name

_MOST_MOVES = 20
_TABLE_STYLE = f"""<style>
.moves {{ width: 100%; border-collapse: collapse; font-size: 0.875rem; }}
.moves :is(th, td) {{ padding: 0.3rem 0.5rem; border-bottom: 1px solid {style.GRID}; }}
.moves td:first-child {{ min-width: min(24ch, 45vw); }}
.moves th {{ color: {style.MUTED}; font-weight: 400; text-align: left; }}
</style>"""


def show_moves(draft: Draft, change: Rebalancing, if_none: str) -> None:
    table = move_table(change, draft.history.now.locked)
    if not table.rows:
        st.caption(if_none)
        return
    with st.container(height=480 if len(table.rows) > _MOST_MOVES else "content", border=False):
        st.html(_as_html(table))
    st.download_button(
        "Moves as CSV",
        partial(_as_csv, table),
        file_name(draft.line.name, "moves.csv"),
        icon=":material/download:",
        on_click="ignore",
    )


def _as_html(table: Table) -> str:
    """A grid would cut long names off, and Markdown cells are too slow to follow each drop."""

    def row(tag: str, cells: Sequence[Cell]) -> str:
        texts = (cell if isinstance(cell, str) else number(cell) for cell in cells)
        return "<tr>" + "".join(f"<{tag}>{html.escape(text)}</{tag}>" for text in texts) + "</tr>"

    body = "".join(row("td", cells) for cells in table.rows)
    head = row("th", table.headings)
    return f'{_TABLE_STYLE}<table class="moves"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _as_csv(table: Table) -> bytes:
    return csv_bytes([table.headings, *table.rows])


def show_move_cost(draft: Draft) -> None:
    def set_move_cost(cost: float | None) -> None:
        draft.keep()
        instance = state.scenario().instance
        free = {"assumed_move_percent": 0.0} if cost == 0 else {}
        state.set_instance(instance.with_line(move_cost=cost or 0.0, **free))

    is_assumed = draft.line.move_cost and not draft.line.line.move_cost
    given = None if is_assumed else float(draft.line.line.move_cost)
    st.number_input(
        PARAMETERS["move_cost"].label,
        0.0,
        float(MAX_AMOUNT),
        value=None,
        step=1.0,
        format="%.10g",
        placeholder=f"Assumed: {number(draft.line.move_cost)}",
        width=220,
        help="Paid, on top of the equipment's price, for each task set up at a new station.",
        **state.follow("rebalance.move_cost", given, set_move_cost),
    )
