// Reflection against distance along the cable, with the antenna and each echo marked.

import { COLOURS, LIMIT, font, label, line } from "../canvas.js";
import { $ } from "../dom.js";
import { newPlot, upright } from "./axes.js";

const METRES_PER_NS = 0.299792458;
const field = $("#velocity-factor input");

// Null while the field holds no velocity factor. The axis is then the delay, which needs none.
function metresPerNs() {
  const factor = Number(field.value.replace(",", "."));
  const isValid = factor >= 0.1 && factor <= 1;
  field.ariaInvalid = `${!isValid}`;
  return isValid ? factor * METRES_PER_NS : null;
}

export function distancePlot(place, say) {
  let [curve, scale, unit, isMissing] = [null, 1, "ns", false];
  const plot = newPlot(place, {
    scales: { y: { range: () => [-60, 0] } },
    across: { space: 70, values: (_, ticks) => ticks.map((tick) => `${tick} ${unit}`) },
    up: { values: (_, ticks) => ticks.map((tick) => `${tick} dB`) },
    series: [{ stroke: COLOURS[0] }],
    over: drawMarks,
    onCursor: () => sayReading(),
  });
  const along = (delay) => `${(delay * scale).toFixed(2).replace("-0.00", "0.00")} ${unit}`;

  function drawMarks(pen, pixel) {
    Object.assign(pen, { font: font(pixel), textAlign: "left", textBaseline: "top" });
    if (isMissing) label(pen, "This needs 16 evenly spaced points.", plot.bbox.left + 6 * pixel, plot.bbox.top + 6 * pixel);
    curve?.marks.forEach(([what, delay], index) => {
      const [ends, colour] = [upright(plot, delay * scale), what === "antenna" ? COLOURS[2] : LIMIT];
      line(pen, ends, colour, 1.4 * pixel, [4 * pixel, 3 * pixel]);
      label(pen, `${what}, ${along(delay)}`, ends[0][0] + 6 * pixel, ends[0][1] + (2 + 14 * index) * pixel, colour);
    });
  }

  function sayReading() {
    const row = plot.cursor.left >= 0 ? plot.cursor.idx : null;
    say(curve && row !== null ? `${along(curve.delay_ns[row])}: ${curve.level_db[row]} dB` : "");
  }

  return ({ frame }) => {
    const metres = metresPerNs();
    [curve, scale, unit] = [frame?.distance, metres ?? 1, metres ? "m" : "ns"];
    plot.setData(curve ? [curve.delay_ns.map((delay) => delay * scale), curve.level_db] : [[], []]);
    isMissing = Boolean(frame && !curve);
    sayReading();
  };
}
