"""``isohyet server``: the hazard server, for civil defence and the public."""

import getpass
import secrets
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Literal

import typer

from isohyet.cli.language import say
from isohyet.core.errors import InputError
from isohyet.core.messages import Language

command = typer.Typer(no_args_is_help=True, help="Serve live levels, alerts and reports.")

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="The server's folder.")]
Host = Annotated[str, typer.Option(help="The address to listen on.")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="The port; 0 takes any that is free.")]


def _need_extra() -> None:
    if not all(map(find_spec, ("django", "waitress", "psycopg"))):
        raise InputError("server.needs_extra")


def _open(folder: Path) -> None:
    _need_extra()
    from isohyet.server.folder import open_folder

    open_folder(folder)


@command.command()
def init(
    folder: Folder,
    study: Annotated[Path, typer.Option(metavar="DIR", help="A study, for the thresholds.")],
    stations: Annotated[
        Path,
        typer.Option(
            metavar="FILE",
            help="The stations: station_id, lon, lat, and any thresholds of your own.",
        ),
    ],
    basins: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Polygons with yellow_mm, orange_mm and red_mm."),
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE", help="The time zone of the pages, and of times with no offset."
        ),
    ] = None,
    language: Annotated[
        Language | None, typer.Option(help="The language. Default: the study's.")
    ] = None,
    database: Annotated[
        str | None,
        typer.Option(
            metavar="URL", help="A PostgreSQL database's address. Default: SQLite, in DIR."
        ),
    ] = None,
) -> None:
    """Start a server's folder, or bring its stations and basins up to date."""
    _need_extra()
    from isohyet.server.creation import init_server

    given = {"timezone": timezone, "language": language, "database": database}
    counts = init_server(folder, study, stations, basins, **given)
    print(say("server.ready", folder=folder, stations=counts[0], basins=counts[1]))


@command.command()
def token(
    folder: Folder, name: Annotated[str, typer.Argument(metavar="NAME", help="The logger's name.")]
) -> None:
    """Print a new token for a logger. It replaces any earlier one of that name."""
    _open(folder)
    from isohyet.server.registry import issue_token

    print(issue_token(name))


@command.command()
def user(
    folder: Folder,
    name: Annotated[str, typer.Argument(metavar="NAME", help="The name to log in with.")],
    role: Annotated[
        Literal["operator", "supervisor", "administrator"], typer.Option(help="The user's role.")
    ],
) -> None:
    """Add a user, or reset one. The password is typed or piped in; if blank, one is generated."""
    _open(folder)
    from isohyet.server.models.access import Role
    from isohyet.server.registry import set_account

    if sys.stdin.isatty():
        typed = getpass.getpass(say("server.ask_password"))
        if typed and typed != getpass.getpass(say("server.ask_again")):
            raise InputError("server.passwords_differ")
    else:
        typed = sys.stdin.readline().rstrip("\r\n")
    password = typed or secrets.token_urlsafe(12)
    set_account(name, Role[role.upper()], password)
    saved = say("server.user_saved", name=name)
    print(saved if typed else say("server.user_password", name=name, password=password))


@command.command()
def run(folder: Folder, host: Host = "127.0.0.1", port: Port = 8000) -> None:
    """Take readings, serve the pages and send alerts, until Ctrl-C."""
    _open(folder)
    from isohyet.server.service import serve

    serve(host, port)


@command.command()
def backup(
    folder: Folder,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The copy, which must be new.")],
) -> None:
    """Copy the SQLite database, even while the server runs."""
    _open(folder)
    from isohyet.server.folder import copy_database

    copy_database(file)


@command.command()
def demo(
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="A new folder. Default: a temporary one.")
    ] = None,
    host: Host = "127.0.0.1",
    port: Port = 8000,
    language: Annotated[
        Language, typer.Option(help="The language of the reports and alerts.")
    ] = "en",
    speed: Annotated[
        float, typer.Option(min=1, max=3600, help="Simulated seconds in each real one.")
    ] = 120,
) -> None:
    """Serve a simulated network in the hills of Córdoba, and replay a storm over it."""
    _need_extra()
    from isohyet.server.demo.launch import run_demo

    run_demo(folder, host, port, language, speed)
