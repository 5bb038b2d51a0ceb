// The part of the sweep that the plots show. It belongs to this page alone.

import { $ } from "../dom.js";
import { on, state, update } from "../server.js";
import { roundedSpan } from "../units.js";
import { sweepWith } from "./sweep.js";

const MIN_STEPS_SHOWN = 2;
let zoomedSweep = null;

function sweptSpan() {
  const axis = state.frame?.frequency_hz;
  return axis && (axis.length > 1 ? [axis[0], axis.at(-1)] : [0.999 * axis[0], 1.001 * axis[0]]);
}

// A zoom ends with the sweep that it was made in.
const isZoomed = () => Boolean(state.zoom) && zoomedSweep === `${sweptSpan()}`;
export const shownSpan = () => (isZoomed() ? state.zoom : sweptSpan());

// The first row in a span and the one after its last, with `spare` more on each side.
export function rowsWithin(axis, [low, high], spare = 0) {
  const first = axis.findIndex((hertz) => hertz >= low);
  const end = axis.findLastIndex((hertz) => hertz <= high) + 1;
  return first < 0 || !end ? [0, 0] : [Math.max(first - spare, 0), Math.min(end + spare, axis.length)];
}

export function zoomTo(low, high) {
  if (!state.frame) return;
  const [first, last] = sweptSpan();
  const width = Math.max(high - low, (MIN_STEPS_SHOWN * (last - first)) / state.frame.frequency_hz.length);
  const start = Math.min(Math.max((low + high - width) / 2, first), last - width);
  zoomedSweep = `${[first, last]}`;
  update({ zoom: width < 0.999 * (last - first) ? [start, start + width] : null });
}

export function zoomAbout(hertz, factor) {
  zoomTo(...shownSpan().map((end) => hertz + (end - hertz) * factor));
}

// Toward the chosen marker, or the best match, if that is in sight.
export function zoomBy(factor) {
  if (!state.frame) return;
  const [[low, high], { markers }] = [shownSpan(), state.frame];
  const { frequency_hz: hertz } = markers.find(({ name }) => name === state.marker) ?? markers[0];
  const centre = factor < 1 && hertz >= low && hertz <= high ? hertz : (low + high) / 2;
  zoomTo(centre - (factor * (high - low)) / 2, centre + (factor * (high - low)) / 2);
}

export function pan(share) {
  if (!isZoomed()) return;
  const [low, high] = state.zoom;
  zoomTo(low + share * (high - low), high + share * (high - low));
}

export const showWholeSweep = () => update({ zoom: null });

// They keep the focus when they have nothing to do, which `disabled` would take away.
function showButtons() {
  for (const id of ["#zoom-out", "#zoom-whole", "#sweep-span"]) $(id).ariaDisabled = `${!isZoomed()}`;
}

on("frame zoom", showButtons);
on("frame", () => state.zoom && !isZoomed() && showWholeSweep());
$("#zoom-in").onclick = () => zoomBy(0.5);
$("#zoom-out").onclick = () => zoomBy(2);
$("#zoom-whole").onclick = showWholeSweep;
$("#sweep-span").onclick = () => {
  if (!isZoomed()) return;
  const [start, stop] = roundedSpan(...state.zoom);
  sweepWith({ start, stop });
};
