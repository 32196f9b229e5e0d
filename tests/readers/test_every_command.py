"""One table of cases through every command that takes such a file. All values are planted."""

import json
import re

import numpy as np
import pytest
from tests.gauges.planted import write
from tests.readers.commands import (
    COMMANDS,
    TIMES,
)

from isohyet.core.errors import InputError

USUAL = ["41.5", "62", "33", "54", "45", "76"]
MM = [41.5, 62, 33, 54, 45, 76]


def case(cells=USUAL, expected=MM, head="id,{time},{what}", row="{gauge},{time},{cell}", **more):
    return {"cells": cells, "expected": expected, "head": head, "row": row, "gauge": "A"} | more


# "cure" is a setting that the refusal must name, and that must then give the planted values.
CASES = {
    "plain": case(),
    **{f"gauge called {name}": case(gauge=name) for name in ("#4", "Suma", "La Soma", "Máxima")},
    **{
        f"code {code}": case([*USUAL[:5], code], MM[:5])
        for code in ("-999", "-99.9", "9999", "6999", "-5", "S/D", "")
    },
    "code in the title": case([*USUAL[:5], "777"], MM[:5], "Missing value: 777\nid,{time},{what}"),
    "code by setting": case([*USUAL[:5], "s/m"], MM[:5], given={"missing": ["s/m"]}),
    "trace": case([*USUAL[:5], "T"], [*MM[:5], 0], rain=True),
    "999 tenths": case(
        ["415", "999"] * 3, [41.5, 99.9] * 3, "id,{time},{what} (0.1 mm)", rain=True
    ),
    "tenths in the title": case(
        ["415", "999"] * 3, [41.5, 99.9] * 3, "Lluvia en décimas de mm\nid,{time},{what}", rain=True
    ),
    "tenths under the header": case(
        ["415", "620"] * 3, [41.5, 62] * 3, "id,{time},{what}\n,,0.1 mm", rain=True
    ),
    "tenths in a column": case(
        ["415", "620"] * 3, [41.5, 62] * 3, "id,{time},{what},unit", "{gauge},{time},{cell},0.1 mm",
        rain=True,
    ),
    "beside a temperature": case(head="id,{time},tmax,{what}", row="{gauge},{time},30,{cell}"),
    "among parameters": case(
        head="id,{time},parameter,value", row="{gauge},{time},{what},{cell}\n{gauge},{time},tmax,30"
    ),
    "coded parameters": case(
        head="id,{time},parameter,{what}",
        row="{gauge},{time},104,{cell}\n{gauge},{time},7,30",
        cure={"variable": "104"},
    ),
    "two candidates": case(
        head="id,{time},{what},{what} (b)",
        row="{gauge},{time},{cell},7",
        cure={"columns": {"depth": "{what}"}},
    ),
    "unknown scale": case(
        ["415", "620"] * 3, [41.5, 62] * 3, "id,{time},{what} x10", cure={"units": "tenths_mm"},
        rain=True,
    ),
    "scale in the title": case(
        ["415", "620"] * 3, [41.5, 62] * 3, "Valores multiplicados por 10\nid,{time},{what}",
        cure={"units": "tenths_mm"}, rain=True,
    ),
    "thousands or decimals": case(
        ['"41,500"', "62"] * 3, [41.5, 62] * 3, cure={"decimal": ","}
    ),
    "headers by setting": case(
        head="wo,wann,{what}", given={"columns": {"station_id": "wo", "{time}": "wann"}}
    ),
}  # fmt: skip


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("name", CASES)
def test_each_cell_means_the_same_to_every_command(tmp_path, command, name):
    (read, step, what), own = COMMANDS[command], CASES[name]
    header, times = TIMES[step]
    if own.get("rain") and command == "flows":
        what = "rain"
    rows = [
        own["row"].format(gauge=gauge, time=time, cell=cell, what=what)
        for gauge in ("B", own["gauge"])
        for time, cell in zip(times, own["cells"], strict=True)
    ]
    text = "\n".join([own["head"].format(time=header, what=what), *rows, ""])
    path = write(tmp_path / "table.csv", text)
    written = json.dumps(own.get("given") or own.get("cure", {}))
    key = "year" if step == "year" else "date"
    given = json.loads(written.replace("{what}", what).replace("{time}", key))
    if own.get("rain") and command == "flows":
        with pytest.raises(InputError, match="does not look like mean flow"):
            read(path, own["gauge"])
        return
    if "cure" in own:
        setting = next(iter(given)).removesuffix("s")
        with pytest.raises(InputError, match=rf"(gauges\.|--){setting}"):
            read(path, own["gauge"])
    assert list(read(path, own["gauge"], **given)) == pytest.approx(own["expected"])


def test_the_commands_take_the_settings_as_options(tmp_path, cli):
    rows = "".join(f"{year},{10 * mm:g},3\n" for year, mm in enumerate(MM * 2 + [77.7], 1990))
    path = write(tmp_path / "A.csv", "wann,RS,XY\n" + rows)
    given = ("--column", "RS", "--columns", "year=wann", "--units", "tenths_mm", "--missing", "777")
    done = cli("station", path, *given, "--fit", "gumbel:moments", "--json")
    assert json.loads(done.out)["statistics"]["mean"] == pytest.approx(np.mean(MM), abs=0.01)
    cli("init", path, *given, "--out", tmp_path / "a.toml")
    assert re.search(r'columns = .*"RS".*\nunits = "tenths_mm"', (tmp_path / "a.toml").read_text())


@pytest.mark.parametrize("command", ["run", "severity"])
@pytest.mark.parametrize("head", ["Temperatura\nid,{},valor,n", "id,{},RS,XY"])
def test_naming_the_column_cures_a_doubt_about_the_variable(tmp_path, command, head):
    read, step, _ = COMMANDS[command]
    header, times = TIMES[step]
    rows = "".join(f"A,{time},{cell},1\n" for time, cell in zip(times, USUAL, strict=True))
    path = write(tmp_path / "t.csv", f"{head.format(header)}\n{rows}")
    with pytest.raises(InputError, match=r"gauges\.columns\.depth"):
        read(path, "A")
    assert list(read(path, "A", columns={"depth": head.split(",")[2]})) == MM
