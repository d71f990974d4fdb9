"""What if an option were ordered more often, or next week's orders came?"""

from functools import partial

import streamlit as st

from mmal_core.analysis.orders import OrdersAnswer, Tested, with_mending
from mmal_core.analysis.take_rates import take_rates
from mmal_core.charts.orders import times_by_orders
from mmal_core.export.what_ifs import orders_workbook
from mmal_core.findings import orders as findings
from mmal_core.findings.changes import move_table
from mmal_core.io.sheets import File
from mmal_core.jobs.pool import Job
from mmal_core.model.obstacles import find_obstacles
from mmal_core.wording import count, percent
from mmal_core.workspace import orders
from pages.shared import answers, jobs, navigation, settings_form, solving, state
from pages.shared.assumptions import show_assumptions
from pages.shared.results import offer_download, show_chart, show_issues, show_table
from pages.shared.text import escape, file_name

TITLE = "Orders"
_JOB = "orders"
_UPLOADS = "what_if.uploads"
_LAYOUTS: dict[Tested, str] = {"board": "The board's layout", "today": "Today's line"}
_USUAL_RISE = 25  # Percentage points.


def show() -> None:
    workspace = state.workspace()
    if not orders.layouts_to_try(workspace):
        st.info("Other orders are tried on a layout, and there is none yet.")
        is_busy = jobs.running(solving.BALANCE)
        st.button(
            "Balance the line", type="primary", on_click=solving.start_balance, disabled=is_busy
        )
        jobs.watch(solving.BALANCE)
        if failed := workspace.failed_search:
            answers.show_status(failed, None if is_busy else solving.start_balance)
        return
    answer = orders.kept(workspace)
    _show_form(answer)
    with st.container():
        jobs.watch(_JOB)
    if answer:
        _show_answer(answer)
    else:
        st.caption(
            "Change a take rate or load other orders, to see which stations overrun and what "
            "mends that. Nothing changes until you use the answer."
        )


def _show_form(answer: OrdersAnswer | None) -> None:
    """Draw the fields, which begin as those of the question on show."""
    line, asked = state.line(), answer.question if answer else None
    rates = take_rates(line)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        tested = _choose_layout(asked.tested if asked else "board")
        if rates:
            code = st.selectbox(
                "Option",
                list(rates),
                list(rates).index(asked.option) if asked and asked.option in rates else 0,
                format_func=lambda code: (
                    f"{findings.option_name(line, code)}: {percent(rates[code])}"
                ),
                width=240,
            )
            usual = min(5 * round((100 * rates[code] + _USUAL_RISE) / 5), 100)
            value = asked.percent if asked and asked.option == code else usual
            rate = st.number_input("Take rate (%)", 0.0, 100.0, float(value), 5.0, "%g", width=100)
            if st.button("Find out", type="primary"):
                state.do("Ask about a take rate", orders.ask_take_rate, code, rate, tested)
                _start()
                st.rerun()
        _offer_upload(tested)
        if fold := settings_form.fold("Search settings"):
            with fold:
                settings_form.show_budget()


def _choose_layout(usual: Tested) -> Tested:
    offered = orders.layouts_to_try(state.workspace())
    if len(offered) == 1:
        return offered[0]

    def ask_again() -> None:
        state.amend(orders.try_on, st.session_state[key])
        _start()

    key = f"what_if.tested.{usual}"
    return st.selectbox(
        "Try them on",
        offered,
        offered.index(usual),
        format_func=_LAYOUTS.__getitem__,
        key=key,
        on_change=ask_again,
        help="Today's line is judged at today's takt.",
        width=165,
    )


def _offer_upload(tested: Tested) -> None:
    number = st.session_state.get(_UPLOADS, 0)
    key = f"what_if.upload.{number}"

    def ask() -> None:
        if file := st.session_state[key]:
            # A new key empties the field, and closes its popover.
            st.session_state[_UPLOADS] = number + 1
            state.do(
                "Ask about other orders", orders.ask_file, File(file.name, file.getvalue()), tested
            )
            _start()

    st.popover("Load orders", icon=":material/upload:", key=f"{key}.fold").file_uploader(
        "A workbook or CSV file with a row for each order, its product and its option codes",
        key=key,
        on_change=ask,
    )


def _start(longer: bool = False) -> None:
    """Search for the moves, if the question on show still needs that."""
    answer, settings = orders.kept(state.workspace()), solving.search_settings(_JOB, longer)
    if answer is None or answer.is_finished or answer.is_in_use:
        jobs.forget(_JOB)
        return

    def work(job: Job) -> OrdersAnswer:
        return with_mending(answer, settings, on_step=job.announce, **job.hooks)

    def on_done(found: OrdersAnswer) -> None:
        state.amend(orders.keep_mending, found)

    jobs.start(_JOB, "Looking for the fewest moves", work, on_done)


def _show_answer(answer: OrdersAnswer) -> None:
    with answers.headline(findings.headline(answer)):
        st.markdown(escape(" ".join(findings.details(answer))))
        if instructions := findings.instructions(answer):
            st.markdown(escape(" ".join(instructions)))
        st.space("xxsmall")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            _show_buttons(answer)
    if warning := findings.new_codes_warning(answer):
        st.warning(escape(warning))
    show_chart(
        times_by_orders(answer), alt="Each station's time with the earlier and the new orders"
    )
    st.caption(escape(" ".join(findings.what_changed(answer))))
    show_assumptions()
    # Each part keeps its place, or a grid would inherit the column widths of another.
    with st.container():
        _show_mending(answer)
    with st.container():
        _show_overruns(answer)


def _show_mending(answer: OrdersAnswer) -> None:
    if answer.change and (moves := move_table(answer.change)).rows:
        st.subheader("What mends it", anchor=False)
        show_table(moves, "The moves that mend the layout")
    elif answer.mending and (obstacles := find_obstacles(answer.after)):
        show_issues(obstacles, "What stands in the way", cures=False)


def _show_overruns(answer: OrdersAnswer) -> None:
    if answer.overruns:
        st.subheader("Where it overruns", anchor=False)
        show_table(findings.overrun_table(answer), "The stations that overrun")
    if (late := findings.late_orders_table(answer)).rows:
        st.subheader("On which orders", anchor=False)
        st.caption("Where an average unit passes the takt, every order that passes it is listed.")
        show_table(late, "The orders that run late, station by station", 8)


def _show_buttons(answer: OrdersAnswer) -> None:
    if answer.is_in_use:
        navigation.link("balance", "These are your orders now. See the board")
    elif not jobs.running(_JOB):
        _offer_to_use(answer)
        if answer.mending is None and not answer.is_finished:
            st.button("Find the moves that mend it", type="primary", on_click=_start)
        elif answer.mending and not answer.is_finished:
            answers.offer_to_go_on(_start, is_sent=answer.mending.is_sent)
    if answer.overruns:
        name = file_name(answer.after.name, "overruns.xlsx")
        offer_download("Workbook", partial(orders_workbook, answer), name)


def _offer_to_use(answer: OrdersAnswer) -> None:
    is_sound = answer.change or answer.with_new_orders.feasible
    label = "Use these orders" if is_sound else "Use these orders anyway"
    if answer.change:
        moves = len(answer.change.moves)
        label += f", with {count(moves, 'move')}" if moves else ", mended"
    st.button(
        label,
        type="primary" if is_sound else "secondary",
        help="Replaces your orders, and puts this layout on the board at this takt. Undo takes "
        "that back.",
        on_click=state.do,
        args=("Use the other orders", orders.use, answer),
    )
