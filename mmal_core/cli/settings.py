"""The flags that every command which solves a line shares."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

from mmal_core.model.parts import Strategy
from mmal_core.model.settings import Annealing, Objective, Settings, SolverName

AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]


def _annealing(text: str) -> Any:
    return typer.Option(help=text, rich_help_panel="Annealing (isa and sa)")


def _settings(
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
) -> Settings:
    return Settings(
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


def with_settings(command: Callable[..., Any]) -> Callable[..., Any]:
    """Give `command(instance, settings, ...)` a flag for each setting."""
    flags = inspect.signature(_settings).parameters
    own = [p for p in inspect.signature(command).parameters.values() if p.name != "settings"]

    def run(*arguments: Any, **given: Any) -> Any:
        settings = _settings(**{name: given.pop(name) for name in flags})
        return command(*arguments, settings=settings, **given)

    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in (*flags.values(), *own)]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__name__, run.__doc__ = command.__name__, command.__doc__
    return run
