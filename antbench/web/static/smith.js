import { COLOURS, GRID, LIMIT, MUTED, circle, label, line, round } from "./canvas.js";
import { around, markerPainter } from "./markers.js";

const STEPS = [0.2, 0.5, 1, 2, 5];
const paintMarkers = markerPainter();

export function drawSmith(canvas, frame, held) {
  const [pen, radius] = round(canvas, 4);
  const at = (re, im) => [re * radius, -im * radius];
  const curve = ({ gamma: [re, im] }) => re.map((value, index) => at(value, im[index]));

  pen.save();
  circle(pen, 0, 0, radius, MUTED);
  pen.clip();
  line(pen, [at(-1, 0), at(1, 0)], GRID);
  for (const step of STEPS) {
    circle(pen, ...at(step / (1 + step), 0), radius / (1 + step), GRID);
    for (const sign of [1, -1]) circle(pen, ...at(1, sign / step), radius / step, GRID);
  }
  pen.restore();
  const scale = STEPS.map((step) => [(radius * (step - 1)) / (step + 1), 9]);
  STEPS.forEach((step, index) => label(pen, step, ...scale[index]));
  if (!frame) return;

  circle(pen, 0, 0, radius * 10 ** (-frame.criterion.return_loss_db / 20), LIMIT, [4, 4]);
  held.forEach((trace, index) => line(pen, curve(trace), COLOURS[index + 1], 1.2));
  line(pen, curve(frame), COLOURS[0], 2);
  const markers = frame.markers.filter(({ gamma }) => gamma).map(({ name, gamma }) => [name, ...at(...gamma)]);
  const avoid = scale.map((place) => around(...place, 9, 5));
  paintMarkers(pen, markers, curve(frame), [-radius, -radius, radius, radius], { avoid });
}
