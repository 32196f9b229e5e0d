"""``isohyet satellite``: how a satellite product's extremes compare with real gauges'."""

from pathlib import Path
from typing import Annotated

import typer

from isohyet.cli import options
from isohyet.core.messages import Language


def command(
    config_file: Annotated[
        Path,
        typer.Argument(
            metavar="CONFIG", help="The config that names the gauges and the distribution."
        ),
    ],
    grids: Annotated[
        list[Path],
        typer.Argument(
            metavar="GRID...",
            help="Daily NetCDF or GeoTIFF grids, or tables of series at the gauges.",
        ),
    ],
    column: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The column or variable of rain, if there are several."),
    ] = None,
    out: options.OutFolder = None,
    json: options.Json = False,
    csv_style: options.CsvStyleOption = "standard",
    language: Annotated[
        Language | None, options.option("The language. Default: the config's.", options.OUTPUT)
    ] = None,
) -> None:
    """Compare the design depths of satellite pixels with those of the gauges in them."""
    from isohyet.apps.satellite.comparison import compare
    from isohyet.apps.satellite.report import comparison_report
    from isohyet.config.load import load_config
    from isohyet.render.report.terminal import as_text
    from isohyet.render.results import as_json, save_results

    config = load_config(config_file)
    language = language or config.language
    result = compare(config, [path.absolute() for path in grids], column)
    if out is not None:
        save_results(
            out,
            result,
            result.tables(),
            (config_file, *config.gauges.records, *grids),
            language,
            csv_style,
        )
    options.warn(result.warnings)
    text = as_json(result, language) if json else as_text(comparison_report(result), language)
    print(text, end="")
