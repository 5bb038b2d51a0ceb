// Pointer, finger and keys on a plot: add a marker, drag one, or zoom.

import { state } from "../server.js";
import { addMarker, chooseMarker, moveMarker, ownMarkers } from "./markers.js";
import { pan, showWholeSweep, shownSpan, zoomAbout, zoomBy, zoomTo } from "./zoom.js";

const CLICK_PX = 5;
const gripPx = (event) => (event.pointerType === "touch" ? 24 : 9);

function nearest(items, distanceTo, most = Infinity) {
  let found = null;
  for (const item of items) {
    const distance = distanceTo(item);
    if (distance <= most) [found, most] = [item, distance];
  }
  return found;
}

// `begin` gets the press, and returns what to do on a `move`, a `drop`, a `click` and at the `end`.
function onDrag(surface, begin) {
  let keepsFinger = null;
  // A finger that goes up or down scrolls the page, unless it holds a marker. Any other swipe must
  // not reach the browser, which would take the next tap as the end of a fling.
  surface.addEventListener("touchmove", (event) => {
    if (event.cancelable && keepsFinger?.(event.touches[0])) event.preventDefault();
  }, { passive: false });
  surface.addEventListener("pointerdown", (press) => {
    if (press.button || !press.isPrimary || !state.frame) return;
    const { move, drop, click, end, holdsMarker } = begin(press);
    keepsFinger = ({ clientX: x, clientY: y }) => holdsMarker || Math.abs(x - press.clientX) > Math.abs(y - press.clientY);
    const listening = new AbortController();
    const listen = (type, listener) => surface.addEventListener(type, listener, { signal: listening.signal });
    let hasMoved = false;
    surface.setPointerCapture(press.pointerId);
    listen("pointermove", (event) => {
      hasMoved ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > CLICK_PX;
      if (hasMoved) move?.(event);
    });
    listen("pointerup", (event) => (hasMoved ? drop : click)?.(event));
    listen("lostpointercapture", () => {
      listening.abort();
      keepsFinger = null;
      end?.();
    });
  });
}

export function dragAlongFrequency(plot) {
  const { over } = plot;
  const xOf = (event) => Math.min(Math.max(event.clientX - over.getBoundingClientRect().left, 0), over.clientWidth);
  const hertzOf = (event) => plot.posToVal(xOf(event), "x");
  const gripped = (event) =>
    nearest(ownMarkers(), (each) => Math.abs(plot.valToPos(each.frequency_hz, "x") - xOf(event)), gripPx(event));
  const select = (left, width) => plot.setSelect({ left, width, top: 0, height: over.clientHeight }, false);

  onDrag(over, (press) => {
    if (!plot.data[0].length) return {};
    const marker = gripped(press);
    if (marker) {
      chooseMarker(marker.name);
      return { holdsMarker: true, move: (event) => moveMarker(marker.name, hertzOf(event)) };
    }
    return {
      move: (event) => select(Math.min(xOf(press), xOf(event)), Math.abs(xOf(event) - xOf(press))),
      drop(event) {
        if (Math.abs(xOf(event) - xOf(press)) > CLICK_PX) zoomTo(...[press, event].map(hertzOf).sort((a, b) => a - b));
      },
      click: (event) => addMarker(hertzOf(event)),
      end: () => select(0, 0),
    };
  });
  over.addEventListener("pointermove", (event) => (over.style.cursor = gripped(event) ? "ew-resize" : ""));
  over.addEventListener("wheel", (event) => {
    // Where the page scrolls, the wheel is for that.
    const scrolls = document.documentElement.scrollHeight > innerHeight;
    if (!plot.data[0].length || !event.deltaY || (scrolls && !event.ctrlKey)) return;
    event.preventDefault();
    zoomAbout(hertzOf(event), 2 ** Math.max(-0.4, Math.min(event.deltaY / 250, 0.4)));
  }, { passive: false });
}

// `drawn` gives the curve's points, their frequencies and the markers' dots, about the centre.
export function dragAlongCurve(canvas, drawn) {
  function distanceFrom(event) {
    const { left, top, width, height } = canvas.getBoundingClientRect();
    return ([x, y]) => Math.hypot(left + width / 2 + x - event.clientX, top + height / 2 + y - event.clientY);
  }

  function hertzNear(event, most) {
    const [{ path, frequencies }, distance] = [drawn(), distanceFrom(event)];
    return frequencies[nearest(path.keys(), (row) => distance(path[row]), most)];
  }

  onDrag(canvas, (press) => {
    const [own, distance] = [drawn().dots.filter(([name]) => name !== "Best"), distanceFrom(press)];
    const [name] = nearest(own, ([, ...place]) => distance(place), 1.5 * gripPx(press)) ?? [];
    if (name) {
      chooseMarker(name);
      return { holdsMarker: true, move: (event) => hertzNear(event) && moveMarker(name, hertzNear(event)) };
    }
    const hertz = hertzNear(press, 2 * gripPx(press));
    return { click: () => hertz && addMarker(hertz) };
  });
}

const KEYS = {
  "+": () => zoomBy(0.5),
  "=": () => zoomBy(0.5),
  "-": () => zoomBy(2),
  0: showWholeSweep,
  ArrowLeft: () => pan(-0.2),
  ArrowRight: () => pan(0.2),
  Enter: () => addMarker((shownSpan()[0] + shownSpan()[1]) / 2),
};

export function onPlotKey(event) {
  const action = !(event.ctrlKey || event.metaKey || event.altKey) && state.frame && KEYS[event.key];
  if (!action || event.target !== event.currentTarget) return;
  event.preventDefault();
  action();
}
