// Dots on a curve, each named where the name covers neither the curve nor another marker.

import { INK, font } from "../canvas.js";

const SIDES = [[0, 1], [1, 0], [-1, 0], [1, 1], [-1, 1], [1, -1], [-1, -1], [0, -1]];
const PLACES = [6, 14, 24].flatMap((gap) => SIDES.map((side) => [...side, gap]));

// Boxes are [left, top, right, bottom].
export const around = (x, y, halfWidth, halfHeight) => [x - halfWidth, y - halfHeight, x + halfWidth, y + halfHeight];
const overlap = (a, b) => a[0] < b[2] && b[0] < a[2] && a[1] < b[3] && b[1] < a[3];
const within = (a, b) => a[0] >= b[0] && a[1] >= b[1] && a[2] <= b[2] && a[3] <= b[3];

function stretches(curve) {
  return curve.slice(1).map(([x, y], index) => {
    const [fromX, fromY] = curve[index];
    return [Math.min(x, fromX), Math.min(y, fromY), Math.max(x, fromX), Math.max(y, fromY)];
  });
}

// One for each plot. A name keeps its place while that is free, so that noise does not shake it.
export function markerPainter() {
  const lastPlaces = new Map();

  return (pen, markers, curve, bounds, { pixel = 1, avoid = [] }) => {
    Object.assign(pen, { font: font(pixel), textAlign: "center", textBaseline: "middle" });
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#fff", lineWidth: 3 * pixel });
    pen.setLineDash([]);
    const dots = markers.map(([, x, y]) => around(x, y, 4 * pixel, 4 * pixel));
    const taken = [...avoid, ...dots, ...stretches(curve)];
    markers.forEach(([name, x, y], index) => {
      if (!overlap(dots[index], bounds)) return;
      const half = [pen.measureText(name).width / 2 + pixel, 7 * pixel];
      const centre = ([across, down, gap]) => [x + across * (half[0] + gap * pixel), y + down * (half[1] + gap * pixel)];
      const box = (place) => around(...centre(place), ...half);
      const inside = [lastPlaces.get(name) ?? PLACES[0], ...PLACES].filter((place) => within(box(place), bounds));
      const isFree = (place) => {
        const own = box(place);
        return !taken.some((other) => overlap(own, other));
      };
      const place = inside.find(isFree) ?? inside[0] ?? PLACES[0];
      lastPlaces.set(name, place[2] === PLACES[0][2] ? place : null);
      taken.push(box(place));
      pen.strokeText(name, ...centre(place));
      pen.fillText(name, ...centre(place));
      pen.beginPath();
      pen.arc(x, y, 3.5 * pixel, 0, 2 * Math.PI);
      pen.fill();
    });
  };
}
