"""Tables to fill in: every column and parameter, with a small invented line in them."""

from mmal_core.io.instance_tables import (
    OPTIONAL_COLUMNS,
    Grid,
    empty_table,
    instance_tables,
    line_table,
)
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS, Line
from mmal_core.model.parts import Product, Task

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
    tables = instance_tables(_EXAMPLE, unused=OPTIONAL_COLUMNS)
    offered = [name for name, parameter in PARAMETERS.items() if parameter.shown != "never"]
    tables["line"] = line_table(_EXAMPLE, offered)
    tables["rules"] = empty_table("rules")
    tables["equipment_costs"] = [["task", "1", "2", "3"]]
    tables["tools"] = empty_table("tools")
    tables["options"] = empty_table("options")
    tables["orders"] = [["product", "options", "quantity", "order"]]
    tables["limits"] = empty_table("limits")
    return tables
