// Drawing a catchment on the map, and taking one from a file.

import { readCatchments } from "./catchment_file.js";
import { byId, note } from "./elements.js";
import { toGrid } from "./projection.js";
import { Refusal, say } from "./study.js";

const CLOSING_PIXELS = 12;

/** Returns a function that is offered each chosen point of the map, and says if it took it. */
export function offerCatchments(map, panel) {
  let corners = null;

  function sketch(next) {
    corners = next;
    map.sketch = corners?.map((corner) => toGrid(...corner));
    byId("catchment-tools").hidden = Boolean(corners);
    byId("drawing").hidden = !corners;
    byId("undo-corner").disabled = !corners?.length;
    byId("finish-drawing").disabled = !(corners?.length > 2);
    map.drawMarks();
  }

  function finish() {
    const polygons = [[corners]];
    sketch(null);
    panel.showCatchments([{ id: "1", name: "", polygons }]);
  }

  async function take(file) {
    if (!file) return;
    sketch(null);
    try {
      panel.showCatchments(await readCatchments(file));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      panel.complain(error.message);
    }
  }

  byId("draw").addEventListener("click", () => {
    panel.show(null, [note(say("atlas.drawing_help"))]);
    sketch([]);
    map.canvas.focus();
  });
  byId("undo-corner").addEventListener("click", () => sketch(corners.slice(0, -1)));
  byId("finish-drawing").addEventListener("click", finish);
  byId("cancel-drawing").addEventListener("click", () => sketch(null));
  addEventListener("keydown", ({ key }) => key === "Escape" && corners && sketch(null));

  byId("open-catchment").addEventListener("click", () => byId("catchment-file").click());
  byId("catchment-file").addEventListener("change", ({ target }) => {
    take(target.files[0]);
    target.value = ""; // or the same file, once mended, could not be chosen again
  });
  addEventListener(
    "dragover",
    (event) => event.dataTransfer.types.includes("Files") && event.preventDefault(),
  );
  addEventListener("drop", (event) => {
    if (event.dataTransfer.files.length) event.preventDefault();
    take(event.dataTransfer.files[0]);
  });

  return function addCorner([x, y], degrees) {
    if (!corners) return false;
    const isOn = (place) => {
      const [a, b] = map.view.toScreen(place);
      return Math.hypot(a - x, b - y) < CLOSING_PIXELS;
    };
    if (corners.length > 2 && (isOn(map.sketch[0]) || isOn(map.sketch.at(-1)))) finish();
    else if (degrees) sketch([...corners, degrees.map((value) => +value.toFixed(5))]);
    return true;
  };
}
