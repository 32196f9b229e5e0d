"""The study's rasters and their legends, for the page. Every cell is kept.

Depths are kept exactly, so that all that is worked out from them equals a query's. Where that would
make the page too large, they are kept to 0.1 mm.
"""

import math
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np

from isohyet.core.arrays import FloatArray
from isohyet.core.durations import ONE_DAY, Duration
from isohyet.core.messages import Message
from isohyet.core.units import DAY_MIN
from isohyet.render.atlas.packing import Codes, pack_raster
from isohyet.render.labels import day_notes, duration_label, reliability_labels
from isohyet.render.publication import Publication
from isohyet.stats.idf.observation_days import sliding_factor
from isohyet.study.layers import PMP_24H_ENVELOPE, Layer, rain_layer

_LARGEST_CODE = 2**29  # 50 km of rain: better shown as missing than wrapped round to a number
_MOST_EXACT_VALUES = 2_500_000  # about 7 MB of the page
_LIMITS = (None, "lower", "upper")
_LEGENDS = {"rain": "legend_depth", "pmp": "legend_depth", "ratio": "legend_ratio"}

_Twin = tuple[str, Codes, float]  # the name and codes of a raster in days, and its factor


class Surfaces:
    """``bands`` are the packed cells. ``rasters`` finds them in their joined text, by the names
    that ``maps`` and ``depths`` use."""

    def __init__(self, study: Publication, interval_factor: float) -> None:
        self._study, self._factor = study, interval_factor
        self.rasters: dict[str, dict[str, Any]] = {}
        self.bands: list[str] = []
        self._letters = 0
        depths = [layer for layer in study.layers if layer.has_limits]
        self._mapped = {d.duration for d in depths if d.kind == "rain" and d.duration}
        cells = int(study.region.grid.inside.sum())
        self.exact = cells * len(depths) * len(_LIMITS) <= _MOST_EXACT_VALUES
        for layer in list(depths):
            if self.exact:
                self._pack_exactly(layer)
            else:
                depths += self._pack_depths(layer)
        self._depths = depths
        self.maps = [self._map(layer) for layer in study.layers]
        first = {m["quantity"]: n for n, m in reversed(list(enumerate(self.maps)))}
        self.maps.sort(key=lambda m: (first[m["quantity"]], m.get("duration") or ONE_DAY))

    def depths(self) -> dict[str, Any]:
        """Which rasters make up a site's tables."""
        study, rain = self._study, [layer for layer in self._depths if layer.kind == "rain"]
        names = sorted(self._mapped | {duration.sliding for duration in self._mapped})
        periods = sorted({layer.return_period or 0 for layer in rain})
        return {
            "durations": names,
            "returnPeriods": periods,
            "notes": [note.text(study.language) for note in self._notes(names)],
            "layers": [
                {"name": d.name, "kind": d.kind, "duration": d.duration, "years": d.return_period}
                for d in self._depths
                if d != PMP_24H_ENVELOPE
            ],
        }

    def _notes(self, shown: list[Duration]) -> list[Message]:
        return day_notes(shown, self._mapped, self._factor, sliding_days=self._study.sliding_days)

    def _sliding_factor(self, duration: Duration) -> float:
        return sliding_factor(duration.minutes / DAY_MIN, self._factor)

    def _pack_exactly(self, layer: Layer) -> None:
        """The very bits of the GeoTIFFs. Those of 0 mean no value, so no rain is kept as -0."""
        inside = self._study.region.grid.inside
        for part in _LIMITS:
            values_mm, cells = self._study.values(layer, part), np.zeros(inside.shape, np.float32)
            cells[inside] = np.nan_to_num(np.where(values_mm == 0, -0.0, values_mm))
            cuts = self._keep(pack_raster(cells.view(np.int32), smooth=True))
            self.rasters[_name(layer, part)] = {"decimals": 1, "exact": True, "cuts": cuts}

    def _pack_depths(self, layer: Layer) -> list[Layer]:
        """Pack a layer to 0.1 mm. Returns the sliding layer that its days gave, if any."""
        derived, duration = [], layer.duration or ONE_DAY
        if layer.return_period and duration.sliding not in self._mapped:
            derived = [rain_layer(duration.sliding, layer.return_period)]
        for part in _LIMITS:
            values_mm = self._study.values(layer, part)
            codes = self._codes(values_mm, 1)
            self._add(_name(layer, part), codes, 1, self._twin_in_days(layer, part))
            # The query multiplies before it rounds, which the page could not do for itself.
            for twin in derived:
                factor = self._sliding_factor(duration)
                longer = self._codes(factor * values_mm, 1)
                self._add(_name(twin, part), longer, 1, (_name(layer, part), codes, factor))
        return derived

    def _twin_in_days(self, layer: Layer, part: str | None) -> _Twin | None:
        if (hours := layer.duration) is None or not hours.is_sliding or hours.minutes % DAY_MIN:
            return None
        days = Duration.of_days(round(hours.minutes / DAY_MIN))
        twin = replace(layer, name=layer.name.replace(f"_{hours}", f"_{days}"))
        if _name(twin, part) not in self.rasters:
            return None
        codes = self._codes(self._study.values(twin, part), 1)
        return _name(twin, part), codes, self._sliding_factor(days)

    def _add(self, name: str, codes: Codes, decimals: int, twin: _Twin | None = None) -> None:
        """A sliding raster is kept as what little it differs by from its scaled twin in days."""
        entry: dict[str, Any] = {"decimals": decimals}
        if twin:
            twin_name, twin_codes, factor = twin
            codes = codes - np.floor(factor * twin_codes + 0.5).astype(np.int32)
            entry |= {"twin": twin_name, "factor": factor}
        self.rasters[name] = entry | {"cuts": self._keep(pack_raster(codes, smooth=twin is None))}

    def _keep(self, bands: list[str]) -> list[int]:
        """Where each band starts, and where the last ends."""
        cuts = list(accumulate(map(len, bands), initial=self._letters))
        self.bands += bands
        self._letters = cuts[-1]
        return cuts

    def _codes(self, values: FloatArray, decimals: int) -> Codes:
        """Rows by columns: 0 for no value, else 1 more than the value in its last decimal."""
        grid = self._study.region.grid
        codes = np.zeros(grid.inside.shape, dtype=np.int32)
        whole = np.rint(values * 10**decimals) + 1
        codes[grid.inside] = np.where(whole < _LARGEST_CODE, whole, 0)
        return codes

    def _choices(self, layer: Layer) -> dict[str, Any]:
        """What the lists above the map show of a layer."""
        study, duration = self._study, layer.duration
        if duration is None or not (layer.kind == "rain" or layer.name == f"pmp_{duration}"):
            return {"quantity": layer.name, "quantityLabel": study.title(layer)}
        return {
            "quantity": layer.kind,
            "quantityLabel": study.text(f"quantity_{layer.kind}"),
            "duration": duration,
            "durationLabel": duration_label(
                duration, study.language, sliding_days=study.sliding_days
            ),
            "years": layer.return_period,
        }

    def _map(self, layer: Layer, part: str | None = None) -> dict[str, Any]:
        study, name = self._study, _name(layer, part)
        scale, categorical = study.scale(layer, part), layer.kind == "reliability"
        digits = min(max(1 - math.floor(math.log10(scale.step)), 1), 4)
        if name not in self.rasters:
            # These are only drawn, so a tenth of a class is fine enough.
            decimals = 0 if categorical else digits
            codes = self._codes(study.values(layer, part), decimals)
            self._add(
                name, codes, decimals, self._twin_in_days(layer, part) if decimals == 1 else None
            )
        digits = self.rasters[name]["decimals"]
        caption = study.text("legend_sd" if part else _LEGENDS.get(layer.kind, "legend_value"))
        return {
            "name": name,
            "title": study.title(layer, part),
            **self._choices(layer),
            "shaded": layer.kind == "rain" and part is None,
            "caption": caption,
            "short": layer.is_subdaily,
            "unit": "" if layer.unit == "1" else layer.unit,
            "range": [f"{end:.{digits}f}" for end in (scale.lowest, scale.highest)],
            "breaks": scale.breaks,
            "colours": scale.colours,
            "classes": reliability_labels(study.language) if categorical else None,
            "error": self._map(layer, "sd") if layer.has_limits and part is None else None,
        }


def _name(layer: Layer, part: str | None) -> str:
    return f"{layer.name}_{part}" if part else layer.name
