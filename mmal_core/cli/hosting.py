"""The commands for whoever hosts the dashboard: `mmal app` and `mmal store`."""

import os
import subprocess
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from mmal_core import config
from mmal_core.errors import refusal
from mmal_core.resources import APP_SCRIPT
from mmal_core.wording import count

if TYPE_CHECKING:
    from mmal_core.scenarios.upkeep import Usage

_MOST_OWNERS = 10


def app(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(
            help="The address to listen on. 0.0.0.0 opens it to the network. "
            "Default: STREAMLIT_SERVER_ADDRESS, else localhost."
        ),
    ] = None,
) -> None:
    """Start the dashboard."""
    host = host or os.environ.get("STREAMLIT_SERVER_ADDRESS", "").strip() or "localhost"
    # With -P, no file in the current folder can stand in for a module.
    arguments = [sys.executable, "-P", "-m", "streamlit", "run", str(APP_SCRIPT)]
    arguments += ["--server.address", host, "--browser.gatherUsageStats", "false"]
    if port:
        arguments += ["--server.port", str(port)]
    if os.name == "posix":
        os.execv(sys.executable, arguments)  # Signals then reach the server itself.
    raise typer.Exit(subprocess.call(arguments))


def store(
    kind: Annotated[
        Literal["shared", "named", "working"] | None,
        typer.Option(help="Only links, named scenarios, or tabs' working copies."),
    ] = None,
    owner: Annotated[str | None, typer.Option(help="Only this owner's, as listed.")] = None,
    link: Annotated[str | None, typer.Option(help="Only this link, or the id at its end.")] = None,
    unused_days: Annotated[
        int | None, typer.Option(min=1, help="Only what nobody has used for this many days.")
    ] = None,
    prune: Annotated[
        bool, typer.Option("--prune", help="Delete what is chosen, or else what has expired.")
    ] = False,
    backup: Annotated[
        Path | None, typer.Option(help="Copy the whole store to this file. Safe while serving.")
    ] = None,
    restore: Annotated[
        Path | None,
        typer.Option(help="Bring back what the store lacks from this backup. Safe while serving."),
    ] = None,
) -> None:
    """Show what the scenario store holds, prune it, back it up or restore it."""
    from mmal_core.scenarios import backups, upkeep
    from mmal_core.scenarios.links import stored_id
    from mmal_core.scenarios.store import configured_store

    is_chosen = (owner, link, unused_days) != (None, None, None)
    if (backup and restore) or ((backup or restore) and (is_chosen or kind or prune)):
        raise refusal("--backup and --restore are for the whole store.", "Give no other option.")
    if restore:
        _restore(restore)
        return
    if not config.database_url() and not config.store_file().exists():
        fix = "Run this as the dashboard's user, with its MMAL_DATA_DIR or MMAL_DATABASE_URL."
        raise refusal(f"There is no store at {config.store_file()}.", fix)
    store = configured_store()
    if backup:
        copied = backups.back_up(store.database, backup)
        print(f"Backed up {count(copied, 'saved item')} to {backup}.")
        return
    id_ = None if link is None else stored_id(link)
    selection = upkeep.Selection(kind, owner, id_, unused_days, expired=prune and not is_chosen)
    if prune:
        what = "saved item" if is_chosen else "expired item"
        print(f"Deleted {count(upkeep.prune(store, selection), what)}.")
        return
    if not (owners := upkeep.by_owner(store, selection)):
        print("Nothing matches." if is_chosen or kind else "The store is empty.")
        return
    _print_table("Kind", upkeep.by_kind(store, selection))
    _print_table("Owner", owners[:_MOST_OWNERS])
    more = "Add --prune to delete all this." if is_chosen else "The largest are listed first."
    print(f"{count(len(owners), 'owner')} in all. {more}")


def _restore(backup: Path) -> None:
    from mmal_core.scenarios import backups
    from mmal_core.scenarios.store import configured_store

    database = configured_store().database
    done = backups.restore(database, backup)
    if done.set_aside:
        print(f"The store was damaged. It has been moved to {done.set_aside}.")
    print(
        f"Restored {done.brought_back:,} of the backup's {count(done.in_backup, 'saved item')} "
        f"to {database.file or 'the database'}, which already had any others."
    )


def _print_table(heading: str, rows: "list[Usage]") -> None:
    print(f"{heading:<12} {'Items':>8} {'MB':>9} {'Days unused':>12}")
    for row in rows:
        print(f"{row.name:<12} {row.entries:>8,} {row.size / 1e6:>9,.2f} {row.idle_days:>12,}")
    print()
