"""Tables to fill in: every column and parameter, with a small invented line in them."""

from mmal_core.io.instance_tables import Grid, instance_tables
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Line, Product, Task

_LEFT_OUT = ("name", "format_version", "assumed_")
_EXAMPLE = Instance(
    (
        Task("1", {"Standard": 20, "Deluxe": 20}, name="Place frame", equipment_cost=5),
        Task("2", {"Standard": 35, "Deluxe": 40}, ("1",), name="Fit motor", equipment_cost=20),
        Task("3", {"Deluxe": 25}, ("1",), name="Fit display", equipment_cost=10),
        Task("4", {"Standard": 15, "Deluxe": 18}, ("2", "3"), name="Close cover"),
        Task("5", {"Standard": 30, "Deluxe": 32}, ("4",), name="Pack"),
    ),
    (Product("Standard", 300), Product("Deluxe", 100)),
    Line(cycle_time=60),
    time_unit="s",
)


def template_tables() -> dict[str, Grid]:
    """Plain tables with no format version or name, since the user will make them their own."""
    tables = instance_tables(_EXAMPLE)
    tables["line"] = [row for row in tables["line"] if not str(row[0]).startswith(_LEFT_OUT)]
    tables["rules"] = [["rule", "task_a", "task_b"]]
    tables["equipment_costs"] = [["task", "1", "2", "3"]]
    tables["tools"] = [["tool", "cost"]]
    return tables
