"""The parameters that a layout was designed for, as the printed pages list them."""

from mmal_core.findings.tables import Cell, Table
from mmal_core.model.instance import Instance
from mmal_core.model.parameters import PARAMETERS, given_parameters
from mmal_core.wording import count, percent, with_unit


def parameter_table(instance: Instance) -> Table:
    """A limit or a price that plays no part in this line is left out."""
    line = instance.line
    values: dict[str, Cell] = {
        "cycle_time": with_unit(line.cycle_time, instance.time_unit) if line.cycle_time else None,
        "max_stations": instance.max_stations or "No limit",
        "max_tasks_per_station": line.max_tasks_per_station or "No limit",
        **{k: v for k, v in given_parameters(line).items() if PARAMETERS[k].shown == "folded"},
        "station_cost": instance.station_cost,
        "beta": instance.beta if line.cycle_time else None,
    }
    given = {PARAMETERS[name].label: value for name, value in values.items()}
    move = PARAMETERS["move_cost"].label
    fixed = sum(1 for task in instance.tasks if task.allowed_stations)
    given |= {
        "Price of a task (assumed)": instance.assumed_equipment_cost or None,
        move if instance.move_cost == line.move_cost else f"{move} (assumed)": (
            instance.move_cost if instance.has_current_line else None
        ),
        "Together and apart": count(len(instance.rules), "rule") if instance.rules else None,
        "Limited to certain stations": count(fixed, "task") if fixed else None,
    }
    return Table(["Parameter", "Value"], [[k, v] for k, v in given.items() if v is not None])


def mix_table(instance: Instance) -> Table:
    """Each product's share of the plan, and of each further mix."""
    mixes = [instance.mix_shares(mix) for mix in (None, *instance.mix_names)]
    rows: list[list[Cell]] = [[p, *(percent(mix[p]) for mix in mixes)] for p in instance.shares]
    return Table(["Product", "Share of the plan", *instance.mix_names], rows)
