"""Settings of short durations."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import Field, field_validator, model_validator

from isohyet.config.gauges import Choice
from isohyet.config.section import InputPath, OneOrMore, Section, in_order
from isohyet.core.errors import InputError

Minutes = Annotated[int, Field(ge=5, le=1440)]
RatioSet = Literal["catalini", "cetesb", "temez"]

WHOLE_RANGE_MIN = (5, 10, 15, 30, 60, 120, 180, 360, 720)
_OF_DIT = {"transposition", "zones", "join_min", "exponent", "fit_durations_min", "min_recorders"}
_OF_RATIOS = {"ratios", "temez_index", "durations_min"}


class StormSettings(Section):
    """Durations under a day, from recorders or from borrowed ratios."""

    recorders: OneOrMore[InputPath] = ()
    """Files, folders or globs of annual maxima by duration, sub-daily series, or parameters of the
    duration-intensity-return period (DIT) model."""
    ratios: Annotated[RatioSet | InputPath | None, Field(union_mode="left_to_right")] = None
    """With no recorders, ratios to the 24-hour depth that are borrowed: `catalini` (Argentina),
    `cetesb` (Brazil), `temez` (Spain), or your own table with `duration_min` and `ratio`."""
    temez_index: float = Field(default=10, ge=2, le=14)
    """For `temez`: the hourly intensity over the daily one, I1/Id. It is 8 to 12 in Spain."""
    model: Literal["gev", "dit"] | None = None
    """By default `gev` under `lmoments`, where every recorder gives maxima and no setting of DIT
    (`transposition` to `fit_durations_min`, or `min_recorders`) is changed; otherwise `dit`."""
    durations_min: OneOrMore[Minutes] = Field(default=(60, 180, 360), min_length=1)
    """The durations that are mapped, from 5 to 1440 minutes. With a published set of `ratios` the
    default is 5, 10, 15, 30, 60, 120, 180, 360 and 720."""
    transposition: Literal["kriging", "zones"] = "kriging"
    """How a cell gets its parameters: kriged from all the recorders, or from its zone's one."""
    zones: InputPath | None = None
    """Polygons, each served by the recorder inside it; by default the nearest recorder serves."""
    join_min: int = Field(default=360, ge=60, le=720)
    """DIT holds up to this duration. From there a straight line on log-log paper leads to the
    depth in any 24 hours."""
    exponent: Literal["fit"] | float = 5 / 3
    """The power of ln(duration). `fit` finds the one that suits all the recorders best."""
    fit_durations_min: OneOrMore[Annotated[float, Field(ge=1, le=1440)]] | None = None
    """The recorded durations that DIT is fitted to; by default those from 5 minutes to the first
    that reaches `join_min`."""
    min_years: int = Field(default=8, ge=5)
    """Shortest record of a duration that is fitted."""
    min_recorders: int = Field(default=10, ge=5)
    """Minimum number of recorder sites for kriging DIT. With fewer, their mean is used
    everywhere."""
    reach_km: float = Field(default=1000, gt=0, le=5000)
    """A recorder farther from the region is excluded."""
    keep: OneOrMore[Choice] = ()
    """Recorders or years that are not to be set aside as extremes, written as `quality.keep`."""
    exclude: OneOrMore[Choice] = ()
    """Recorders or years to leave out, besides those of `quality.exclude`."""

    _in_order = field_validator("durations_min")(in_order)

    @field_validator("exponent", mode="before")
    @classmethod
    def _known_exponent(cls, exponent: object) -> object:
        if exponent == "fit" or (isinstance(exponent, int | float) and 1 <= exponent <= 3):
            return exponent
        raise InputError("config.exponent")

    @field_validator("keep", "exclude")
    @classmethod
    def _no_dates(cls, choices: tuple[Choice, ...]) -> tuple[Choice, ...]:
        if any(choice.date for choice in choices):
            raise InputError("config.recorder_date")
        return choices

    @model_validator(mode="before")
    @classmethod
    def _set_or_file(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not isinstance(ratios := given.get("ratios"), str):
            return given
        if (name := ratios.strip().lower().replace("é", "e")) in get_args(RatioSet):
            return {"durations_min": WHOLE_RANGE_MIN} | given | {"ratios": name}
        if not any(mark in ratios for mark in "./\\"):
            raise InputError("storms.unknown_ratios", name=ratios)
        return given

    @model_validator(mode="after")
    def _has_one_source(self) -> Self:
        changed = self._changed()
        if self.recorders and self.ratios:
            raise InputError("storms.recorders_and_ratios")
        if not (self.recorders or self.ratios) and (
            changed or "durations_min" in self.model_fields_set
        ):
            raise InputError("config.no_recorders")
        unused = changed - _OF_RATIOS if not self.has_recorders else set()
        unused |= {"temez_index"} & changed if self.ratios != "temez" else set()
        unused |= {"transposition", "zones"} & changed if self.model == "gev" else set()
        if unused:
            raise InputError("storms.unused_settings", names=", ".join(sorted(unused)))
        return self

    @property
    def has_recorders(self) -> bool:
        """The user's own, or those of the thesis."""
        return bool(self.recorders) or self.ratios == "catalini"

    @property
    def files(self) -> tuple[Path, ...]:
        """The recorders' files or globs, or the user's table of ratios."""
        return (self.ratios,) if isinstance(self.ratios, Path) else self.recorders

    @property
    def asks_for_dit(self) -> bool:
        return self.model == "dit" or bool(self._changed() & _OF_DIT)

    def _changed(self) -> set[str]:
        return {name for name, value in self if value != type(self).model_fields[name].default}
