"""The `mmal` command. Exit codes: 0 done, 1 no layout, 2 bad input."""

import io
import json
import sys

import typer

from mmal_core.cli import experiment, hosting, link, simulate, solve
from mmal_core.cli.output import issue_as_json, print_issues
from mmal_core.errors import InputError

_commands = typer.Typer(
    help="Design mixed-model assembly lines, and see what parallel tasks save.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
for _command in (
    hosting.app,
    solve.check,
    solve.solve,
    solve.sequence,
    simulate.simulate,
    link.link,
    link.unlink,
    hosting.store,
    experiment.experiment,
):
    _commands.command()(_command)


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # Names may not fit the console's code.
    try:
        _commands(arguments, prog_name="mmal")
    except InputError as error:
        print_issues(error.issues)
        if "--json" in arguments:
            print(json.dumps({"errors": [issue_as_json(issue) for issue in error.issues]}))
        sys.exit(2)
