"""What a study's rasters are called and what each one holds."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from isohyet.core.durations import ANY_24_HOURS, ONE_DAY, Duration
from isohyet.core.units import DAY_MIN

COMPANIONS = ("sd", "lower", "upper")
"""Suffixes of the standard error and the 90 % limits that go with each depth layer."""

LIMIT_Z = 1.6448536269514722
"""The 95th percentile of the standard normal, which sets the 90 % limits."""

FAR_FROM_GAUGES = 1
ABOVE_GAUGES = 2
TREND_HELD = 4  # set only where neither of the others is
"""Bits of the ``reliability`` layer; 0 means no warning."""


@dataclass(frozen=True)
class Layer:
    """One map: ``rasters/<name>.tif``, and its companions if it is a depth.

    Parameters
    ----------
    duration, return_period
        What a depth is for; None where they do not apply.

    Examples
    --------
    >>> isohyet.open_study("outputs/demo").layers[0].raster("upper")
    'rasters/rain_1d_T2_upper.tif'
    """

    name: str
    kind: Literal["rain", "pmp", "ratio", "parameter", "reliability"]
    unit: str
    description: str
    duration: Duration | None = None
    return_period: float | None = None

    def __post_init__(self) -> None:
        if self.duration is not None:  # a manifest gives its name
            object.__setattr__(self, "duration", Duration(self.duration))

    @property
    def has_limits(self) -> bool:
        return self.kind in ("rain", "pmp")

    @property
    def parts(self) -> tuple[str | None, ...]:
        """None for the layer's own raster, and then its companions."""
        return (None, *COMPANIONS) if self.has_limits else (None,)

    @property
    def is_subdaily(self) -> bool:
        return self.duration is not None and self.duration < ONE_DAY

    def raster(self, companion: str | None = None) -> str:
        """The path of the layer, or of one of its companions, inside a study."""
        return f"rasters/{self.name}{f'_{companion}' if companion else ''}.tif"


def rain_layer(duration: Duration, return_period: float) -> Layer:
    """The design depth for a duration and a return period in years."""
    years = int(return_period) if return_period == int(return_period) else return_period
    description = f"Rain depth, duration {duration}, return period {years} years"
    return Layer(f"rain_{duration}_T{years}", "rain", "mm", description, duration, years)


def headline_layer(layers: Iterable[Layer]) -> Layer:
    """The layer to show first: one-day rain, for the return period nearest 100 years."""
    daily = [layer for layer in layers if layer.kind == "rain" and layer.duration == ONE_DAY]
    return min(daily, key=lambda layer: abs((layer.return_period or 0) - 100))


def pmp_layer(duration: Duration) -> Layer:
    """The PMP by the chosen factor, for whole observation days or as many sliding hours."""
    days = duration.minutes / DAY_MIN
    counted = "one observation day" if days == 1 else f"{days:g} observation days"
    length = f"any {24 * days:g} hours" if duration.is_sliding else counted
    return Layer(
        f"pmp_{duration}", "pmp", "mm", f"Probable maximum precipitation, {length}", duration
    )


def zones_layer(duration: Duration, return_period: float) -> Layer:
    """DIT's depth by kriging over its depth by zones."""
    rain = rain_layer(duration, return_period)
    name, about = (
        rain.name.replace("rain", "ratio_zones"),
        f"{rain.description}: kriged over by zones",
    )
    return replace(rain, name=name, kind="parameter", unit="1", description=about)


def of_sliding_maxima(layer: Layer) -> Layer:
    """A layer under its own name, described as the hours that its days are where maxima slide."""
    if layer.duration is None or layer.duration.is_sliding or layer == PMP_1D_ENVELOPE:
        return layer
    hours, years = layer.duration.sliding, layer.return_period
    twin = pmp_layer(hours) if years is None else rain_layer(hours, years)
    return replace(layer, description=twin.description)


PMP_1D, PMP_24H = pmp_layer(ONE_DAY), pmp_layer(ANY_24_HOURS)
PMP_1D_ENVELOPE = Layer(
    "pmp_1d_envelope", "pmp", "mm", "One-day PMP by the regional envelope factor", ONE_DAY
)
PMP_24H_ENVELOPE = Layer(
    "pmp_24h_envelope",
    "pmp",
    "mm",
    "PMP in any 24 hours by the regional envelope factor",
    ANY_24_HOURS,
)
"""A map only: a site's ``pmp`` has one row of 24 hours, which programs pick by its duration."""
DIT_PARAMETERS = tuple(
    Layer(f"dit_{name}", "parameter", "1", f"Parameter {name} of the DIT equation")
    for name in "ABC"
)
RATIO_PMP_ENVELOPE = Layer("ratio_pmp_envelope", "ratio", "1", "PMP over the envelope PMP")
RATIO_PMP_T100 = Layer("ratio_pmp_T100", "ratio", "1", "PMP over the 100-year depth")
RATIO_ENVELOPE_T100 = Layer(
    "ratio_envelope_T100", "ratio", "1", "Envelope PMP over the 100-year depth"
)
RELIABILITY = Layer(
    "reliability",
    "reliability",
    "1",
    "0 no warning, 1 far from the gauges, 2 above the highest gauge, 3 both, 4 trend held back",
)


def main_layers(layers: Sequence[Layer]) -> list[Layer]:
    """Each depth of one day, the other durations at the headline's return period, the one-day PMP
    and the reliability."""
    years = headline_layer(layers).return_period
    return [
        layer
        for layer in layers
        if (layer.kind == "rain" and (layer.duration == ONE_DAY or layer.return_period == years))
        or layer.name in (PMP_1D.name, RELIABILITY.name)
    ]
