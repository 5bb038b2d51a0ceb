// A quantity against frequency, with its bands, limits, held traces and markers.

import { COLOURS, GRID, LIMIT, MUTED, font, line } from "./canvas.js";
import { markerPainter } from "./markers.js";

const UNITS = [[1e9, "GHz"], [1e6, "MHz"], [1e3, "kHz"], [0, "Hz"]];

function inUnit(hertz, highest) {
  const [size, unit] = UNITS.find(([size]) => highest >= size);
  return `${Number((hertz / (size || 1)).toPrecision(7))} ${unit}`;
}

// `key` names the quantity in a frame; `limitColumn` is its place in a target's limit rows.
export function sweepPlot(place, { key, limitColumn, scale, unit, onPick }) {
  let shown = null;
  const paintMarkers = markerPainter();
  const axis = { stroke: MUTED, font: font(), grid: { stroke: GRID, width: 1 }, ticks: { show: false } };
  const plot = new uPlot(
    {
      width: 100,
      height: 100,
      padding: [8, 28, 0, 0],
      legend: { show: false },
      cursor: { drag: { x: false, y: false }, points: { show: false }, y: false },
      scales: { x: { time: false }, y: scale },
      axes: [
        { ...axis, size: 28, gap: 9, space: 90, values: (_, ticks) => ticks.map((hz) => inUnit(hz, ticks.at(-1))) },
        { ...axis, size: 52, values: (_, ticks) => ticks.map((tick) => `${tick}${unit}`) },
      ],
      series: [{}, { stroke: COLOURS[0], width: 2, points: { show: false } }],
      hooks: { drawAxes: [() => clipped(drawBehind)], draw: [() => clipped(drawMarkers)] },
    },
    [[], []],
    place,
  );
  const at = (hertz, value) => [plot.valToPos(hertz, "x", true), plot.valToPos(value, "y", true)];
  const curve = (trace) => trace.frequency_hz.map((hertz, point) => at(hertz, trace[key][point]));

  function clipped(draw) {
    if (!shown?.frame) return;
    const { ctx: pen, bbox } = plot;
    pen.save();
    pen.beginPath();
    pen.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    pen.clip();
    draw(pen, shown, uPlot.pxRatio);
    pen.restore();
  }

  function drawBehind(pen, { frame, held, target }, pixel) {
    const { top, height } = plot.bbox;
    const { min, max } = plot.scales.x;
    const upright = (hertz) => [top, top + height].map((y) => [at(hertz, 0)[0], y]);
    for (const edges of frame.bands) {
      const [left, right] = edges.map((hertz) => at(hertz, 0)[0]);
      pen.fillStyle = "#1b7f3b1c";
      pen.fillRect(left, top, right - left, height);
    }
    const criterion = frame.criterion[key];
    line(pen, [at(min, criterion), at(max, criterion)], LIMIT, pixel, [4 * pixel, 4 * pixel]);
    if (target?.frequency_hz) line(pen, upright(target.frequency_hz), MUTED, pixel, [2 * pixel, 3 * pixel]);
    for (const hertz of target?.window_hz ?? []) line(pen, upright(hertz), LIMIT, pixel);
    for (const limit of target?.limits ?? []) {
      const [[left, y], [right]] = [0, 1].map((end) => at(limit[end], limit[limitColumn]));
      const widen = Math.max(0, 6 * pixel - (right - left) / 2);
      line(pen, [[left - widen, y], [right + widen, y]], LIMIT, 4 * pixel);
    }
    held.forEach((trace, index) => line(pen, curve(trace), COLOURS[index + 1], 1.2 * pixel));
  }

  function drawMarkers(pen, { frame }, pixel) {
    const { left, top, width, height } = plot.bbox;
    const valued = frame.markers.filter((each) => each[key] !== null);
    const markers = valued.map((each) => [each.name, ...at(each.frequency_hz, each[key])]);
    paintMarkers(pen, markers, curve(frame), [left, top, left + width, top + height], { pixel });
  }

  plot.over.addEventListener("click", (event) => onPick(plot.posToVal(event.offsetX, "x")));
  new ResizeObserver(() => {
    if (place.clientWidth) plot.setSize({ width: place.clientWidth, height: place.clientHeight });
  }).observe(place);

  return (frame, held, target) => {
    shown = { frame, held, target };
    plot.setData(frame ? [frame.frequency_hz, frame[key]] : [[], []]);
  };
}
