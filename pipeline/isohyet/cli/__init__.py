"""The command line: arguments in, text out."""

import atexit
import gc
import io
import sys
from typing import Annotated

import typer

from isohyet.cli import language, log
from isohyet.cli.commands import (
    demo,
    fetch,
    flows,
    init,
    query,
    regional,
    run,
    satellite,
    server,
    severity,
    station,
)
from isohyet.cli.conventions import apply_conventions
from isohyet.cli.help import translated
from isohyet.core.errors import InputError
from isohyet.core.version import __version__

# New objects, then collections of each generation. Python's own are 700, 10 and 10.
_COLLECT_AFTER = (50_000, 2, 2)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)

for module in (demo, init, run, query, severity, satellite, station, regional, flows):
    app.command(module.__name__.rpartition(".")[2])(module.command)
app.add_typer(fetch.command, name="fetch")
app.add_typer(server.command, name="server")


@app.callback(invoke_without_command=True)
def _options(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Design-rainfall maps from a network of rain gauges."""
    if version:
        print(f"isohyet {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        print(context.get_help())


def _collect_less() -> None:
    """Spare a second of looking for garbage among the libraries' objects, which hold none."""
    gc.set_threshold(*_COLLECT_AFTER)
    atexit.register(gc.freeze)


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A fault in the input ends in one plain message and exit status 2."""
    if arguments is None:  # the process is ours
        _collect_less()
    for stream in (sys.stdout, sys.stderr):
        # An old code page must not stop a summary that holds "m³/s" or a gauge's name.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    if isinstance(sys.stdout, io.TextIOWrapper) and not sys.stdout.isatty():
        # Windows would write redirected JSON and CSV in its own code page.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    # On Windows, typer would expand a glob once; severity looks for new files at every round.
    expand_globs = "severity" not in sys.argv[1:2]
    words = sys.argv[1:] if arguments is None else arguments
    choice, root = language.choose(words), typer.main.get_command(app)
    apply_conventions(root, choice, for_programs="--json" in words)
    try:
        with language.speaking(choice), translated(root, choice.language), log.to_standard_error():
            root(arguments, prog_name="isohyet", windows_expand_args=expand_globs)
    except InputError as error:
        print(f"error: {error.text(choice.language)}", file=sys.stderr)
        sys.exit(2)
