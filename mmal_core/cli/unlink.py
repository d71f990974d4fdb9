"""`mmal unlink`: delete a scenario that `mmal link` stored."""

from typing import Annotated

import typer

from mmal_core.errors import refusal


def command(link: Annotated[str, typer.Argument(help="The link, or the id at its end.")]) -> None:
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
