"""The options that say how to read a file, declared once for every command that reads records."""

import inspect
import re
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any, Literal, get_args

from isohyet.cli.options import INPUT, option
from isohyet.core.errors import InputError

if TYPE_CHECKING:
    from isohyet.config.gauges import GaugeSettings

FormatOption = Annotated[
    str | None,
    option(
        "The agency's format, as in gauges.format. Default: recognised by content.",
        INPUT,
        "--format",
        metavar="NAME",
    ),
]
WaterYearStart = Annotated[
    int | None,
    option(
        "The month (1 to 12) in which the water year starts. Default: the driest.",
        INPUT,
        metavar="MONTH",
    ),
]


@dataclass(frozen=True)
class ReadingOptions:
    """Each field is the option of the same name."""

    column: Annotated[
        str | None,
        option(
            "The header of the column of values, if it is not recognised.", INPUT, metavar="NAME"
        ),
    ] = None
    columns: Annotated[
        list[str] | None,
        option(
            "Other headers, such as date=when. The keys are those of gauges.columns.",
            INPUT,
            metavar="KEY=NAME",
        ),
    ] = None
    variable: Annotated[
        str | None,
        option(
            "Read only this variable, if a column names each row's variable.", INPUT, metavar="NAME"
        ),
    ] = None
    units: Annotated[
        Literal["mm", "tenths_mm", "cm", "inches", "m3/s", "l/s", "cfs"] | None,
        option(
            "The unit of the values: mm, tenths_mm, cm, inches, m3/s, l/s or cfs.",
            INPUT,
            metavar="UNIT",
        ),
    ] = None
    missing: Annotated[
        list[str] | None,
        option("Another code for a missing value. May be repeated.", INPUT, metavar="CODE"),
    ] = None
    decimal: Annotated[
        Literal[".", ","] | None, option("The decimal mark, if the file does not show it.", INPUT)
    ] = None
    date_order: Annotated[
        Literal["day_first", "month_first"] | None,
        option("How to read 03/04/1986, if the file does not show it.", INPUT),
    ] = None

    def given(
        self, format: str | None = None, water_year_start: int | None = None
    ) -> dict[str, Any]:
        """Those that were given, with two that only some commands have, as [gauges] holds them."""
        from isohyet.config.gauges import ColumnNames, FormatName

        if format not in (None, *get_args(FormatName)):
            raise InputError(
                "formats.unknown", format=format, known=", ".join(get_args(FormatName))
            )
        if water_year_start not in (None, *range(1, 13)):
            raise InputError("options.bad_month", month=water_year_start)
        names = {"depth": self.column} if self.column else {}
        for text in self.columns or ():
            for pair in re.split(r",\s*(?=\w+=)", text):
                key, _, header = (part.strip() for part in pair.partition("="))
                if key not in ColumnNames.model_fields or not header:
                    keys = ", ".join(ColumnNames.model_fields)
                    raise InputError("options.columns", text=pair, keys=keys)
                names[key] = header
        given = asdict(self) | {"column": None, "columns": names}
        given |= {"format": format, "water_year_start": water_year_start}
        return {key: value for key, value in given.items() if value not in (None, {}, [])}

    def settings(
        self, format: str | None = None, water_year_start: int | None = None
    ) -> "GaugeSettings":
        """The same, for a command that has no config."""
        from isohyet.config.gauges import ColumnNames, GaugeSettings

        given = self.given(format, water_year_start)
        given["columns"] = ColumnNames(**given.get("columns", {}))
        return GaugeSettings.model_construct(**given)


NONE_GIVEN = ReadingOptions()


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of ``ReadingOptions`` in place of a command's parameter ``reading``."""
    shared = inspect.signature(ReadingOptions).parameters
    parameters = [
        parameter
        for name, own in inspect.signature(command).parameters.items()
        for parameter in (shared.values() if name == "reading" else [own])
    ]

    def expanded(**given: Any) -> None:
        reading = ReadingOptions(**{name: given.pop(name) for name in shared})
        command(reading=reading, **given)

    expanded.__doc__ = command.__doc__
    expanded.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    vars(expanded)["__signature__"] = inspect.Signature(parameters)
    return expanded
