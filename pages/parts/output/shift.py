"""How many units a shift does the board's layout make, and what holds it back?"""

import streamlit as st

from mmal_core.charts import output as charts
from mmal_core.findings import output as findings
from mmal_core.simulation.output import Output
from mmal_core.workspace import output
from pages.parts.output import conditions
from pages.shared import answers, navigation, real_output, solving, state
from pages.shared.results import show_chart, show_table
from pages.shared.text import escape

_KINDS = {False: "Unpaced", True: "Paced"}


def show() -> None:
    if (board := conditions.layout_in_hand()) is None:
        return
    workspace = state.workspace()
    is_paced = output.choices(workspace).paced
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        _show_kind(is_paced)
        conditions.ask_for_unit()
        conditions.show_fields(buffers=not is_paced)
        if not is_paced:
            conditions.show_demand_field()
    if (outputs := output.real_output(workspace, real_output.simulate)) is None:
        return
    shown, today = outputs
    is_todays = workspace.today is not None and today is None
    with answers.headline(findings.verdict(shown, "Today's line" if is_todays else "The line")):
        said = [findings.bottleneck(shown), findings.against_today(today, shown) if today else ""]
        if shown.shifts is None:
            said.append("For units a shift, say above what the task times are in.")
        st.markdown(escape(" ".join(said)))
        if notes := " ".join(findings.warnings(shown)):
            st.caption(escape(notes))
        if not board.feasible:
            st.button("Balance the line", on_click=solving.start_balance)
    conditions.show_slow_machines(board.instance)
    _show_charts(shown)
    if today:
        _show_today(today, shown)
    with st.expander("Each station's time, in figures"):
        show_table(findings.station_time_table(shown), "How each station spends its time", 20)
    st.caption(escape(" ".join(findings.small_print(shown))))
    navigation.link("balance", "See this layout on the board")


def _show_kind(is_paced: bool) -> None:
    st.segmented_control(
        "The line is",
        list(_KINDS),
        format_func=_KINDS.__getitem__,
        required=True,
        help="Unpaced: a unit moves on when it is done and there is room. Paced: a conveyor moves "
        "every unit on at each takt, and a relief worker finishes what is left.",
        **state.follow_buttons("output.paced", is_paced, lambda new: conditions.choose(paced=new)),
    )


def _show_charts(shown: Output) -> None:
    """The stations' time, and beside it the spread of the shifts or a paced line's overruns."""
    beside = None
    if shown.paced and shown.relief:
        beside = charts.overruns(shown), "The part of the units that overrun at each station"
    elif shown.shifts and not shown.paced:
        beside = charts.shift_spread(shown.shifts), "How many shifts make how many units"
    columns = st.columns([2, 1] if beside else 1)
    with columns[0]:
        show_chart(charts.station_times(shown), alt="How each station spends its time")
    if beside:
        with columns[1]:
            show_chart(beside[0], alt=beside[1])


def _show_today(today: Output, shown: Output) -> None:
    both = {"today's line": today, "this layout": shown}
    show_table(findings.comparison_table(both), "Today's line beside this layout")
    with st.expander("The stations of today's line"):
        figure = charts.station_times(today)
        show_chart(figure, key="output.today", alt="How each of today's stations spends its time")
