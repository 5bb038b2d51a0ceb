// A quantity against frequency, with its bands, limits, overlays and markers.

import { COLOURS, INK, LIMIT, MUTED, line } from "../canvas.js";
import { inUnit } from "../units.js";
import { newPlot, placeOn, upright } from "./axes.js";
import { dragAlongFrequency } from "./gestures.js";
import { markerPainter } from "./marker-labels.js";
import { rowsWithin } from "./zoom.js";

const SECOND_CURVE = "#7a3fb0";
const SHRINK_AFTER_MS = 2000;

// The scale grows at once and shrinks later, so that noise or a passing hand does not shake it.
function steadyRange() {
  let [range, key, neededAt] = [null, null, 0];
  return (wanted, newKey) => {
    const fits = key === newKey && wanted[0] >= range[0] && wanted[1] <= range[1];
    if (!fits || `${wanted}` === `${range}` || performance.now() - neededAt > SHRINK_AFTER_MS) {
      [range, key, neededAt] = [wanted, newKey, performance.now()];
    }
    return range;
  };
}

// Where several rows share a pixel, only the lowest and the highest of them can be seen.
function extremes(values, first, end, perPixel) {
  const rows = [];
  for (let start = first, size = perPixel > 1 ? 2 * perPixel : 1; start < end; start += size) {
    let low = start;
    let high = start;
    for (let row = start + 1; row < Math.min(start + size, end); row++) {
      if (values[row] < values[low]) low = row;
      if (values[row] > values[high]) high = row;
    }
    rows.push(Math.min(low, high));
    if (low !== high) rows.push(Math.max(low, high));
  }
  return rows;
}

// Returns the function that draws a scene. `say` takes the reading for the plot's heading.
export function linePlot(place, kind, say) {
  const { curves, unit, sign = 1 } = kind;
  const [paintMarkers, steady] = [markerPainter(), steadyRange()];
  let [scene, range] = [null, [0, 1]];
  const plot = newPlot(place, {
    scales: { x: { range: () => scene?.span ?? [null, null] }, y: { dir: kind.isInverted ? -1 : 1, range: () => range } },
    across: { values: (_, ticks) => ticks.map((hertz) => inUnit(hertz, ticks.at(-1), 10)) },
    up: { values: (_, ticks) => ticks.map((tick) => (scene ? `${tick}${unit}` : "")), ...(kind.ticks && { splits: kind.ticks }) },
    series: curves.map((_, index) => ({ stroke: index ? SECOND_CURVE : COLOURS[0] })),
    behind: (pen, pixel) => scene && drawBehind(pen, pixel),
    over: (pen, pixel) => scene && drawMarkers(pen, pixel),
    onCursor: () => sayReading(),
  });
  const at = placeOn(plot);
  const valuesOf = (trace, key) => (sign < 0 ? trace[key].map((value) => -value) : trace[key]);

  function pathOf(trace, key) {
    const [axis, values] = [trace.frequency_hz, trace[key]];
    if (!values?.length) return [];
    const [first, end] = rowsWithin(axis, scene.span, 1);
    const rows = extremes(values, first, end, Math.floor((end - first) / plot.bbox.width));
    return rows.map((row) => at(axis[row], sign * values[row]));
  }

  function drawLimits(pen, pixel, { frame, target }) {
    const criterion = kind.limit(frame.criterion.return_loss_db, frame.criterion.vswr);
    line(pen, scene.span.map((hertz) => at(hertz, criterion)), LIMIT, pixel, [4 * pixel, 4 * pixel]);
    for (const hertz of target?.window_hz ?? []) line(pen, upright(plot, hertz), LIMIT, pixel);
    for (const [low, high, ...level] of target?.limits ?? []) {
      const [[left, y], [right]] = [low, high].map((hertz) => at(hertz, kind.limit(...level)));
      const widen = Math.max(0, 6 * pixel - (right - left) / 2);
      line(pen, [[left - widen, y], [right + widen, y]], LIMIT, 4 * pixel);
    }
  }

  function drawBehind(pen, pixel) {
    const { frame, overlays } = scene;
    pen.fillStyle = "#1b7f3b1c";
    for (const edges of frame.bands) {
      const [left, right] = edges.map((hertz) => at(hertz, 0)[0]);
      pen.fillRect(left, plot.bbox.top, right - left, plot.bbox.height);
    }
    if (frame.tuning.aim_hz) line(pen, upright(plot, frame.tuning.aim_hz), MUTED, pixel, [2 * pixel, 3 * pixel]);
    if (kind.limit) drawLimits(pen, pixel, scene);
    else if (curves[0] !== "s21_db") line(pen, scene.span.map((hertz) => at(hertz, 0)), "#9ca3af", pixel);
    for (const { trace, colour, dash } of overlays) {
      curves.forEach((key, index) => {
        line(pen, pathOf(trace, key), colour, 1.3 * pixel, (index ? [2, 3] : dash).map((size) => size * pixel));
      });
    }
  }

  function drawMarkers(pen, pixel) {
    const { left, top, width, height } = plot.bbox;
    const dots = [];
    for (const marker of scene.markers) {
      const [x, y] = at(marker.frequency_hz, sign * (marker[curves[0]] ?? range[1]));
      const colour = marker.name === scene.active ? INK : "#9ca3af";
      if (marker.name !== "Best") line(pen, upright(plot, marker.frequency_hz), colour, pixel);
      // A marker off the scale stays in sight at its edge, where it can still be dragged.
      dots.push([marker.name, x, Math.min(Math.max(y, top), top + height)]);
    }
    paintMarkers(pen, dots, pathOf(scene.frame, curves[0]), [left, top, left + width, top + height], { pixel });
  }

  // At the pointer, or else at the marker that is chosen.
  function sayReading() {
    if (!scene) return say("");
    const { frame, markers, active } = scene;
    const row = plot.cursor.left >= 0 ? plot.cursor.idx : null;
    const marker = markers.find(({ name }) => name === active) ?? markers[0];
    const place = row === null ? marker.name : inUnit(frame.frequency_hz[row], undefined, 6);
    const texts = curves.map((key, index) => {
      const value = row === null ? marker[key] : frame[key][row];
      return `${kind.names?.[index] ?? ""} ${value === null ? "–" : (sign * value)?.toFixed(2)}${unit}`.trim();
    });
    say(`${place}: ${texts.join(", ")}`);
  }

  function wantedRange() {
    let [least, most] = [Infinity, -Infinity];
    for (const trace of [scene.frame, ...scene.overlays.map((each) => each.trace)]) {
      for (const key of curves) {
        for (const value of trace[key]?.slice(...rowsWithin(trace.frequency_hz, scene.span, 1)) ?? []) {
          least = Math.min(least, sign * value);
          most = Math.max(most, sign * value);
        }
      }
    }
    const [first, end] = rowsWithin(scene.frame.frequency_hz, scene.span, 1);
    let smallest = Infinity;
    for (let row = first; row < end && curves.length > 1; row++) {
      smallest = Math.min(smallest, Math.hypot(scene.frame[curves[0]][row], scene.frame[curves[1]][row]));
    }
    return kind.range(least, most, smallest);
  }

  dragAlongFrequency(plot);

  return (next) => {
    scene = next.frame?.[curves[0]]?.length ? next : null;
    if (scene) range = steady(wantedRange(), `${scene.span}`);
    const data = scene && [scene.frame.frequency_hz, ...curves.map((key) => valuesOf(scene.frame, key))];
    plot.setData(data ?? [[], ...curves.map(() => [])]);
    sayReading();
  };
}
