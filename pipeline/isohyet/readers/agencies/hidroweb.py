"""ANA's Hidroweb, Brazil: a row a month with a status for each day, and its station inventory.

The web export and the SOAP and REST services differ only in their headers. The export's preamble
defines the codes. NivelConsistencia is 1 for raw and 2 for checked rows; TipoMedicaoChuvas is 1 for
a rain gauge, and more for recorders; a status is 0 blank, 1 real, 2 estimated, 3 doubtful or
4 accumulated.
"""

import re

import numpy as np

from isohyet.config.gauges import GaugeSettings
from isohyet.core.arrays import BoolArray, Periods
from isohyet.core.messages import message
from isohyet.readers import positions
from isohyet.readers.agencies import rows
from isohyet.readers.layouts import month_rows
from isohyet.readers.series import Reading, Series
from isohyet.readers.tables import cells
from isohyet.readers.tables.sheets import Sheet
from isohyet.readers.tables.table import Table

_COLUMNS = {
    "station_id": ("estacaocodigo|codigoestacao",),
    "level": ("nivelconsistencia",),
    "date": ("data|datahora|datahoradado",),
}
_DOUBTS = {2: rows.ESTIMATED, 3: rows.DOUBTFUL, 4: rows.ACCUMULATED}
_INVENTORY = {
    "station_id": ("codigoestacao|estacaocodigo", "codigo"),
    "lon": ("longitude",),
    "lat": ("latitude",),
    "operating": ("operando",),
}
_ABOUT = {"name": ("estacaonome|nomeestacao", "nome", "estacao"), "elevation": ("altitude",)}


def read(sheet: Sheet, settings: GaugeSettings) -> Reading | None:
    table = month_rows.find(sheet, settings)
    if table is None or len((table := table.named(_COLUMNS)).columns) < len(_COLUMNS):
        return _inventory(sheet, settings)
    runs = month_rows.numbered_columns(tuple(table.headers))
    if "vazao#" in runs:
        return None  # flows are a plain table
    if "chuva#" not in runs:
        rows.not_rain(sheet.name, "ANA", [table.header(run[0]) for run in runs.values()][:1])
    if not len(table):
        code = re.search(r"Esta..o[:; ]*(\d+)", table.title)
        nothing = np.zeros(0, np.int32), np.zeros(0, np.float32)
        return Reading(
            "hidroweb", series=[Series(code[1] if code else sheet.file.stem, "day", *nothing)]
        )

    days = month_rows.days(table, settings)
    best = _best_rows(table, days)
    table, flags = table.where(best), {}
    if "chuva#status" in runs:
        status = sheet.map(month_rows.day_cells(table, "chuva#status"), cells.number, float)
        flags = {doubt: status == code for code, doubt in _DOUBTS.items()}
    block = month_rows.day_cells(table, "chuva#")
    header = "…".join(table.header(runs["chuva#"][day]) for day in (0, -1))
    reading = rows.read_rain(
        "hidroweb", table, days[best], settings, flags=flags, block=block, header=header
    )
    if not best.all():
        reading.skipped_rows += int((~best).sum())
        reading.warnings.append(message("ingest.agency_replaced"))
    return reading


def _best_rows(table: Table, days: Periods) -> BoolArray:
    """Of one month's rows, the checked replaces the raw; then the rain gauge's, a recorder's."""
    table = table.named({"instrument": ("tipomedicaochuvas",)})
    rank = 2 * (table.numbers("level", strict=False) == 2)
    if "instrument" in table:
        rank += table.numbers("instrument", strict=False) == 1
    keys = (table.codes("station_id").astype(np.int64) << 32) + days[:, 0]
    months, month = np.unique(keys, return_inverse=True)
    highest = np.zeros(len(months), dtype=int)
    np.maximum.at(highest, month, rank)
    return np.asarray(rank == highest[month])


def _inventory(sheet: Sheet, settings: GaugeSettings) -> Reading | None:
    if (table := rows.find(sheet, settings, _INVENTORY, _ABOUT)) is None:
        return None
    if table.named({"date": _COLUMNS["date"]}).columns != table.columns:
        return None  # records that carry the inventory's columns
    return Reading("hidroweb", stations=positions.stations_in(table, settings))
