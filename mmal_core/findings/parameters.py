"""The parameters that a layout was designed for, as the printed pages list them."""

from mmal_core.findings.stations import mix_shares
from mmal_core.findings.tables import Cell, Table
from mmal_core.model.instance import Instance
from mmal_core.wording import PARAMETER_NAMES, count, percent, with_unit


def parameter_table(instance: Instance) -> Table:
    """A limit or a price that plays no part in this line is left out."""
    line, names = instance.line, PARAMETER_NAMES
    cycle_time = with_unit(line.cycle_time, instance.time_unit)
    move = names["move_cost"] + " (assumed)" * (instance.move_cost != line.move_cost)
    fixed = sum(1 for task in instance.tasks if task.allowed_stations)
    given: dict[str, Cell] = {
        names["cycle_time"]: cycle_time if line.cycle_time else None,
        names["peak_percent"]: line.peak_percent if line.peak_percent > 100 else None,
        names["max_stations"]: instance.max_stations or "No limit",
        names["max_tasks_per_station"]: line.max_tasks_per_station or "No limit",
        names["max_operators"]: line.max_operators if line.max_operators > 1 else None,
        names["max_tools_per_station"]: line.max_tools_per_station,
        names["station_cost"]: instance.station_cost,
        names["beta"]: instance.beta if line.cycle_time else None,
        "Price of a task (assumed)": instance.assumed_equipment_cost or None,
        move: instance.move_cost if instance.has_current_line else None,
        "Together and apart": count(len(instance.rules), "rule") if instance.rules else None,
        "Limited to certain stations": count(fixed, "task") if fixed else None,
    }
    return Table(["Parameter", "Value"], [[k, v] for k, v in given.items() if v is not None])


def mix_table(instance: Instance) -> Table:
    """Each product's share of the plan, and of each further mix."""
    mixes = [mix_shares(instance, mix) for mix in (None, *instance.mix_names)]
    rows: list[list[Cell]] = [[p, *(percent(mix[p]) for mix in mixes)] for p in instance.shares]
    return Table(["Product", "Share of the plan", *instance.mix_names], rows)
