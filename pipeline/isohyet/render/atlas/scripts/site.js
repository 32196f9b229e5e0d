// What the study's maps hold at a point or over a catchment: the twin of study/study.py.

import { evenDigits, sumOf } from "./arithmetic.js";
import { onCellEdge, toGrid } from "./projection.js";
import { cellOf, hasRaster, valuesIn } from "./rasters.js";
import { Refusal, say, study } from "./study.js";

const DEPTH_PARTS = ["", "_lower", "_upper"];
const DOUBT_TEXTS = {
  far: ["query.far", "query.far_area"],
  above: ["query.above", "query.above_area"],
  held: ["query.held", "query.held_area"],
};

const percentText = (share) => (share < 0.01 ? "< 1" : evenDigits(100 * share, 0));

/** Those of some [cell, share] that are on the map. */
async function mappedShares(shares) {
  const onGrid = shares.filter(([cell]) => cell !== null);
  const [values] = await valuesIn(
    [study.depths.layers[0].name],
    onGrid.map(([cell]) => cell),
  );
  return onGrid.filter((_, k) => values[k] >= 0);
}

const sharesAt = (lon, lat) => mappedShares([[cellOf(toGrid(lon, lat)), 1]]);

/** A `place` has lon and lat, and if it is a catchment also its area and its shares of cells. */
export async function lookUp(place) {
  const { lon, lat, areaKm2 } = place;
  const shares = await (areaKm2 ? mappedShares(place.shares) : sharesAt(lon, lat));
  if (!shares.length) throw new Refusal(await whyUnmapped(place));
  const covered = sumOf(shares.map(([, share]) => share));
  const mean = (values) => sumOf(shares.map(([, share], k) => values[k] * (share / covered)));

  const names = study.depths.layers.flatMap(({ name }) => DEPTH_PARTS.map((part) => name + part));
  if (hasRaster("reliability")) names.push("reliability");
  const read = await valuesIn(
    names,
    shares.map(([cell]) => cell),
  );
  const layers = study.depths.layers.map((layer, k) => ({
    ...layer,
    values: read.slice(3 * k, 3 * k + 3).map(mean),
  }));
  const codes = hasRaster("reliability") ? read.at(-1) : shares.map(() => 0);
  const doubted = Object.entries(DOUBT_TEXTS).map(([name, [ofPoint, ofArea]]) => {
    const share = mean(codes.map((code) => (code & study.doubts[name] ? 1 : 0)));
    return share > 0 && say(areaKm2 ? ofArea : ofPoint, { percent: percentText(share) });
  });
  const own = [
    covered < study.design.wholeShare &&
      say("query.partly_mapped", { percent: percentText(covered) }),
    ...doubted,
    !areaKm2 && onCellEdge(toGrid(lon, lat)) && say("atlas.cell_edge"),
  ];
  const warnings = [{ text: study.design.borrowed }, ...own.map((text) => ({ text, own: true }))];
  const coverage = Math.min(covered, 1);
  return { ...place, coverage, layers, warnings: warnings.filter(({ text }) => text) };
}

async function whyUnmapped({ lon, lat, areaKm2 }) {
  const [west, south, east, north] = study.projection.extent;
  let hint = say("query.extent", { west, south, east, north });
  const slips = [
    [lon, lat],
    [lat, lon],
  ].flatMap(([x, y]) => [
    [x, y],
    [-x, y],
    [x, -y],
    [-x, -y],
  ]);
  for (const [x, y] of slips.slice(1).reverse()) {
    if ((await sharesAt(x, y)).length) hint = say("query.did_you_mean", { lon: x, lat: y });
  }
  return say(areaKm2 ? "query.area_outside" : "query.outside", {
    lon,
    lat,
    study: study.name,
    hint,
  });
}

/** The nearest five of some gauges, by great-circle distance. */
export function nearestGauges(lon, lat, gauges) {
  const radians = (degrees) => (degrees * Math.PI) / 180;
  const haversine = (degrees) => Math.sin(radians(degrees) / 2) ** 2;
  const distanceKm = (gauge) => {
    const across =
      Math.cos(radians(lat)) * Math.cos(radians(gauge.lat)) * haversine(gauge.lon - lon);
    return (
      2 * study.earthKm * Math.asin(Math.sqrt(Math.min(haversine(gauge.lat - lat) + across, 1)))
    );
  };
  return gauges
    .map((gauge) => ({ gauge, km: distanceKm(gauge) }))
    .sort((a, b) => a.km - b.km)
    .slice(0, 5);
}
