"""Remake docs/images by following the tutorials: python -m tools.pictures [PART...]

The parts are argentina, province, culvert and server; the last two need the study of province.
It needs Chromium and pdftoppm. The map of Argentina needs the real records of data/README.md.
"""

import argparse
import io
import shlex
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import Page
from swmm.toolkit import output
from swmm.toolkit.shared_enum import LinkAttribute, SubcatchAttribute, Time

from tools import tutorials
from tools.browser import open_browser

ROOT = tutorials.ROOT
_MAP = "maps/rain_1d_T100.png"
_WORDS = {
    "en": ("Culvert, 25 years", "Dam, PMP", "Rain (mm/h)", "Flow (m³/s)", "Hours",
           "From the basin", "Over the spillway"),
    "es": ("Alcantarilla, 25 años", "Presa, PMP", "Lluvia (mm/h)", "Caudal (m³/s)", "Horas",
           "De la cuenca", "Por el vertedero"),
}  # fmt: skip


def _save(source: Path | bytes, name: str, language: str, width: int) -> None:
    picture = Image.open(io.BytesIO(source) if isinstance(source, bytes) else source).convert("RGB")
    picture.thumbnail((width, 10 * width), Image.Resampling.LANCZOS)
    file = ROOT / "docs/images" / (f"{name}.png" if language == "en" else f"{name}.{language}.png")
    picture.quantize(256, Image.Quantize.FASTOCTREE).save(file, optimize=True)
    print(f"{file.name}: {file.stat().st_size // 1000} kB")


@contextmanager
def _browser(language: str, height: int) -> Iterator[Page]:
    with open_browser() as browser:
        yield browser.new_page(viewport={"width": 1200, "height": height}, locale=language)


def argentina(folder: Path, language: str) -> None:
    if not (ROOT / "data/argentina_national").exists():
        print("The map of Argentina is left as it is, because its records are not in data/.")
        return
    config = shlex.quote(str(ROOT / "config/argentina.toml"))
    tutorials.type_in(f"isohyet run {config} --language {language}", folder.parent)
    _save(folder.parent / "outputs/argentina" / _MAP, "argentina", language, 800)


def province(folder: Path, language: str) -> None:
    print(*tutorials.follow(tutorials.page("province", language), folder))
    _save(folder / "outputs/province" / _MAP, "province", language, 640)
    with _browser(language, 900) as page:
        page.goto((folder / "outputs/province/atlas.html").as_uri())
        page.fill("#gauge-name", "Río Cuarto")
        page.press("#gauge-name", "Enter")
        page.wait_for_selector("#panel table")
        page.wait_for_selector("main.laid-out")  # by when the map is whole too
        page.evaluate("scrollTo(0, 0)")
        _save(page.screenshot(), "atlas", language, 1200)


def culvert(folder: Path, language: str) -> None:
    for printed in tutorials.follow(tutorials.page("culvert", language), folder):
        print(printed)
        if "SPILLWAY" in printed:  # both models have run, and the warmer storm is still to come
            _save(_hydrographs(folder, language), "storms", language, 900)
    command = ["pdftoppm", "-png", "-singlefile", "-r", "150", folder / "sheet.pdf"]
    _save(subprocess.check_output(command), "sheet", language, 640)


def _hydrographs(folder: Path, language: str) -> bytes:
    *titles, rain, flow, hours, inflow, outflow = _WORDS[language]
    figure = Figure(figsize=(9, 4.2), layout="constrained")
    panels = figure.subplots(2, 2, sharex="col", height_ratios=[1, 2]).T
    for model, title, (above, below) in zip(("culvert", "dam"), titles, panels, strict=True):
        results = output.init()
        output.open(results, str(folder / f"{model}.out"))
        count = output.get_times(results, Time.NUM_PERIODS)
        time_h = np.arange(1, count + 1) * output.get_times(results, Time.REPORT_STEP) / 3600
        rain_mm_h, runoff_m3s = (
            output.get_subcatch_series(results, 0, attribute, 0, count - 1)
            for attribute in (SubcatchAttribute.RAINFALL, SubcatchAttribute.RUNOFF_RATE)
        )
        above.fill_between(time_h, rain_mm_h, step="post")
        above.set(title=title, ylabel=rain, ylim=0)
        below.plot(time_h, runoff_m3s, label=inflow)
        if model == "dam":
            spilt_m3s = output.get_link_series(results, 0, LinkAttribute.FLOW_RATE, 0, count - 1)
            below.plot(time_h, spilt_m3s, "--", label=outflow)
            below.legend(frameon=False)
        below.set(xlabel=hours, ylabel=flow, xlim=(0, time_h[-1]), ylim=0)
        output.close(results)
    figure.savefig(picture := io.BytesIO(), dpi=100)
    return picture.getvalue()


def server(folder: Path, language: str) -> None:
    shutil.rmtree(folder / "alerts", ignore_errors=True)
    with tutorials.server_in_a_storm(folder, language) as address, _browser(language, 900) as page:
        page.wait_for_timeout(10_000)  # for the levels to be worked out
        page.goto(address, wait_until="networkidle")
        _save(page.screenshot(), "server", language, 1000)


if __name__ == "__main__":
    makers = {maker.__name__: maker for maker in (argentina, province, culvert, server)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="|".join(makers), default=list(makers))
    parser.add_argument("--language", nargs="+", default=list(_WORDS))
    parser.add_argument("--folder", type=Path, help="Keep the studies here, for a later call.")
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as temporary:
        for code in asked.language:
            work = tutorials.copy_files((asked.folder or Path(temporary)).resolve() / code)
            for name in asked.names:
                makers[name](work, code)
