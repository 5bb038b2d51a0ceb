import { COLOURS, GRID, circle, label, line, round } from "./canvas.js";

const RANGE_DB = 40;

// `cuts` maps a name to its [degrees, dB] points. Boresight is up, and angles run clockwise.
export function drawPolar(canvas, cuts, unit) {
  const [pen, radius] = round(canvas, 26);
  const levels = Object.values(cuts).flat().map(([, level]) => level ?? -Infinity);
  const top = 5 * Math.ceil(Math.max(-200, ...levels) / 5);
  const toward = (degrees, reach) => {
    const angle = (degrees * Math.PI) / 180;
    return [reach * Math.sin(angle), -reach * Math.cos(angle)];
  };
  const at = ([degrees, level]) =>
    toward(degrees, radius * Math.max(0, 1 - (top - (level ?? -Infinity)) / RANGE_DB));

  for (let degrees = -150; degrees <= 180; degrees += 30) {
    line(pen, [[0, 0], toward(degrees, radius)], GRID);
    label(pen, `${degrees}°`, ...toward(degrees, radius + 16));
  }
  for (let below = 0; below < RANGE_DB; below += 10) {
    const reach = radius * (1 - below / RANGE_DB);
    circle(pen, 0, 0, reach, GRID);
    label(pen, `${top - below} ${unit}`, ...toward(165, reach - 10));
  }
  pen.textAlign = "left";
  Object.entries(cuts).forEach(([name, points], index) => {
    const colour = COLOURS[index % COLOURS.length];
    line(pen, points.map(at), colour, 2);
    circle(pen, ...at(points.at(-1)), 3, colour);
    label(pen, `━ ${name}`, -canvas.clientWidth / 2, -radius + 18 * index, colour);
  });
}
