"""`mmal sequence`: design the line, and order its units."""

import json
from collections import Counter
from dataclasses import replace
from itertools import groupby
from typing import Annotated, Any

import typer

from mmal_core.analysis.launch import Launch, launch_of
from mmal_core.cli.inputs import Locate, with_instance
from mmal_core.cli.output import print_remarks, print_result, result_as_json
from mmal_core.cli.settings import AsJson, with_settings
from mmal_core.cli.solve import explained
from mmal_core.cli.watching import watching
from mmal_core.findings import launch as findings
from mmal_core.model.instance import Instance
from mmal_core.model.sequence.result import SequenceResult
from mmal_core.model.settings import Settings
from mmal_core.solvers.sequence import sequence

_UNITS = typer.Option(
    metavar="N",
    help="Units to order, up to 2,000. Default: the plan's, if whole and no more; else 100.",
)


@with_instance
@with_settings
def command(
    instance: Instance,
    locate: Locate,
    settings: Settings,
    units: Annotated[int | None, _UNITS] = None,
    as_json: AsJson = False,
) -> None:
    """Design the line, then order the units for the least overload. The limit covers both."""
    with watching() as (on_progress, should_stop):
        result = sequence(
            instance, settings, units=units, on_progress=on_progress, should_stop=should_stop
        )
        result = replace(result, design=explained(result.design, settings, locate, should_stop))
    print_remarks(result.design)
    launch = None
    if result.sequence:
        units_of = Counter(result.sequence)
        launch = launch_of(result.design, units_of, result.sequence, result.lower_bound)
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
    """The keys of `solve`. Those that the order has too are the order's; `design` has the rest."""
    design = result_as_json(result.design)
    return {
        "status": result.status,
        "overload": result.overload,
        "lower_bound": result.lower_bound,
        "seconds": round(result.seconds, 4),
        "sequence": result.sequence or None,
        "overload_by_station": result.overload_by_station or None,
        "relief_minutes_per_hour": launch and launch.minutes_per_hour(launch.best.total),
        "level_order_overload": launch and launch.orders["level"].total,
        "design": {key: design.pop(key) for key in ("status", "lower_bound", "gap", "seconds")},
        **design,
    }


def _print_launch(launch: Launch) -> None:
    runs = ((product, len(list(units))) for product, units in groupby(launch.best.order))
    order = ", ".join(f"{units} x {product}" if units > 1 else product for product, units in runs)
    print(f"\nOrder: {order}\n")
    print(findings.verdict(launch), findings.against_others(launch))
    print(f"{findings.status_label(launch)}. {findings.certainty(launch)}")
