// The Smith chart, of the span that the other plots show.

import { COLOURS, GRID, LIMIT, MUTED, circle, label, line, round } from "../canvas.js";
import { dragAlongCurve } from "./gestures.js";
import { around, markerPainter } from "./marker-labels.js";
import { rowsWithin } from "./zoom.js";

const STEPS = [0.2, 0.5, 1, 2, 5];

function drawGrid(pen, radius) {
  pen.save();
  circle(pen, 0, 0, radius, MUTED);
  pen.clip();
  line(pen, [[-radius, 0], [radius, 0]], GRID);
  for (const step of STEPS) {
    circle(pen, (radius * step) / (1 + step), 0, radius / (1 + step), GRID);
    for (const sign of [1, -1]) circle(pen, radius, (sign * radius) / step, radius / step, GRID);
  }
  pen.restore();
  const places = STEPS.map((step) => [(radius * (step - 1)) / (step + 1), 9]);
  STEPS.forEach((step, index) => label(pen, step, ...places[index]));
  return places.map((place) => around(...place, 9, 5));
}

// Points that lie within a pixel or two of the last one only cost time.
function thinned(path) {
  let last = null;
  return path.filter((point, row) => {
    const isKept = !last || row === path.length - 1 || Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) > 2;
    if (isKept) last = point;
    return isKept;
  });
}

export function smithChart(canvas, say) {
  const paintMarkers = markerPainter();
  let drawn = { path: [], frequencies: [], dots: [] };
  dragAlongCurve(canvas, () => drawn);

  return ({ frame, overlays, span, markers, active }) => {
    const [pen, radius] = round(canvas, 4);
    const at = (re, im) => [re * radius, -im * radius];
    const avoid = drawGrid(pen, radius);
    if (!frame) return say("");

    function pathOf({ frequency_hz: axis, gamma: [re, im] }) {
      const [first, end] = rowsWithin(axis, span);
      return re.slice(first, end).map((value, row) => at(value, im[first + row]));
    }

    const isInSight = ({ gamma, frequency_hz: hertz }) => gamma && hertz >= span[0] && hertz <= span[1];
    drawn = {
      path: pathOf(frame),
      frequencies: frame.frequency_hz.slice(...rowsWithin(frame.frequency_hz, span)),
      dots: markers.filter(isInSight).map(({ name, gamma }) => [name, ...at(...gamma)]),
    };
    circle(pen, 0, 0, radius * 10 ** (-frame.criterion.return_loss_db / 20), LIMIT, [4, 4]);
    for (const { trace, colour, dash } of overlays) line(pen, thinned(pathOf(trace)), colour, 1.3, dash);
    const path = thinned(drawn.path);
    line(pen, path, COLOURS[0], 2);
    paintMarkers(pen, drawn.dots, path, [-radius, -radius, radius, radius], { avoid });
    const { name, cells } = markers.find((each) => each.name === active) ?? markers[0];
    say(`${name}: ${cells.at(-1)}`);
  };
}
