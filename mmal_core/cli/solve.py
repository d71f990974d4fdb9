"""The commands that read one line: `mmal check`, `mmal solve` and `mmal sequence`."""

import json
from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import Annotated, Any

import typer

from mmal_core.analysis.launch import Launch, launch_of, lineup_in
from mmal_core.cli.inputs import AsJson, Locate, with_instance, with_settings
from mmal_core.cli.output import (
    issue_as_json,
    print_remarks,
    print_result,
    result_as_json,
    watching,
)
from mmal_core.errors import InputError
from mmal_core.findings import launch as findings
from mmal_core.io import Reading
from mmal_core.model.decimals import plain
from mmal_core.model.instance import Instance
from mmal_core.model.result import Result, ShouldStop
from mmal_core.model.sequence.result import SequenceResult
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve as design
from mmal_core.solvers.sequence import sequence as sequence_units
from mmal_core.wording import count, number

_UNITS = typer.Option(
    metavar="N",
    help="Units to sequence, up to 2,000. Default: those of the order list, up to 2,000. Without "
    "one, the plan's, if whole and no more; else 100.",
)


@with_instance
def check(instance: Instance, reading: Reading, as_json: AsJson = False) -> None:
    """Read a line, say what was understood, and list every problem. Needs no takt."""
    if reading.obstacles:
        raise InputError(reading.obstacles)
    if as_json:
        print(json.dumps(_summary(instance) | _account(reading)))
    else:
        print(_sentences(instance, len(reading.doubts)))


def _account(reading: Reading) -> dict[str, object]:
    understood = reading.understanding
    return {
        "ready": reading.is_ready,
        "used": [
            {"file": u.file, "column": u.column, "use": u.use} for u in understood.uses if u.use
        ],
        "left_out": [item._asdict() for item in understood.left_out],
        "doubts": [issue_as_json(doubt) for doubt in reading.doubts],
        "notes": understood.notes,
    }


def _summary(instance: Instance) -> dict[str, object]:
    return {
        "tasks": len(instance.tasks),
        "arcs": instance.arc_count,
        "total_time": instance.total_time,
        "variants": len(instance.variants),
        "mean_time": instance.mean_time,
        "shares": instance.shares,
        "cycle_time": instance.line.cycle_time,
        "time_unit": instance.time_unit or None,
        "rules": len(instance.rules),
    }


def _sentences(instance: Instance, doubts: int) -> str:
    suffix = f" {instance.time_unit}".rstrip()
    cycle_time = instance.line.cycle_time
    verdict = f"Read, with {count(doubts, 'point')} to check." if doubts else "No problems found."
    lines = [
        f"{verdict} Tasks: {len(instance.tasks):,}. "
        f"Precedence links: {instance.arc_count:,}. Rules: {len(instance.rules):,}.",
        *(
            f"  {product}: {plain(total)}{suffix} of work, {instance.shares[product]:.1%} of demand"
            for product, total in instance.total_time.items()
        ),
        f"Takt: {plain(cycle_time)}{suffix}."
        if cycle_time
        else "There is no takt yet. To solve, give one with --cycle-time.",
    ]
    if not instance.has_one_variant_of_each:
        source = "drawn from the take rates" if instance.orders_are_drawn else "as listed"
        lines.append(
            f"Orders: {sum(order.quantity for order in instance.orders):,} units {source}, in "
            f"{count(len(instance.variants), 'variant')}. The work above counts every option; the "
            f"mean unit has {number(instance.mean_time)}{suffix}."
        )
    if len(instance.tasks) > 1 and not instance.arc_count:
        lines.append("There is no precedence. If the tasks are done as listed, use --keep-order.")
    return "\n".join(lines)


@with_instance
@with_settings
def solve(instance: Instance, locate: Locate, settings: Settings, as_json: AsJson = False) -> None:
    """Assign tasks to stations. Ctrl+C stops early and keeps the best layout so far."""
    with watching() as (on_progress, should_stop):
        result = design(instance, settings, on_progress=on_progress, should_stop=should_stop)
        result = explained(result, settings, locate, should_stop)
    print_remarks(result)
    if as_json:
        print(json.dumps(result_as_json(result)))
    else:
        print_result(result)
    raise typer.Exit(0 if result.layout else 1)


def explained(
    result: Result, settings: Settings, locate: Locate, should_stop: ShouldStop
) -> Result:
    """The result, and if no layout exists, the causes of that with their places in the files."""
    if result.status != "infeasible":
        return result
    from mmal_core.analysis.infeasibility import diagnose

    causes = diagnose(result.instance, settings, should_stop)
    return replace(result, issues=locate((*result.issues, *causes)))


@with_instance
@with_settings
def sequence(
    instance: Instance,
    locate: Locate,
    settings: Settings,
    units: Annotated[int | None, _UNITS] = None,
    as_json: AsJson = False,
) -> None:
    """Design the line, then sequence the units for the least overload. The limit covers both."""
    with watching() as (on_progress, should_stop):
        result = sequence_units(
            instance, settings, units=units, on_progress=on_progress, should_stop=should_stop
        )
        result = replace(result, design=explained(result.design, settings, locate, should_stop))
    print_remarks(result.design)
    launch = None
    if result.sequence:
        found = lineup_in(result)
        launch = launch_of(result.design, Counter(found), found, result.lower_bound)
        for remark in findings.remarks(launch):
            typer.echo(remark, err=True)
    if as_json:
        print(json.dumps(_as_json(result, launch)))
    else:
        print_result(result.design)
        if launch:
            _print_launch(launch)
    raise typer.Exit(0 if launch else 1)


def _as_json(result: SequenceResult, launch: Launch | None) -> dict[str, Any]:
    """The sequence's keys and those of `solve`, whose status, bounds and time go under `design`."""
    design = result_as_json(result.design)
    return {
        "status": result.status,
        "overload": result.overload,
        "lower_bound": result.lower_bound,
        "seconds": round(result.seconds, 4),
        "sequence": result.sequence or None,
        "order_rows": result.order_rows or None,
        "overload_by_station": result.overload_by_station or None,
        "relief_minutes_per_hour": launch.minutes_per_hour(launch.best.total) if launch else None,
        "level_order_overload": launch.sequences["level"].total if launch else None,
        "design": {key: design.pop(key) for key in ("status", "lower_bound", "gap", "seconds")},
        **design,
    }


def _print_launch(launch: Launch) -> None:
    runs = ((name, len(list(units))) for name, units in groupby(launch.best.order))
    order = ", ".join(f"{units} x {name}" if units > 1 else name for name, units in runs)
    print(f"\nOrder: {order}\n")
    print(findings.verdict(launch), findings.against_others(launch))
    print(f"{findings.status_label(launch)}. {findings.certainty(launch)}")
    for rule in findings.spacing_sentences(launch):
        print(rule)
