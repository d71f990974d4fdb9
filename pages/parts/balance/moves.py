"""The tab that lists what moves: from today's line, or in the last step."""

import html
from collections.abc import Sequence
from functools import partial

import streamlit as st

from mmal_core.analysis.rebalancing.change import Rebalancing
from mmal_core.analysis.rebalancing.today import carried_over
from mmal_core.charts import style
from mmal_core.findings.changes import assumptions, move_table, order_note
from mmal_core.findings.tables import Cell, Table
from mmal_core.io.workbook_out import workbook_bytes
from mmal_core.wording import number
from pages.shared import state
from pages.shared.results import offer_download
from pages.shared.text import escape, file_name

_MOST_MOVES = 20
_TABLE_STYLE = f"""<style>
.moves {{ width: 100%; border-collapse: collapse; font-size: 0.875rem; }}
.moves :is(th, td) {{ padding: 0.3rem 0.5rem; border-bottom: 1px solid {style.GRID}; }}
.moves td:first-child {{ min-width: 24ch; }}
.moves th {{ color: {style.MUTED}; font-weight: 400; text-align: left; }}
@media (max-width: 640px) {{
  .moves thead, .moves td:empty {{ display: none; }}
  .moves tr {{ display: flex; flex-wrap: wrap; border-bottom: 1px solid {style.GRID}; }}
  .moves td {{ border: 0; padding: 0.1rem 0.5rem; overflow-wrap: anywhere; }}
  .moves td:first-child {{ width: 100%; font-weight: 600; }}
  .moves td + td::before {{ content: attr(data-heading) " "; color: {style.MUTED}; }}
}}
</style>"""


def show_moves(change: Rebalancing) -> None:
    start = "today's line" if change.is_from_today else "the best layout found"
    if st.toggle("Only the last step", key="balance.last_step"):
        _show_table(_last_step(change), "No step has moved a task yet.")
    else:
        _show_table(change, f"Nothing has moved from {start}.")
    if change.is_from_today:
        for assumption in assumptions(change.instance):
            st.caption(escape(assumption))
    else:
        st.caption(
            "This line does not say where its tasks stand today. Give each task a station on the "
            "Data page, or make this layout today's line. Equipment that stays then costs nothing, "
            "and you can ask here what a change in volume would move."
        )


def _last_step(change: Rebalancing) -> Rebalancing:
    """The change from the last other layout that the board showed."""
    earlier = (step.workspace.layout for step in reversed(state.current().history.done))
    before = next((each for each in earlier if each != change.layout), None) or change.layout
    before = carried_over(change.instance, before)
    return Rebalancing(change.instance, before, change.layout, change.strategy)


def _show_table(change: Rebalancing, if_none: str) -> None:
    table = move_table(change, state.workspace().locked)
    if note := order_note(change):
        st.caption(escape(note))
    if not table.rows:
        st.caption(if_none)
        return
    with st.container(height=480 if len(table.rows) > _MOST_MOVES else "content", border=False):
        st.html(_as_html(table))
    with st.container(horizontal=True, gap="xsmall"):
        workbook = partial(workbook_bytes, {"Moves": table.with_headings()})
        name = partial(file_name, change.instance.name)
        offer_download("Moves as a workbook", workbook, name("moves.xlsx"))
        offer_download("Moves as CSV", table.as_csv, name("moves.csv"))


def _as_html(table: Table) -> str:
    """The table as HTML. A grid would cut long names off, and Markdown is too slow for drops."""
    headings = [html.escape(heading) for heading in table.headings]

    def row(cells: Sequence[Cell]) -> str:
        texts = (html.escape(cell if isinstance(cell, str) else number(cell)) for cell in cells)
        pairs = zip(headings, texts, strict=True)
        return "".join(f'<td data-heading="{heading}">{text}</td>' for heading, text in pairs)

    head = "".join(f"<th>{heading}</th>" for heading in headings)
    body = "".join(f"<tr>{row(cells)}</tr>" for cells in table.rows)
    return f'{_TABLE_STYLE}<table class="moves"><thead>{head}</thead><tbody>{body}</tbody></table>'
