"""``isohyet init``: a config from what the records show."""

from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from isohyet.cli import options
from isohyet.cli.boundary import LayerOption, WhereOption, filter_of, quoted
from isohyet.cli.reading_options import (
    NONE_GIVEN,
    FormatOption,
    ReadingOptions,
    with_reading_options,
)
from isohyet.core.errors import InputError
from isohyet.core.messages import Language, message


@with_reading_options
def command(
    records: Annotated[
        list[Path],
        typer.Argument(metavar="RECORDS...", help="Files, folders, globs or archives of rain."),
    ],
    place: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help='The region, as "Córdoba, Argentina". May be repeated.'),
    ] = None,
    boundary: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Polygons of the region.")
    ] = None,
    where: WhereOption = None,
    layer: LayerOption = None,
    stations: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The gauges' positions.")
    ] = None,
    dem: Annotated[
        Path | None, typer.Option(metavar="FILE", help="The digital elevation model (DEM).")
    ] = None,
    format: FormatOption = None,
    reading: ReadingOptions = NONE_GIVEN,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="The config to write. Default: <records>.toml."),
    ] = None,
    language: Annotated[
        Language, typer.Option(help="The language of the maps and the comments.")
    ] = "en",
    force: Annotated[bool, typer.Option("--force", help="Replace an existing config.")] = False,
) -> None:
    """Look at the records, and write a config for `isohyet run`.

    A station list, boundary or DEM that lies in the records' folder is found there.
    """
    from isohyet.apps.init.proposal import GivenFiles, default_name, propose
    from isohyet.apps.init.text import config_text
    from isohyet.cli.progress import TerminalObserver
    from isohyet.render.labels import printable

    out = out or Path(f"{default_name(records[0])}.toml")
    if out.suffix.lower() != ".toml":
        raise InputError("init.not_toml", file=out)
    if out.exists() and not force:
        raise InputError("init.exists", file=out)
    given = reading.given(format)
    inputs = GivenFiles(
        records, stations, boundary, layer, filter_of(where), dem, given, place or []
    )
    with closing(TerminalObserver()) as observer:
        proposal = propose(inputs, out, language, observer.progress)
    try:
        out.parent.mkdir(parents=True, exist_ok=True)
        out.write_text(config_text(proposal, language), encoding="utf-8", errors="replace")
    except OSError as error:
        raise InputError("reading.unwritable", file=out, cause=error.strerror) from error
    run = quoted("isohyet", "run", out)
    if proposal.fault:
        raise InputError("init.unsettled", fault=proposal.fault, file=out, command=run)
    options.warn(proposal.warnings)
    for line in proposal.summary:
        print(printable(line.text(language)))
    print(message("init.wrote", file=out, command=run).text(language))
