"""`mmal simulate`."""

import json
from typing import Annotated, Any

import typer

from mmal_core.cli.inputs import AsJson, Locate, with_instance, with_settings
from mmal_core.cli.output import print_remarks, print_result, result_as_json, watching
from mmal_core.cli.solve import explained
from mmal_core.findings import output as findings
from mmal_core.model.instance import Instance
from mmal_core.model.settings import Settings
from mmal_core.simulation import simulate as simulate_layout
from mmal_core.simulation.output import Output
from mmal_core.solvers.dispatch import solve
from mmal_core.wording import number

_PACED = typer.Option("--paced", help="Units move on at each takt, and relief workers catch up.")


@with_instance
@with_settings
def simulate(
    instance: Instance,
    locate: Locate,
    settings: Settings,
    paced: Annotated[bool, _PACED] = False,
    as_json: AsJson = False,
) -> None:
    """Design the line, then simulate what it really makes. The limit is for the design."""
    with watching() as (on_progress, should_stop):
        design = solve(instance, settings, on_progress=on_progress, should_stop=should_stop)
        design = explained(design, settings, locate, should_stop)
    with watching() as (on_progress, should_stop):  # A first Ctrl+C ends only the design.
        result = simulate_layout(
            design, settings, paced=paced, on_progress=on_progress, should_stop=should_stop
        )
    print_remarks(design)
    for remark in [*findings.remarks(result.output), findings.LEFT_OUT] if result.output else []:
        typer.echo(remark, err=True)
    if as_json:
        seconds = round(design.seconds + result.seconds, 4)
        print(json.dumps({**_as_json(result.output), **result_as_json(design), "seconds": seconds}))
    else:
        print_result(design)
        if result.output:
            _print_output(result.output)
    raise typer.Exit(0 if result.output else 1)


def _as_json(output: Output | None) -> dict[str, Any]:
    if output is None:
        return {"real_cycle_time": None, "confidence": None}
    parts = ("working", "waiting", "for_machines", "blocked", "starved", "relief", "overruns")
    shifts = ("planned", "mean", "least", "most")
    return {
        "real_cycle_time": output.real_cycle_time,
        "confidence": output.confidence,
        "paced": output.paced,
        "units_simulated": output.units,
        "units_per_shift": output.shifts and {key: getattr(output.shifts, key) for key in shifts},
        "bottleneck": output.bottleneck.number,
        "station_times": {
            here.number: {key: getattr(here, key) for key in parts} for here in output.stations
        },
        "relief_minutes_per_hour": findings.relief_minutes_per_hour(output),
        "assumed_variation": output.assumed,
    }


def _print_output(output: Output) -> None:
    from rich import box, console, table

    headings, rows = findings.station_time_table(output)
    shown = table.Table(box=box.SIMPLE_HEAD, pad_edge=False)
    for heading in headings:
        shown.add_column(heading, justify="right", overflow="fold")
    for row in rows:
        shown.add_row(*(cell if isinstance(cell, str) else number(cell) for cell in row))
    console.Console(markup=False, emoji=False, highlight=False).print(shown)
    sentences = findings.verdict(output), findings.bottleneck(output), findings.certainty(output)
    print(*filter(None, sentences), sep="\n")
