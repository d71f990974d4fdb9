"""Figures, each a pure function of results."""

from typing import TYPE_CHECKING

from mmal_core.errors import refusal
from mmal_core.model.result import Result

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def plot(
    result: Result, product: str | None = None, *, mix: str | None = None, order: str | None = None
) -> "Figure":
    """The result's Yamazumi chart: tasks stacked by station, for one product or for a mix.

    The mix is the plan, unless `mix` names another. On a line with options, `order` shows the one
    order that has this id, or that is in this row, such as "row 5".
    """
    from mmal_core.charts.yamazumi import yamazumi

    if result.layout is None:
        raise refusal(f"The result is {result.status}, so it has no layout.", "Solve it again.")
    return yamazumi(result.instance, result.layout, product, mix=mix, order=order)
