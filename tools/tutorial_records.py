"""Cut the tutorials' records from the simulated demo: python -m tools.tutorial_records

They are laid out as a provincial agency might save them from Excel in Spanish.
"""

from pathlib import Path

import pandas as pd
import shapely

from isohyet.apps.demo import argentina
from isohyet.apps.demo.other_durations import recorder_maxima, several_day_maxima
from isohyet.core.units import DAY_MIN

AGENCY = Path(__file__).parents[1] / "data/tutorial/agency"
_MARGIN_DEG = 0.4
_LEAST_YEARS = 18


def _save(name: str, title: str, table: pd.DataFrame) -> None:
    text = table.to_csv(sep=";", decimal=",", na_rep="S/D", index=False, lineterminator="\n")
    (AGENCY / name).write_text(f"{title} (datos simulados)\n{text}", encoding="utf-8")


def _by_duration(maxima: pd.DataFrame, column: str, unit: str) -> pd.DataFrame:
    wide = maxima.pivot(index=["station_id", "year"], columns=column, values="depth_mm")
    return wide.add_suffix(f" {unit}").rename_axis(["Código", "Año"]).reset_index()


def write_records() -> None:
    simulation = argentina.simulate()
    stations, maxima = simulation.stations, simulation.maxima
    sound = maxima[~maxima["station_id"].isin(list(simulation.faults))]
    around = argentina.provinces()["Córdoba"].buffer(_MARGIN_DEG)
    years = stations["station_id"].map(maxima["station_id"].value_counts())
    near = shapely.contains_xy(around, stations["lon"], stations["lat"]) & (years >= _LEAST_YEARS)
    chosen = stations[near | stations["station_id"].isin(list(simulation.faults))]

    def of_chosen(table: pd.DataFrame) -> pd.DataFrame:
        return table[table["station_id"].isin(chosen["station_id"])]

    days = pd.concat([maxima.assign(duration_min=DAY_MIN), several_day_maxima(stations, sound)])
    days = of_chosen(days.assign(days=days["duration_min"] // DAY_MIN).query("days <= 3"))
    minutes = of_chosen(recorder_maxima(stations, sound))
    headers = ["Código", "Nombre", "Longitud", "Latitud", "Altitud (m)"]
    AGENCY.mkdir(parents=True, exist_ok=True)
    _save("estaciones.csv", "Estaciones", chosen.set_axis(headers, axis="columns"))
    title = "Lluvias máximas anuales en mm"
    daily = _by_duration(days, "days", "días").rename(columns={"1 días": "1 día"})
    _save("pluviometros.csv", title, daily)
    _save("pluviografos.csv", title, _by_duration(minutes, "duration_min", "min"))


if __name__ == "__main__":
    write_records()
