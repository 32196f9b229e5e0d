"""The time from opening an atlas to a click's answer, in a browser as slow as a phone."""

import sys
import tomllib
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser
from tools.browser import PROGRAM, open_browser

from benchmarks.networks import DATA, print_row
from benchmarks.stopwatch import Timing, timed

_SLOWDOWN = 4  # Lighthouse's setting for a mid-range phone
_PHONE = {"viewport": {"width": 412, "height": 823}, "device_scale_factor": 1.75}
_OPENINGS = 5
_SETTLE_MS = 1500  # a new window first loads the browser's own pages, on the same cores
_ASIDE_PIXELS = range(0, 60, 7)  # tried in turn, as a click may land on a gauge
_CONFIGS = Path(__file__).parents[1] / "config"

# Says where the map is and when the table is there, each after the frame that first shows it.
_WATCH = """
function once(selector, tell) {
  const node = document.querySelector(selector);
  if (node) setTimeout(() => console.log(...tell(node)));
  else requestAnimationFrame(() => once(selector, tell));
}
once("#explorer:not([hidden]) #map", (map) => {
  const { x, y, width, height } = map.getBoundingClientRect();
  return [x + width / 2, y + height / 2];
});
once("#panel table", () => [performance.now()]);
"""


def first_answer_s(browser: Browser, atlas: Path, slowdown: float = _SLOWDOWN) -> float:
    """From the request for the page to the table of a click near the middle of its map."""
    for aside in _ASIDE_PIXELS:
        with browser.new_context(**_PHONE) as context:  # type: ignore[arg-type]
            page = context.new_page()
            page.wait_for_timeout(_SETTLE_MS)
            page.add_init_script(_WATCH)
            context.new_cdp_session(page).send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
            with page.expect_console_message() as shown:
                page.goto(atlas.as_uri(), wait_until="commit")
            x, y = map(float, shown.value.text.split())
            with page.expect_console_message() as answered:
                page.mouse.click(x + aside, y)
            if page.locator("#rain-part").count():
                return float(answered.value.text) / 1000
    raise SystemExit(f"The middle of {atlas} gave no depths.")


def time_atlases(folder: Path) -> None:
    if PROGRAM is None:
        print("There is no Chromium on PATH, so no atlas is timed.", file=sys.stderr)
        return
    timed("-m", "isohyet", "demo", folder / "demo", "--inputs-only", "--force")
    names = ["cordoba", *["wupper"] * (DATA / "wupper").exists(), "demo"]
    for name in names:
        text = (_CONFIGS / f"{name}.toml").read_text("utf-8")
        text = text.replace("../data/demo", "demo").replace("../data", DATA.as_posix())
        (config := folder / f"{name}.toml").write_text(f"{text}\n[outputs]\nmaps = false", "utf-8")
        timed("-m", "isohyet", "run", config, "--out", folder / f"atlas_{name}")
        atlas = folder / f"atlas_{name}/atlas.html"
        with open_browser() as browser:
            slowed, usual = (
                Timing(median(first_answer_s(browser, atlas, rate) for _ in range(_OPENINGS)))
                for rate in (_SLOWDOWN, 1)
            )
        work = f"First click on the atlas of {tomllib.loads(text)['name']}, slowed"
        ratio = f"{slowed.seconds / usual.seconds:.1f} times its time"
        print_row(work, slowed, f"at full speed: {usual}", ratio, "")
