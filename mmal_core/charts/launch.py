"""The charts of a launch sequence: the sequences, the relief work, and an operator's lateness."""

from collections import Counter
from itertools import cycle

import plotly.graph_objects as go
from plotly.colors import qualitative

from mmal_core.analysis.launch import Launch, SequenceKind
from mmal_core.analysis.spacing import Trait
from mmal_core.charts import style
from mmal_core.findings.about import place_title
from mmal_core.findings.launch import SEQUENCE_NAMES, relief_minutes, trait_name
from mmal_core.model.layout import Place
from mmal_core.wording import number, shortened, with_unit

# Neighbours differ in lightness too, since a strip has no room for labels.
_COLORS = (style.PALE, "#4C8FD6", "#A9D19E", "#7B5EA7", "#E7B4C6", style.PRIMARY, "#8C6D46")
_MOST_UNITS_WITH_GAPS = 200
_SEQUENCE_COLORS: dict[SequenceKind, str] = {
    "found": style.PRIMARY,
    "own": style.SERIES[1],
    "listed": "#8C6D46",
    "level": style.NEUTRAL,
    "batches": style.PALE,
}
_UNITS_IN_VIEW = 160
_MOST_OPTIONS_MARKED = 5
_MARKS = ("circle", "diamond-open", "x-thin-open")


def product_colors(launch: Launch) -> dict[str, str]:
    """A colour for each product. The heaviest is dark, so that its spacing stands out."""
    instance, products = launch.design.instance, _product_units(launch)
    variant_ticks, work = instance.variant_ticks.tolist(), dict.fromkeys(products, 0.0)
    for name, units in launch.units.items():
        item = launch.paces.items[name]
        work[item.product] += variant_ticks[item.variant] * units / products[item.product]
    heaviest = max(products, key=work.__getitem__)
    others = cycle((*_COLORS, *qualitative.Set3, *qualitative.Set2))
    return {p: style.INK if p == heaviest else next(others) for p in products}


def _product_units(launch: Launch) -> dict[str, int]:
    units = Counter(launch.paces.items[name].product for name in launch.best.order)
    return {product: units[product] for product in launch.design.instance.shares if units[product]}


def _described(launch: Launch, name: str) -> str:
    """A unit's product or, on a line with orders, also its order and its options."""
    item = launch.paces.items[name]
    if item.row is None:
        return shortened(name, 40)
    options = f" with {shortened(', '.join(item.options), 60)}" if item.options else ""
    return f"{shortened(name, 30)}, {shortened(item.product, 30)}{options}"


def _options_that_matter(launch: Launch, at: Place | None = None) -> list[Trait]:
    """The options that make this workplace late or, without one, any workplace."""
    traits = (driver.trait for driver in launch.drivers if at in (None, driver.place))
    return [trait for trait in dict.fromkeys(traits) if trait.is_option]


def _slots_with(launch: Launch, kind: SequenceKind, trait: Trait) -> list[int]:
    """Where the units with this trait come in the sequence, counted from 1."""
    sequence = launch.sequences[kind].order
    return [slot for slot, name in enumerate(sequence, 1) if trait.is_in(launch.paces.items[name])]


def sequence_strips(launch: Launch) -> go.Figure:
    """A strip for each sequence, labelled with its relief work, and a colour for each product.

    Under the best sequence, a row for each option that matters marks the units that have it.
    """
    colors, units = product_colors(launch), len(launch.best.order)
    products = list(colors)
    index = {name: products.index(launch.paces.items[name].product) for name in launch.units}
    names = {name: style.escape(_described(launch, name)) for name in launch.units}
    options = _options_that_matter(launch)[:_MOST_OPTIONS_MARKED]
    labels = [
        f"<b>{SEQUENCE_NAMES[kind]}</b><br>"
        f"{style.escape(relief_minutes(launch, sequence.total))} min an hour"
        for kind, sequence in launch.sequences.items()
    ]
    # Each strip is 1 high. The rows of options push down the strips after the best.
    best, row_height = list(launch.sequences).index(launch.best_kind), 0.45
    option_rows = [best + 0.5 + row_height * (row + 0.5) for row in range(len(options))]
    added = row_height * len(options)
    strip_rows = [row + added if row > best else row for row in range(len(labels))]
    instance = launch.design.instance
    option_names = [style.escape(shortened(trait_name(instance, each), 28)) for each in options]
    legend_rows = len(colors)  # As on a phone. On a wider screen the strips take up the room.
    figure = style.styled(
        height=70 + round(40 * (len(labels) + added)) + 18 * min(legend_rows, 7),
        xaxis={"title": "Unit", "showline": False, "range": [0.5, units + 0.5]},
        yaxis={
            "range": [len(labels) + added - 0.5, -0.5],
            "tickvals": [*strip_rows, *option_rows],
            "ticktext": [*labels, *option_names],
            "showgrid": False,
            "zeroline": False,
            "fixedrange": True,
        },
        legend={"itemclick": False, "itemdoubleclick": False},
    )
    scale = [
        ((band + edge) / len(colors), color)
        for band, color in enumerate(colors.values())
        for edge in (0, 1)
    ]
    for row, sequence in zip(strip_rows, launch.sequences.values(), strict=True):
        figure.add_heatmap(
            z=[[index[name] for name in sequence.order]],
            text=[[names[name] for name in sequence.order]],
            x0=1,
            y=[row - 0.39, row + 0.39],
            zmin=-0.5,
            zmax=len(colors) - 0.5,
            colorscale=scale,
            showscale=False,
            xgap=1 if units <= _MOST_UNITS_WITH_GAPS else 0,
            hovertemplate="Unit %{x}: %{text}<extra></extra>",
        )
    for row, option in zip(option_rows, options, strict=True):
        slots = _slots_with(launch, launch.best_kind, option)
        figure.add_scatter(
            x=slots,
            y=[row] * len(slots),
            mode="markers",
            marker={"symbol": "line-ns-open", "size": 8, "color": style.INK},
            hovertemplate="Unit %{x}<extra></extra>",
            showlegend=False,
        )
    for product, built in _product_units(launch).items():
        figure.add_scatter(
            x=[None],
            y=[None],
            name=f"{style.escape(shortened(product, 40))} ({built:,})",
            mode="markers",
            marker={"symbol": "square", "size": 12, "color": colors[product]},
            showlegend=True,
        )
    return figure.update_xaxes(dtick=1) if units < 12 else figure


