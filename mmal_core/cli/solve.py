"""`mmal solve`: design the line."""

import json
from dataclasses import replace

import typer

from mmal_core.cli.inputs import Locate, with_instance
from mmal_core.cli.output import print_remarks, print_result, result_as_json
from mmal_core.cli.settings import AsJson, with_settings
from mmal_core.cli.watching import watching
from mmal_core.model.instance import Instance
from mmal_core.model.result import Result, ShouldStop
from mmal_core.model.settings import Settings
from mmal_core.solvers.dispatch import solve


@with_instance
@with_settings
def command(
    instance: Instance, locate: Locate, settings: Settings, as_json: AsJson = False
) -> None:
    """Assign tasks to stations. Ctrl+C stops early and keeps the best layout so far."""
    with watching() as (on_progress, should_stop):
        result = solve(instance, settings, on_progress=on_progress, should_stop=should_stop)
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
    """Where no layout exists, with the causes and their places in the files."""
    if result.status != "infeasible":
        return result
    from mmal_core.analysis.infeasibility.conflicts import diagnose

    causes = diagnose(result.instance, settings, should_stop)
    return replace(result, issues=locate((*result.issues, *causes)))
