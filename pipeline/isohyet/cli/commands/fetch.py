"""``isohyet fetch``: download public records."""

import logging
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from isohyet.cli.boundary import LayerOption, WhereOption, filter_of, quoted
from isohyet.cli.language import say
from isohyet.core.errors import InputError
from isohyet.core.messages import some

_log = logging.getLogger(__name__)

GHCN_URL = "https://www.ncei.noaa.gov/pub/data/ghcn/daily"

command = typer.Typer(help="Download public records of daily rain.", no_args_is_help=True)


@command.command()
def ghcn(
    boundary: Annotated[Path, typer.Option(metavar="FILE", help="Polygons of the region.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Where the records go.")] = Path(
        "data/ghcn"
    ),
    where: WhereOption = None,
    layer: LayerOption = None,
    margin_km: Annotated[
        float,
        typer.Option(metavar="KM", min=0, help="Also take gauges this far outside the boundary."),
    ] = 50,
    min_years: Annotated[
        int,
        typer.Option(
            metavar="YEARS", min=1, help="Take only gauges whose records span this many years."
        ),
    ] = 8,
    url: Annotated[str, typer.Option(help="The archive, or a mirror of it.")] = GHCN_URL,
    timeout_s: Annotated[
        float,
        typer.Option(
            metavar="SECONDS", min=0.01, max=3600, help="How long to wait on a silent server."
        ),
    ] = 60,
    force: Annotated[
        bool, typer.Option("--force", help="Download again what is already there.")
    ] = False,
) -> None:
    """Download NOAA's GHCN-Daily gauges in and around a boundary. Run it again to resume."""
    from isohyet.apps.fetch.ghcn import GhcnRequest, fetch
    from isohyet.cli.progress import TerminalObserver
    from isohyet.region.boundary import read_boundary

    if not url.startswith(("https://", "http://")):
        raise InputError("fetch.bad_url", url=url)
    shape = read_boundary(boundary, filter_of(where), layer)
    request = GhcnRequest(url.rstrip("/"), margin_km, min_years, timeout_s, force)
    _log.info(say("progress.fetching", url=request.url))
    with closing(TerminalObserver()) as observer:
        gauges = fetch(shape, out, request, lambda *count: observer.progress("gauges", *count))
    if gauges.absent:
        _log.warning(say("progress.absent", count=len(gauges.absent), gauges=some(gauges.absent)))
    print(say("progress.fetched", count=len(gauges.fetched), folder=out, cached=len(gauges.cached)))
    choice = [part for entry in where or () for part in ("--where", entry)]
    choice += ["--layer", layer] if layer else []
    following = quoted("isohyet", "init", out, "--boundary", boundary, *choice)
    print(say("progress.next", command=following))
