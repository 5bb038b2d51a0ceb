// What the Smith chart, the polar plot and the marks on the other plots share.

export const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];
export const [INK, MUTED, GRID, LIMIT] = ["#111827", "#4b5563", "#dfe3e9", "#b3261e"];
export const font = (scale = 1) => `${12 * scale}px system-ui, sans-serif`;

// A cleared context in CSS pixels with its origin in the middle, and the largest radius that fits.
export function round(canvas, margin) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.translate(width / 2, height / 2);
  Object.assign(pen, { font: font(), textAlign: "center", textBaseline: "middle" });
  return [pen, Math.max(1, Math.min(width, height) / 2 - margin)];
}

export function line(pen, points, colour, width = 1, dash = []) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  stroke(pen, colour, width, dash);
}

export function circle(pen, x, y, radius, colour, dash = []) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  stroke(pen, colour, 1, dash);
}

export function label(pen, text, x, y, colour = MUTED) {
  pen.fillStyle = colour;
  pen.fillText(text, x, y);
}

function stroke(pen, strokeStyle, lineWidth, dash) {
  Object.assign(pen, { strokeStyle, lineWidth, lineJoin: "round" });
  pen.setLineDash(dash);
  pen.stroke();
}
