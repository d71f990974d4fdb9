"""`mmal app`: start the dashboard."""

import os
import subprocess
import sys
from typing import Annotated

import typer

from mmal_core.resources import APP_SCRIPT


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
    arguments += ["--server.port", str(port)] if port else []
    if os.name == "posix":
        os.execv(sys.executable, arguments)  # Signals then reach the server itself.
    raise typer.Exit(subprocess.call(arguments))
