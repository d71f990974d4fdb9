"""Order the units of a line with a peak, and show the relief work that is left."""

from functools import partial

import streamlit as st

from mmal_core import Result
from mmal_core.analysis.launch import Launch
from mmal_core.charts.launch import lateness, order_strips, relief_by_station
from mmal_core.export.report import layout_report, order_csv
from mmal_core.findings import launch as findings
from mmal_core.findings.about import station_title
from pages.parts.sequence.controls import ask_for_own_order, ask_for_peak, show_search
from pages.shared import answers, launch, retry, state
from pages.shared.answers import show_peak
from pages.shared.results import offer_download, show_chart, show_table
from pages.shared.shell import open_page
from pages.shared.text import escape, file_name


def show_answer(shown: Launch) -> None:
    st.subheader(escape(findings.verdict(shown)), anchor=False)
    color = "green" if shown.proved else "blue" if "found" in shown.orders else "gray"
    badge = f":{color}-badge[{findings.status_label(shown)}]"
    left, right = st.columns([7, 3])
    with left.container(gap="xxsmall"):
        st.markdown(f"{badge} {escape(findings.certainty(shown))}")
        for remark in findings.remarks(shown):
            st.caption(escape(remark))
    with right.container(horizontal=True, horizontal_alignment="right"):
        offer_downloads(shown)
    if shown.peak_is_futile and st.button("Allow no peak"):
        retry.solve_with(state.scenario().instance.with_line(peak_percent=100.0))


def offer_downloads(shown: Launch) -> None:
    design = shown.design
    report = launch.with_launch(layout_report, design)
    for label, content, ending, meaning in (
        ("Order", partial(order_csv, shown), "order.csv", "A row for each unit, to open in Excel."),
        ("Report", partial(report, design), "report.html", "The layout and the order, to print."),
    ):
        name = file_name(design.instance.name, ending)
        offer_download(label, content, name, help=meaning)


def show_relief(shown: Launch) -> None:
    st.subheader("Where relief is needed", anchor=False)
    st.caption(findings.RELIEF_WORK)
    show_table(findings.order_table(shown), "The relief work in each order")
    if any(order.total for order in shown.orders.values()):
        show_chart(relief_by_station(shown), alt="Relief minutes an hour at each station")


def show_lateness(shown: Launch) -> None:
    chosen, instance = launch.choices(), shown.design.instance
    kind = chosen.shown if chosen.shown in shown.orders else None
    kind = kind or shown.best_kind
    station = chosen.station if chosen.station in shown.late_stations else None
    station = station or findings.worst_station(shown, shown.best_kind)
    st.subheader("How late the operator runs", anchor=False)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        st.selectbox(
            "Station",
            shown.late_stations,
            format_func=partial(station_title, instance),
            help="At any other station, every product fits the cycle time.",
            width=240,
            **state.follow("sequence.station", station, lambda at: launch.choose(station=at)),
        )
        st.segmented_control(
            "Order",
            list(shown.orders),
            format_func=findings.ORDER_NAMES.__getitem__,
            required=True,
            label_visibility="collapsed",
            **state.follow("sequence.shown", kind, lambda new: launch.choose(shown=new)),
        )
    show_chart(lateness(shown, kind, station), alt="How late the operator leaves each unit")
    st.caption(escape(findings.lateness_note(shown, station)))


def show_launch(design: Result) -> None:
    shown = launch.current(design)
    show_answer(shown)
    show_chart(order_strips(shown), alt="Each order as a strip, with a colour for each product")
    if shown.late_stations:
        ask_for_own_order(shown)
        show_relief(shown)
        show_lateness(shown)


def say_any_order_works(design: Result | None) -> None:
    st.subheader("With a peak of 100%, any order works.", anchor=False)
    st.markdown(
        "Every product fits the cycle time at every station, so no operator runs late. The order "
        "matters once a peak lets a heavy product run over, which can save stations. To see "
        "what it saves here, enter a peak such as 130."
    )
    ask_for_peak()
    if design:
        show_peak(design)


open_page("Launch sequence", "Space out the heavy units, so that operators can catch up.")
scenario = state.scenario()
result = state.current_result(scenario.settings.strategy)
if len(scenario.instance.products) == 1:
    st.info("This line builds one product, so any order works.")
elif scenario.instance.line.peak_percent == 100:
    say_any_order_works(result)
else:
    show_search(result)
    if result and result.layout:
        show_launch(result)
    elif result:
        answers.show_status(result)
    else:
        st.caption(f"There is no up-to-date {scenario.settings.strategy} layout yet.")
