"""Each operator's standard work combination chart, and the line's machines."""

import streamlit as st

from mmal_core import Evaluation
from mmal_core.charts.combination import combination_chart
from mmal_core.findings import machines
from mmal_core.findings.about import place_title
from mmal_core.findings.combination import combination, summary
from mmal_core.findings.output import tightest_workplace
from mmal_core.model.evaluation import Workplace
from mmal_core.model.layout import Place
from mmal_core.workspace import output
from pages.parts.output import conditions
from pages.shared import answers, navigation, state
from pages.shared.results import show_chart, show_table
from pages.shared.text import escape

_MOST_AT_ONCE = 8  # Workplaces. On a longer line, one is drawn at a time.


def show() -> None:
    if (board := conditions.layout_in_hand()) is None:
        return
    line = board.instance
    with answers.headline(tightest_workplace(board)):
        if said := machines.machine_verdict(line):
            st.markdown(escape(said))
    conditions.show_slow_machines(line)
    with st.container(horizontal=True, gap="xsmall"):
        workplaces, product = _choose_workplaces(board), _choose_product(board)
    for here in workplaces:
        _show_workplace(here, product)
    if (table := machines.machine_table(line)).rows:
        st.markdown("**Machines**")
        show_table(table, "Each machine, and the shortest takt that it allows")
    navigation.link("balance", "Print the operators' sheets from Balance")


def _choose_workplaces(board: Evaluation) -> list[Workplace]:
    """The workplaces to draw: by default all, or on a long line the one with least time spare."""
    chosen, at = output.choices(state.workspace()), {here.place: here for here in board.workplaces}
    labels = {place_title(board.instance, place): place for place in at}
    has_all = len(at) <= _MOST_AT_ONCE
    place: Place | None = Place(chosen.station or 0, chosen.position)
    if place not in at:
        place = None if has_all else max(at, key=lambda each: at[each].slowest_load)

    def keep(label: str) -> None:
        station, position = labels.get(label, (None, ""))
        conditions.choose(station=station, position=position)

    st.selectbox(
        "Operator",
        ["", *labels] if has_all else list(labels),
        format_func=lambda label: label or "All",
        width=240,
        **state.follow("output.place", place_title(board.instance, place) if place else "", keep),
    )
    return [at[place]] if place else list(at.values())


def _choose_product(board: Evaluation) -> str | None:
    line, product = board.instance, output.choices(state.workspace()).product or ""
    if len(line.products) == 1:
        return None
    product = product if product in line.variants.products else ""
    st.selectbox(
        "Product",
        ["", *line.variants.products],
        format_func=lambda name: name or "The one that takes longest",
        width=240,
        **conditions.follow("product", product),
    )
    return product or None


def _show_workplace(here: Workplace, product: str | None) -> None:
    line = here.schedule.instance
    title, variant = escape(place_title(line, here.place)), _slowest_variant(here, product)
    if variant is None:
        st.markdown(f"**{title}.** {escape(product)} has no work here.")
        return
    st.markdown(f"**{title}.** {escape(summary(combination(here, variant)))}")
    figure = combination_chart(here, variant)
    show_chart(figure, key=f"output.work.{here.place}", alt="An operator's work against the takt")


def _slowest_variant(here: Workplace, product: str | None) -> int | None:
    """The variant that takes longest here, of that product or of all. None if it has no work."""
    if product is None:
        return here.slowest_variant
    variants, finish = here.schedule.instance.variants, here.schedule.finish
    of_product = variants.product == variants.products.index(product)
    with_work = [variant for variant, time in enumerate(finish) if time and of_product[variant]]
    return max(with_work, key=finish.__getitem__, default=None)
