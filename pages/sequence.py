"""Sequence the units of a line with a peak, and show the relief work that is left."""

from functools import partial

import streamlit as st

from mmal_core.analysis.launch import Launch
from mmal_core.charts.launch import lateness, relief_by_station, sequence_strips
from mmal_core.export.launch import launch_csv, launch_workbook
from mmal_core.export.report import layout_report
from mmal_core.findings import launch as findings
from mmal_core.findings.about import place_title
from mmal_core.model.layout import Place
from mmal_core.workspace import launch
from pages.parts.sequence import controls
from pages.shared import answers, navigation, retry, state
from pages.shared.assumptions import show_assumptions, show_peak
from pages.shared.launch import with_launch
from pages.shared.results import offer_download, show_chart, show_table
from pages.shared.shell import open_page
from pages.shared.text import escape, file_name


def show_answer(shown: Launch) -> None:
    if shown.proved:
        color = "green"
    elif "found" in shown.sequences:
        color = "blue"
    else:
        color = "gray"
    with answers.headline(findings.headline(shown)):
        said = escape(" ".join([findings.certainty(shown), *findings.remarks(shown)]))
        st.markdown(f":{color}-badge[{findings.status_label(shown)}] {said}")
        st.space("xxsmall")
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            controls.offer_longer_search(shown)
            if shown.peak_is_futile and st.button("Allow no peak"):
                retry.solve_with("Allow no peak", state.line().with_line(peak_percent=100.0))
            offer_downloads(shown)
    show_assumptions()


def offer_downloads(shown: Launch) -> None:
    design = shown.design
    report = with_launch(layout_report, design)
    for label, content, ending, meaning in (
        ("Launch list", partial(launch_workbook, shown), "launch.xlsx", "A row for each unit."),
        ("CSV", partial(launch_csv, shown), "launch.csv", "The launch list, for other programs."),
        ("Report", partial(report, design), "report.html", "Layout and sequence, to print."),
    ):
        name = file_name(design.instance.name, ending)
        offer_download(label, content, name, help=meaning)


def show_spacing(shown: Launch) -> None:
    if note := findings.spacing_note(shown):
        rules = findings.spacing_sentences(shown)
        st.subheader("Spacing rules", anchor=False)
        st.markdown("\n".join(f"- {escape(rule)}" for rule in rules))
        st.caption(escape(note))


def show_relief(shown: Launch) -> None:
    st.subheader("Where relief is needed", anchor=False)
    st.caption(findings.RELIEF_WORK)
    show_table(findings.sequence_table(shown), "The relief work in each sequence")
    if any(sequence.total for sequence in shown.sequences.values()):
        show_chart(relief_by_station(shown), alt="Relief minutes an hour at each station")


def choose(**changes: object) -> None:
    state.amend(launch.choose, **changes)


def show_lateness(shown: Launch) -> None:
    chosen, instance = launch.choices(state.workspace()), shown.design.instance
    kind = chosen.shown if chosen.shown in shown.sequences else None
    kind = kind or shown.best_kind
    place = Place(chosen.station or 0, chosen.position)
    if place not in shown.late_places:
        place = findings.worst_place(shown, shown.best_kind)
    st.subheader("How late the operator runs", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Station",
            shown.late_places,
            format_func=partial(place_title, instance),
            help="At any other station, every unit fits the takt.",
            width=240,
            **state.follow("sequence.station", place, lambda at: choose(**at._asdict())),
        )
        st.segmented_control(
            "Sequence",
            list(shown.sequences),
            format_func=findings.SEQUENCE_NAMES.__getitem__,
            required=True,
            label_visibility="collapsed",
            **state.follow_buttons("sequence.shown", kind, lambda new: choose(shown=new)),
        )
    show_chart(lateness(shown, kind, place), alt="How late the operator leaves each unit")
    st.caption(escape(findings.lateness_note(shown, place)))


def show_launch(shown: Launch) -> None:
    show_answer(shown)
    show_chart(
        sequence_strips(shown), alt="Each sequence as a strip, with a colour for each product"
    )
    if shown.late_places:
        show_spacing(shown)
        controls.ask_for_own_sequence(shown)
        show_relief(shown)
        show_lateness(shown)


def say_any_sequence_works(shown: Launch | None) -> None:
    answers.headline("With a peak of 100%, any sequence works.").markdown(
        "Every unit must fit the takt at every station, so no operator runs late. The sequence "
        "matters once a peak lets a heavy unit run over, which can save stations. To see "
        "what it saves here, enter a peak such as 130."
    )
    controls.ask_for_peak()
    if shown:
        show_peak(shown.design)


def say_what_is_missing() -> None:
    workspace = state.workspace()
    searched = (workspace.board and workspace.board.found) or workspace.current_result()
    if searched and searched.layout is None and workspace.is_current(searched):
        answers.headline("There is no layout to sequence the units for.")
        answers.show_status(searched, controls.design_again)
    elif workspace.shown:
        st.info("The board's layout breaks a rule, so the line is first designed anew.")
        navigation.link("balance", "See what it breaks")
    else:
        st.info("The board has no layout yet, so the line is designed first.")


open_page(
    "Sequence", "Space out the heavy units on the board's layout, so that operators catch up."
)
on_board = launch.launch_on_board(state.workspace())
if len(state.line().products) == 1 and len(state.line().variants) == 1:
    st.info("This line builds one product, so any sequence works.")
elif state.line().line.peak_percent == 100:
    say_any_sequence_works(on_board)
else:
    controls.show_search(on_board)
    if on_board:
        show_launch(on_board)
    else:
        say_what_is_missing()
