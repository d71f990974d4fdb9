"""`mmal app`: start the dashboard."""

import os
import subprocess
import sys
from typing import Annotated

import typer

from mmal_core.resources import APP_SCRIPT


def command(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Default: the first free one from 8501.")
    ] = None,
    host: Annotated[
        str, typer.Option(help="The address to listen on. 0.0.0.0 opens it to the network.")
    ] = "localhost",
) -> None:
    """Start the dashboard."""
    arguments = [sys.executable, "-m", "streamlit", "run", str(APP_SCRIPT)]
    arguments += ["--server.address", host, "--browser.gatherUsageStats", "false"]
    arguments += ["--server.port", str(port)] if port else []
    if os.name == "posix":
        os.execv(sys.executable, arguments)  # Signals then reach the server itself.
    raise typer.Exit(subprocess.call(arguments))
