"""The precedence graph, drawn from left to right with pyvis."""

from mmal_core.charts.precedence.graph import precedence_graph

__all__ = ["precedence_graph"]
