"""Start the search for an order, and take the order that the plant runs today."""

import streamlit as st

from mmal_core import InputError, Result, SequenceResult, sequence
from mmal_core.analysis.launch import Launch, solve_without_peak
from mmal_core.io.orders import read_order
from mmal_core.io.sheets import File
from mmal_core.jobs.pool import Job
from mmal_core.model.parameters import PARAMETERS
from mmal_core.model.sequence.orders import MAX_UNITS, planned_units
from pages.shared import jobs, launch, settings_form, solving, state
from pages.shared.results import show_issues

_JOB = "sequence"
_WANTED = "sequence.wanted"
_TEXT, _ISSUES, _UPLOADS = "sequence.text", "sequence.issues", "sequence.uploads"


def show_search(design: Result | None) -> None:
    """The settings, the button and the progress. `design` is the strategy's current result."""
    scenario = state.scenario()
    units = sum(planned_units(scenario.instance, launch.choices().units).values())
    is_busy = jobs.running(_JOB) or jobs.running(solving.SOLVE)
    has_layout = design is not None and design.layout is not None
    with st.container(border=True, horizontal=True, vertical_alignment="bottom"):
        if st.button(
            "Find the best order" if has_layout else "Design, then find the order",
            type="primary",
            icon=":material/play_arrow:",
            disabled=is_busy,
        ):
            st.session_state[_WANTED] = True
            if not has_layout:
                solving.start_solve()
            st.rerun()
        ask_for_peak()
        st.number_input(
            "Units",
            step=1,
            width=80,
            help=f"Those of a shift or a day, up to {MAX_UNITS:,}. They are shared out by demand.",
            **state.follow("sequence.units", units, _set_units),
        )
        st.number_input(
            "Time limit (s)",
            step=5.0,
            format="%g",
            width=120,
            help="For each step. A step ends sooner if it proves its answer best.",
            **state.follow(
                "sequence.time_limit",
                float(scenario.settings.time_limit),
                lambda seconds: state.change_settings(time_limit=seconds, work_limit=None),
            ),
        )
        settings_form.strategy_choice()
    if not is_busy and st.session_state.pop(_WANTED, False) and design and has_layout:
        _start(design)
        st.rerun()
    with st.container():
        jobs.watch(solving.SOLVE)
        jobs.watch(_JOB)


def ask_for_peak() -> None:
    st.number_input(
        PARAMETERS["peak_percent"].label,
        step=5.0,
        format="%g",
        width=185,
        help="The most that one product may take at a station, in percent of the cycle time. "
        "A higher peak can save stations, and may cost relief work.",
        **state.follow(
            "sequence.peak",
            float(state.scenario().instance.line.peak_percent),
            lambda peak: state.set_instance(state.scenario().instance.with_line(peak_percent=peak)),
        ),
    )


def _set_units(units: int) -> None:
    planned_units(state.scenario().instance, units)  # It refuses too many.
    launch.choose(units=units)


def _start(design: Result) -> None:
    """From the orders in hand, so that searching again never makes the order worse."""
    settings, in_hand = state.scenario().settings, launch.current(design)
    earlier = in_hand.without_peak

    def work(job: Job) -> tuple[SequenceResult, Result | None]:
        result = sequence(
            design,
            settings,
            units=sum(in_hand.units.values()),
            warm_starts=[in_hand.best.order],
            **job.callbacks,
        )
        if job.stopped or (earlier and earlier.status != "unknown"):
            return result, earlier
        job.announce("Designing the line without a peak, to compare")
        other = solve_without_peak(design, settings, job.report, job.should_stop)
        return result, None if job.stopped else other

    def keep(outcome: tuple[SequenceResult, Result | None]) -> None:
        if state.scenario().is_current(design):
            launch.keep(*outcome)

    jobs.start(_JOB, "Ordering the units", work, keep)


def ask_for_own_order(shown: Launch) -> None:
    units = {product: shown.units.get(product, 0) for product in shown.design.instance.shares}
    upload = f"sequence.upload.{st.session_state.get(_UPLOADS, 0)}"

    def take(file: File) -> None:
        try:
            launch.choose(own=read_order(file, units), shown="own")
        except InputError as error:
            st.session_state[_ISSUES] = error.issues

    def take_upload() -> None:
        st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
        if file := st.session_state[upload]:
            take(File(file.name, file.getvalue()))

    own, issues = launch.choices().own, st.session_state.pop(_ISSUES, ())
    with st.expander("Compare with your own order", key="sequence.own"):
        left, right = st.columns(2, gap="medium")
        left.text_area(
            "Paste a product for each unit",
            placeholder="A column from Excel, or a list such as A, B, 3 x C",
            key=_TEXT,
        )
        right.file_uploader(
            "Or upload a workbook or CSV file with a Product column",
            key=upload,
            on_change=take_upload,
        )
        with st.container(horizontal=True):
            st.button(
                "Compare the pasted order",
                on_click=lambda: take(
                    File("Pasted order", st.session_state[_TEXT].encode(errors="replace"))
                ),
            )
            if own:
                st.button(
                    "Remove your order", type="tertiary", on_click=lambda: launch.choose(own=())
                )
        if issues:
            show_issues(issues, "This order cannot be compared", cures=False)
    if own and "own" not in shown.orders:
        st.caption(f"Your order is for {len(own):,} units, so it is not shown.")
