"""Start the search for a sequence, and take the sequence that the plant runs today."""

from typing import Any

import streamlit as st

from mmal_core import InputError, solve
from mmal_core.analysis.launch import Launch, Search, search_sequence
from mmal_core.analysis.rebalancing.by_hand import optimise_the_rest
from mmal_core.io.sequences import read_order
from mmal_core.io.sheets import File
from mmal_core.jobs.pool import Job
from mmal_core.model.sequence.units import MAX_UNITS, planned_units
from mmal_core.workspace import launch
from pages.shared import jobs, settings_form, solving, state
from pages.shared.results import show_issues

_JOB = "sequence"
_TEXT, _ISSUES, _UPLOADS = "sequence.text", "sequence.issues", "sequence.uploads"


def show_search(shown: Launch | None) -> None:
    """The buttons, the settings and the progress. `shown` is None without a sound layout."""
    workspace, is_busy = state.workspace(), jobs.running(_JOB)
    units = sum(planned_units(workspace.line, launch.choices(workspace).units).values())
    is_designed = workspace.current_result() or (workspace.board and workspace.board.found)
    offers = {}  # For each button, whether it designs the line first.
    if shown and (shown.late_places or is_designed):
        offers["Find the best sequence"] = shown.is_rushed
    if not (shown and is_designed):  # A layout from before a change may not use the peak.
        offers["Design, then find the sequence"] = True
    source = "taken evenly from the orders" if workspace.line.orders else "shared out by demand"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        ask_for_peak()
        settings_form.number_field(
            "Units",
            "units",
            units,
            lambda new: state.do("Change the units", launch.choose, units=new),
            step=1,
            width=100,
            help=f"Those of a shift or a day, up to {MAX_UNITS:,}. They are {source}.",
        )
        for index, (label, designs) in enumerate(offers.items()):
            kind: Any = "secondary" if index else "primary"
            st.button(label, type=kind, disabled=is_busy, on_click=_start, args=(designs,))
        if fold := settings_form.fold("Search settings"):
            with fold:
                settings_form.strategy_choice()
                settings_form.show_budget()
    with st.container():
        jobs.watch(_JOB)


def ask_for_peak() -> None:
    settings_form.parameter_field("peak_percent", width=200)


def offer_longer_search(shown: Launch) -> None:
    if shown.is_unfinished and not jobs.running(_JOB):
        st.button("Search longer", on_click=_start, args=(shown.is_rushed, True))


def design_again(longer: bool) -> None:
    _start(True, longer)


def _start(designs: bool, longer: bool = False) -> None:
    """Start one job that designs the line if it must, and then sequences the units.

    Each step starts from what is in hand, so that nothing gets worse.
    """
    workspace, settings = state.workspace(), solving.search_settings(_JOB, longer)
    line, layout, locked = workspace.line, workspace.layout, workspace.locked
    earlier = launch.launch_on_board(workspace)

    def work(job: Job) -> Search:
        if earlier and not designs:
            design = earlier.design
        else:
            job.announce("Designing the line")
            given = {"warm_starts": workspace.layouts_in_hand, **job.hooks}
            if layout and locked:
                design = optimise_the_rest(line, layout, locked, settings, **given)
            else:
                design = solving.explained(solve(line, settings, **given), settings, job)
            if design.layout is None or job.stopped:
                return Search(design, is_rushed=design.status != "optimal")
        return search_sequence(
            design,
            settings,
            launch.choices(workspace).units,
            earlier=earlier,
            warm_starts=launch.sequences_in_hand(workspace),
            on_step=job.announce,
            **job.hooks,
        )

    def on_done(search: Search) -> None:
        now = state.workspace()
        is_same_board = (now.layout, now.locked) == (layout, locked)
        if is_same_board and now.strategy == settings.strategy and now.line.is_same_problem(line):
            state.do("Sequence the units", launch.keep_search, search, is_new_design=designs)
        else:
            st.toast("The line or the board changed meanwhile, so the sequence was dropped.")

    jobs.start(_JOB, "Sequencing the units", work, on_done)


def ask_for_own_sequence(shown: Launch) -> None:
    units = {name: shown.units.get(name, 0) for name in shown.paces.items}
    are_orders = bool(shown.design.instance.orders)
    upload = f"sequence.upload.{st.session_state.get(_UPLOADS, 0)}"

    def take(file: File) -> None:
        try:
            given = read_order(file, units, are_orders=are_orders)
            state.do("Compare your sequence", launch.choose, own=given, shown="own")
        except InputError as error:
            st.session_state[_ISSUES] = error.issues

    def take_upload() -> None:
        st.session_state[_UPLOADS] = st.session_state.get(_UPLOADS, 0) + 1
        if file := st.session_state[upload]:
            take(File(file.name, file.getvalue()))

    own, issues = launch.choices(state.workspace()).own, st.session_state.pop(_ISSUES, ())
    with st.expander("Compare with your own sequence", key="sequence.own"):
        left, right = st.columns(2, gap="medium")
        example = ", ".join(list(units)[:2]) if are_orders else "A, B, 3 x C"
        left.text_area(
            f"Paste {'an order id' if are_orders else 'a product'} for each unit",
            placeholder=f"A column from Excel, or a list such as {example}",
            key=_TEXT,
        )
        column = "an Order" if are_orders else "a Product"
        right.file_uploader(
            f"Or upload a workbook or CSV file with {column} column",
            key=upload,
            on_change=take_upload,
        )
        with st.container(horizontal=True):
            st.button(
                "Compare the pasted sequence",
                on_click=lambda: take(
                    File("Pasted sequence", st.session_state[_TEXT].encode(errors="replace"))
                ),
            )
            if own and st.button("Remove your sequence", type="tertiary"):
                state.do("Remove your sequence", launch.choose, own=())
                st.rerun()
        if issues:
            show_issues(issues, "This sequence cannot be compared", cures=False)
    if own and "own" not in shown.sequences:
        st.caption(
            f"Your sequence is for {len(own):,} units that are not these, so it is not shown."
        )
