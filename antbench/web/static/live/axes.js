// What the plots that uPlot draws have in common.

import { GRID, MUTED, font } from "../canvas.js";

const AXIS = { stroke: MUTED, font: font(), grid: { stroke: GRID, width: 1 }, ticks: { show: false } };

// `behind` and `over` draw inside the axes, with the pen and the size of a CSS pixel.
export function newPlot(place, { scales, across, up, series, behind, over, onCursor }) {
  const clipped = (draw) => (plot) => {
    const { ctx: pen, bbox } = plot;
    pen.save();
    pen.beginPath();
    pen.rect(bbox.left, bbox.top, bbox.width, bbox.height);
    pen.clip();
    draw?.(pen, uPlot.pxRatio);
    pen.restore();
  };
  const plot = new uPlot(
    {
      width: 100,
      height: 100,
      padding: [8, 30, 0, 0],
      legend: { show: false },
      cursor: { drag: { x: false, y: false }, points: { show: false }, y: false, bind: { dblclick: () => null } },
      scales: { x: { time: false, ...scales.x }, y: scales.y },
      axes: [{ ...AXIS, size: 28, gap: 9, space: 90, ...across }, { ...AXIS, size: 58, space: 26, ...up }],
      series: [{}, ...series.map((each) => ({ width: 2, points: { show: false }, ...each }))],
      hooks: { drawAxes: [clipped(behind)], draw: [clipped(over)], setCursor: [onCursor] },
    },
    [[], ...series.map(() => [])],
    place,
  );
  new ResizeObserver(() => {
    if (place.clientWidth) plot.setSize({ width: place.clientWidth, height: place.clientHeight });
  }).observe(place);
  return plot;
}

// Where two values lie on the canvas.
export const placeOn = (plot) => (x, y) => [plot.valToPos(x, "x", true), plot.valToPos(y, "y", true)];

export function upright(plot, x) {
  const { top, height } = plot.bbox;
  return [top, top + height].map((y) => [plot.valToPos(x, "x", true), y]);
}
