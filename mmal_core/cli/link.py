"""`mmal link` prints a link to a line's comparison, and `mmal unlink` deletes a stored one."""

from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Annotated

import typer

from mmal_core import config
from mmal_core.cli.inputs import Locate, with_instance
from mmal_core.cli.output import watching
from mmal_core.errors import refusal
from mmal_core.model.instance import Instance
from mmal_core.model.settings import Objective, Settings, SolverName
from mmal_core.workspace.value import Workspace


@with_instance
def link(
    instance: Instance,
    locate: Locate,
    base_url: Annotated[
        str | None,
        typer.Option(help="The dashboard's address. Default: MMAL_BASE_URL, else localhost:8501."),
    ] = None,
    solver: Annotated[SolverName, typer.Option(help="The solver.")] = Settings.solver,
    objective: Annotated[Objective, typer.Option(help="What to minimise.")] = Settings.objective,
    time_limit: Annotated[
        float, typer.Option(help="Seconds for each strategy.")
    ] = Settings.time_limit,
    seed: Annotated[int, typer.Option(help="The seed of random choices.")] = Settings.seed,
) -> None:
    """Solve with and without parallel tasks, and print a link to the comparison."""
    from mmal_core.analysis.comparison import compare
    from mmal_core.workspace.actions import workspace_of

    base = config.checked_base_url(base_url, "--base-url") if base_url else config.base_url()
    settings = Settings(solver=solver, objective=objective, time_limit=time_limit, seed=seed)
    with watching() as (on_progress, should_stop):
        comparison = compare(instance, settings, on_progress=on_progress, should_stop=should_stop)
        parallel = comparison.parallel
        if parallel.status == "infeasible":
            from mmal_core.analysis.infeasibility import diagnose

            found = diagnose(instance, settings, should_stop)
            parallel = replace(parallel, issues=(*parallel.issues, *found))
    workspace = workspace_of(instance, settings, comparison.non_parallel, parallel)
    print(_link(workspace, base or "http://localhost:8501"))
    if parallel.layout is None:
        _say("No layout was found, so the link holds only the data and settings.")
        for issue in locate(parallel.issues):
            _say(str(issue))
        raise typer.Exit(1)


def _link(workspace: Workspace, base_url: str) -> str:
    from mmal_core.scenarios.database import StoreError
    from mmal_core.scenarios.keys import command_line_key
    from mmal_core.scenarios.links import is_local, stored_id
    from mmal_core.scenarios.store import configured_store
    from mmal_core.workspace.storing import link_with_data_inside, stored_link_to

    page = f"{base_url}/compare"
    if (url := link_with_data_inside(workspace, page)) is None:
        try:
            url = stored_link_to(workspace, page, configured_store(), command_line_key())
        except StoreError as error:
            raise refusal(str(error), _rescue(workspace)) from error
        store = "the database at MMAL_DATABASE_URL" if config.database_url() else None
        _say(
            f"The scenario is too large for a link, so it is stored in "
            f"{store or config.data_folder()}. Anyone with the link can open it, on a dashboard "
            f"that uses that store. To delete it: mmal unlink {stored_id(url)}"
        )
    else:
        _say("The data is inside the link. Anyone who gets it can open it, on any MMAL.")
    if is_local(base_url):
        _say("The link points at localhost, so it works only where a dashboard runs locally.")
    return url


def _rescue(workspace: Workspace) -> str:
    """Save the solved scenario under a free name, and say what became of it."""
    from mmal_core.scenarios.files import FILE_SUFFIX
    from mmal_core.workspace.storing import to_bytes

    paths = (Path(f"scenario-{number}{FILE_SUFFIX}") for number in count(1))
    path = next(path for path in paths if not path.exists())
    try:
        path.write_bytes(to_bytes(workspace))
    except OSError as error:
        return f"It could not be saved as {path} either: {error.strerror}."
    return f"The scenario is saved as {path} instead, which uploads on the Data page."


def _say(text: str) -> None:
    typer.echo(text, err=True)


def unlink(link: Annotated[str, typer.Argument(help="The link, or the id at its end.")]) -> None:
    """Delete a scenario that `mmal link` stored, so that its link opens nothing."""
    from mmal_core.scenarios.keys import command_line_key
    from mmal_core.scenarios.links import stored_id
    from mmal_core.scenarios.store import configured_store

    id_ = stored_id(link)
    if not configured_store().delete(command_line_key(), id_):
        raise refusal(
            "The store has no such link that `mmal link` made for this user.",
            "Check the link. One from the dashboard is deleted there, in the Share dialog.",
        )
    print("Deleted.")
