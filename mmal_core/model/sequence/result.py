"""What a search for an order returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mmal_core.model.result import Result, Status


@dataclass(frozen=True, kw_only=True)
class SequenceResult:
    """An order of units for the layout in `design`, and the work that it leaves undone.

    `status` and `lower_bound` are the order's, for that layout; `optimal` is proved. Without a
    layout there is no order, and the status is the design's.

    `sequence` has each unit's product. On a line with orders, `order_rows` has each unit's place in
    `Instance.orders`, counted from 1. A station's overload is the sum over its positions.
    """

    design: Result
    status: Status
    sequence: tuple[str, ...] = ()
    order_rows: tuple[int, ...] = ()
    overload: float | None = None
    overload_by_station: Mapping[int, float] = field(default_factory=dict)
    lower_bound: float | None = None
    seconds: float = 0.0
