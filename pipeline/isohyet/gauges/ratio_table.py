"""The ratios of ``storms.ratios``: a published set, or the user's own table."""

from pathlib import Path

import numpy as np

from isohyet.config.storms import StormSettings
from isohyet.core.errors import InputError
from isohyet.core.messages import message
from isohyet.core.units import DAY_MIN
from isohyet.readers.tables.finding import first_table
from isohyet.readers.tables.table import Table
from isohyet.readers.tables.variables import minutes_of
from isohyet.stats.idf.borrowed import CETESB, temez_ratio
from isohyet.stats.idf.ddf import KNOTS_MIN

THESIS_RECORDERS = Path(__file__).with_name("dit_stations.csv")

_COLUMNS = {
    "duration": ("(duration|duracion|duracao)(min|minutes|minutos)?|minutes|minutos",),
    "ratio": ("(ratio|relacion|relacao|cociente|coeficiente|coefficient|factor)(to)?(24h)?",),
}
_TEMEZ_MIN = np.sort(np.r_[KNOTS_MIN, 20, 45, 90, 240, 540, 1080])
_MOST_HOURS = 24  # bare durations that stop here are hours, not minutes


def read_ratios(settings: StormSettings) -> dict[float, float]:
    """Depth over the depth of any 24 hours, by minutes, shortest first."""
    if not isinstance(path := settings.ratios, Path):
        temez = temez_ratio(_TEMEZ_MIN, settings.temez_index).tolist()
        return CETESB if path == "cetesb" else dict(zip(_TEMEZ_MIN.tolist(), temez, strict=True))
    return _checked(first_table(path, _COLUMNS, "storms.no_ratio_table"))


def _checked(table: Table) -> dict[float, float]:
    texts = table.text("duration").tolist()
    minutes, ratios = np.array([_minutes(text) for text in texts]), table.numbers("ratio")
    table.refuse(~((minutes >= 1) & (minutes <= DAY_MIN)), "duration", message("storms.a_duration"))
    if minutes.max() <= _MOST_HOURS and not any(text[-1].isalpha() for text in texts):
        raise InputError("storms.ratios_in_hours", place=table.sheet.name)
    is_day = minutes == DAY_MIN
    is_share = np.where(is_day, ratios == 1, (ratios > 0) & (ratios <= 1))
    table.refuse(~is_share, "ratio", message("storms.a_ratio"))
    for duration_min, ratio in zip(minutes, ratios, strict=True):
        longer = minutes >= duration_min
        wrong = (ratios < ratio) | (ratios / minutes > ratio / duration_min * (1 + 1e-9))
        wrong = (longer & wrong) | (ratios < minutes / DAY_MIN)
        table.refuse(wrong, "ratio", message("storms.ratios_in_order"))
    return dict(sorted(zip(minutes[~is_day].tolist(), ratios[~is_day].tolist(), strict=True)))


def _minutes(text: str) -> float:
    """Of 30, 30 min, 1,5 h or 1.440; NaN for anything else."""
    return minutes_of(text if text[-1:].isalpha() else f"{text}min")
