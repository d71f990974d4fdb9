"""`mmal check`: read a line and report every fault in it."""

import json
from typing import Annotated

import typer

from mmal_core.cli.inputs import Locate, with_instance
from mmal_core.errors import InputError
from mmal_core.model.decimals import plain
from mmal_core.model.instance import Instance
from mmal_core.model.obstacles import find_obstacles


@with_instance
def command(
    instance: Instance,
    locate: Locate,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Read a line, say what was understood, and list every problem. Needs no cycle time."""
    if obstacles := find_obstacles(instance):
        raise InputError(locate(obstacles))
    print(json.dumps(_summary(instance)) if as_json else _sentences(instance))


def _summary(instance: Instance) -> dict[str, object]:
    return {
        "tasks": len(instance.tasks),
        "arcs": instance.arc_count,
        "total_time": instance.total_time,
        "shares": instance.shares,
        "cycle_time": instance.line.cycle_time,
        "time_unit": instance.time_unit or None,
        "rules": len(instance.rules),
    }


def _sentences(instance: Instance) -> str:
    unit = f" {instance.time_unit}".rstrip()
    cycle_time = instance.line.cycle_time
    lines = [
        f"No problems found. Tasks: {len(instance.tasks):,}. "
        f"Precedence links: {instance.arc_count:,}. Rules: {len(instance.rules):,}.",
        *(
            f"  {product}: {plain(total)}{unit} of work, {instance.shares[product]:.1%} of demand"
            for product, total in instance.total_time.items()
        ),
        f"Cycle time: {plain(cycle_time)}{unit}."
        if cycle_time
        else "There is no cycle time yet. To solve, give one with --cycle-time.",
    ]
    if len(instance.tasks) > 1 and not instance.arc_count:
        lines.append("There is no precedence. If the tasks are done as listed, use --keep-order.")
    return "\n".join(lines)
