"""``isohyet run``: from configs to studies."""

import logging
import sys
from contextlib import closing
from pathlib import Path
from typing import Annotated

import typer

from isohyet.cli.language import choice, stated_in

_log = logging.getLogger(__name__)


def command(
    configs: Annotated[
        list[Path], typer.Argument(metavar="CONFIG...", help="One TOML file for each region.")
    ],
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR",
            help="The study's folder, or the parent of several. Default: outputs/<config>.",
        ),
    ] = None,
    until: Annotated[
        str | None,
        typer.Option(
            metavar="STAGE",
            help="Stop after this stage: ingest, local, screen, variogram, krige or validate.",
        ),
    ] = None,
    force: Annotated[
        bool, typer.Option("--force", help="Rerun stages that are up to date.")
    ] = False,
    jobs: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Cores to use. Default: all, up to 8.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this dask scheduler.")
    ] = None,
) -> None:
    """Map each config's region. Stages that are up to date are not run again."""
    from isohyet.cli.progress import TerminalObserver
    from isohyet.stages.runner.regions import Failure, run_regions

    # The environment gives a language only to a config that states none.
    asked, statuses = choice(), []
    languages = [asked.option or stated_in(config) or asked.variable for config in configs]
    with closing(TerminalObserver()) as observer:
        results = run_regions(
            configs,
            out,
            languages=languages,
            until=until,
            force=force,
            jobs=jobs,
            scheduler=scheduler,
            observer=observer,
        )
        for index, result in enumerate(results):
            observer.close()
            heading = f"{configs[index]}: " if len(configs) > 1 else ""
            if isinstance(result, Failure):
                names_config = str(result.file) == str(configs[index])
                print(f"error: {'' if names_config else heading}{result.text}", file=sys.stderr)
                statuses.append(result.status)
                continue
            for warning in result.warnings:
                _log.warning("%s%s", heading, warning)
            if heading:
                print(heading.strip())
            print(*result.summary, sep="\n", flush=True)
    if statuses:
        raise typer.Exit(min(statuses))
