"""Staffing plans side by side."""

import plotly.graph_objects as go

from mmal_core.analysis.output.staffing import Plan, Staffing
from mmal_core.charts import style
from mmal_core.charts.output import shift_whiskers
from mmal_core.findings.output import output_figure, output_heading
from mmal_core.findings.staffing import people, per_person, plan_sentences
from mmal_core.wording import count, number, with_unit


def staffing_chart(staffing: Staffing) -> go.Figure:
    """Each headcount's real output within what its takt promises, and the output of each person.

    Below each bar are its takt, and the moves from the plan next to it.
    """
    instance, plans = staffing.instance, staffing.plans
    made = [(at, plan, plan.output) for at, plan in enumerate(plans) if plan.output]
    ticks, outputs = [at for at, _, _ in made], [output for _, _, output in made]
    figure = style.styled(
        height=340,
        barmode="overlay",
        showlegend=True,
        uniformtext=style.LEGIBLE,
        xaxis={
            "tickvals": list(range(len(plans))),
            "ticktext": [_caption(plan) for plan in plans],
            "tickfont": {"color": style.INK, "size": 12},
            "range": [-0.6, len(plans) - 0.4],
        },
        yaxis={"title": output_heading(instance)},
    )
    promised = [output_figure(output) / output.part_of_plan for output in outputs]
    figure.add_bar(
        name="On paper",
        x=ticks,
        y=promised,
        width=0.8,
        marker_color=style.PALE,
        **style.hover(f"On paper: {style.brief(units)}" for units in promised),
    )
    if staffing.demand:
        label = f"Demand {staffing.demand:,}"
        figure.add_hline(staffing.demand, line=style.CYCLE_TIME_LINE, name=label, showlegend=True)
    return figure.add_bar(
        name="Really made",
        x=ticks,
        y=[output_figure(output) for output in outputs],
        width=0.6,
        error_y={**shift_whiskers(outputs), "color": style.INK},
        marker_color=style.PRIMARY,
        text=[
            f"<b>{style.brief(output_figure(output))}</b><br>{number(per_person(plan))} each"
            for _, plan, output in made
        ],
        textposition="inside",
        insidetextanchor="start",
        textangle=0,
        **style.hover(next(plan_sentences(plan)) for _, plan, _ in made),
    )


def _caption(plan: Plan) -> str:
    takt = with_unit(plan.takt, plan.result.instance.time_unit)
    lines = [f"Takt {takt}" if plan.takt else "No layout"]
    if plan.machines:
        lines.append("set by a machine")
    if plan.neighbour:
        lines.append(f"{count(plan.change.moves, 'move')} from {plan.neighbour}")
    return "<br>".join([f"<b>{people(plan.headcount)}</b>", *map(style.escape, lines)])
