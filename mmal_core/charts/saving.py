"""Where the saving of parallel tasks comes from."""

import plotly.graph_objects as go

from mmal_core.analysis.comparison import Comparison
from mmal_core.charts import style
from mmal_core.wording import number


def saving_sources(comparison: Comparison) -> go.Figure:
    """What each part of the cost saves or adds, and their sum. It needs both layouts."""
    parts = {**comparison.saving_by_part, "<b>In all</b>": comparison.saving or 0.0}
    amounts = list(parts.values())
    room = 0.4 * (max(0, *amounts) - min(0, *amounts)) or 1
    colors = [style.GOOD if amount > 0 else style.BAD for amount in amounts[:-1]]
    figure = style.styled(
        height=200,
        margin={"t": 8},
        bargap=0.35,
        xaxis={
            "range": [min(0, *amounts) - room * (min(amounts) < 0), max(0, *amounts) + room],
            "showline": False,
            "showticklabels": False,
            "zeroline": True,
            "zerolinecolor": style.NEUTRAL,
            "fixedrange": True,
        },
        yaxis={
            "autorange": "reversed",
            "showgrid": False,
            "fixedrange": True,
            "tickfont": {"color": style.INK, "size": 14},
            "ticksuffix": "  ",
        },
    )
    return figure.add_bar(
        x=amounts,
        y=list(parts),
        orientation="h",
        text=[_in_words(amount) for amount in amounts],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
        marker_color=[*colors, style.PRIMARY],
    )


def _in_words(saving: float) -> str:
    return f"{'saves' if saving > 0 else 'adds'} {number(abs(saving))}" if saving else "the same"
