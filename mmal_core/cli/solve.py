"""`mmal solve`: design the line."""

import json
from dataclasses import replace
from typing import Annotated, Any

import typer

from mmal_core.cli.inputs import Locate, with_instance
from mmal_core.cli.output import print_result, result_as_json
from mmal_core.cli.watching import watching
from mmal_core.model.instance import Instance
from mmal_core.model.parts import Strategy
from mmal_core.model.settings import Annealing, Objective, Settings, SolverName
from mmal_core.solvers.dispatch import solve


def _annealing(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Annealing (isa and sa)")


@with_instance
def command(
    instance: Instance,
    locate: Locate,
    solver: Annotated[SolverName, typer.Option(help="The solver.")] = Settings.solver,
    strategy: Annotated[
        Strategy, typer.Option(help="Whether a task may be equipped at several stations.")
    ] = Settings.strategy,
    objective: Annotated[Objective, typer.Option(help="What to minimise.")] = Settings.objective,
    time_limit: Annotated[float, typer.Option(help="In seconds.")] = Settings.time_limit,
    work_limit: Annotated[
        float | None,
        typer.Option(help="In place of the time limit, for repeatable runs. 1 is about a second."),
    ] = None,
    seed: Annotated[int, typer.Option(help="The seed of random choices.")] = Settings.seed,
    threads: Annotated[int, typer.Option(help="Cores to use: 1 or 2.")] = Settings.threads,
    memory_limit_mb: Annotated[
        int, typer.Option(help="The most memory for a proof, in MB.")
    ] = Settings.memory_limit_mb,
    initial_temperature: Annotated[float, _annealing("T0.")] = Annealing.initial_temperature,
    final_temperature: Annotated[float, _annealing("Tf.")] = Annealing.final_temperature,
    cooling_rate: Annotated[float, _annealing("Between 0 and 1.")] = Annealing.cooling_rate,
    steps_per_temperature: Annotated[
        int | None, _annealing("Default: 5 * tasks * products.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Assign tasks to stations. Ctrl+C stops early and keeps the best layout so far."""
    settings = Settings(
        solver=solver,
        strategy=strategy,
        objective=objective,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
        threads=threads,
        memory_limit_mb=memory_limit_mb,
        annealing=Annealing(
            initial_temperature=initial_temperature,
            final_temperature=final_temperature,
            cooling_rate=cooling_rate,
            steps_per_temperature=steps_per_temperature,
        ),
    )
    with watching() as (on_progress, should_stop):
        result = solve(instance, settings, on_progress=on_progress, should_stop=should_stop)
        if result.status == "infeasible":
            from mmal_core.analysis.infeasibility.conflicts import diagnose

            issues = (*result.issues, *diagnose(instance, settings, should_stop))
            result = replace(result, issues=locate(issues))
    for remark in (*result.issues, *result.notes):
        typer.echo(remark, err=True)
    if as_json:
        print(json.dumps(result_as_json(result)))
    else:
        print_result(result)
    raise typer.Exit(0 if result.layout else 1)