def relief_by_station(launch: Launch) -> go.Figure:
    """The relief minutes an hour at each workplace, with a bar for each sequence.

    Batches start hidden if they would dwarf the rest.
    """
    instance, places = launch.design.instance, list(launch.paces.workplaces)
    if instance.positions:  # There are too many to name them all.
        places = launch.late_places
    ticks = list(range(len(places))) if instance.positions else [at.station for at in places]
    figure = style.styled(
        height=300,
        xaxis={"title": "Station"},
        yaxis={"title": "Relief minutes an hour", "rangemode": "nonnegative"},
        showlegend=True,
    )
    if instance.station_names or instance.positions or len(places) <= 30:
        names = [style.escape(shortened(instance.place_name(at), 16)) for at in places]
        figure.update_xaxes(tickvals=ticks, ticktext=names)
    rest = max(sequence.total for kind, sequence in launch.sequences.items() if kind != "batches")
    for kind, sequence in launch.sequences.items():
        minutes = {at: launch.minutes_per_hour(sequence.by_place[at]) for at in places}
        figure.add_bar(
            name=SEQUENCE_NAMES[kind],
            x=ticks,
            y=list(minutes.values()),
            marker_color=_SEQUENCE_COLORS[kind],
            visible="legendonly" if 0 < 5 * rest < sequence.total else True,
            **style.hover(
                f"{SEQUENCE_NAMES[kind]}, {place_title(instance, at)}: {number(minutes[at])} "
                f"min an hour, {with_unit(sequence.by_place[at], instance.time_unit)} in all"
                for at in places
            ),
        )
    return figure


def lateness(launch: Launch, kind: SequenceKind, at: Place) -> go.Figure:
    """A bar for each unit in its product's colour, with any overload on top, and the peak.

    A mark under a bar shows an option that makes this workplace late.
    A long sequence opens at its worst unit, with a slider for the rest.
    """
    time_unit, pace = launch.design.instance.time_unit, launch.paces.workplaces[at]
    units, colors = launch.follow(kind, at), product_colors(launch)
    leeway, slots = launch.paces.time(pace.leeway), list(range(1, len(units) + 1))
    hover = []
    for slot, unit in enumerate(units, 1):
        who = f", operator {unit.operator}" if pace.operators > 1 else ""
        late = f"Late by {with_unit(unit.late, time_unit)}"
        if unit.overload > 0:
            late += f", overload {with_unit(unit.overload, time_unit)}"
        hover.append(f"Unit {slot}: {_described(launch, unit.name)}{who}. {late}")
    highest = max(leeway, *(unit.late + unit.overload for unit in units))
    options = _options_that_matter(launch, at)[: len(_MARKS)]
    mark_height = 0.07 * highest
    span = [-mark_height * (len(options) + 0.5) if options else 0, 1.15 * highest]
    figure = style.styled(
        height=300,
        barmode="stack",
        bargap=0.15,
        xaxis={"title": "Unit", "range": [0.5, len(units) + 0.5]},
        yaxis={"title": style.time_title("Late by", time_unit), "range": span},
        showlegend=True,
    )
    shared = {"x": slots, "marker_line_width": 0, **style.hover(hover)}
    figure.add_bar(
        y=[unit.late for unit in units],
        marker_color=[colors[launch.paces.items[unit.name].product] for unit in units],
        showlegend=False,
        **shared,
    )
    overloads = [unit.overload for unit in units]
    figure.add_bar(
        name="Overload", y=overloads, marker_color=style.BAD, showlegend=any(overloads), **shared
    )
    figure.add_scatter(
        name=f"The most that the peak allows: {style.escape(with_unit(leeway, time_unit))}",
        x=[0.5, len(units) + 0.5],
        y=[leeway, leeway],
        mode="lines",
        line={"color": style.MUTED, "dash": "dash", "width": 1.5},
        hoverinfo="skip",
    )
    for row, (option, symbol) in enumerate(zip(options, _MARKS, strict=False), 1):
        marked = _slots_with(launch, kind, option)
        figure.add_scatter(
            name=style.escape(shortened(trait_name(launch.design.instance, option), 40)),
            x=marked,
            y=[-row * mark_height] * len(marked),
            mode="markers",
            marker={"symbol": symbol, "size": 5, "color": style.INK},
            hoverinfo="skip",
        )
    if len(units) > _UNITS_IN_VIEW:
        worst = max(slots, key=lambda slot: (units[slot - 1].overload, units[slot - 1].late))
        first = min(max(worst - _UNITS_IN_VIEW // 2, 0), len(units) - _UNITS_IN_VIEW) + 0.5
        slider = {"visible": True, "thickness": 0.12, "range": [0.5, len(units) + 0.5]}
        figure.update_xaxes(range=[first, first + _UNITS_IN_VIEW], rangeslider=slider)
        figure.update_layout(height=380)
    return figure
