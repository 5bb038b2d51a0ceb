// The plots as one picture, with all that a reader needs in order to trust it.

import { COLOURS, INK, LIMIT, MUTED, label, line } from "../canvas.js";
import { $ } from "../dom.js";
import { state } from "../server.js";
import { overlays } from "./overlays.js";
import { shownPlots } from "./plots.js";

const [MARGIN, LINE, COLUMN] = [14, 19, 105];
const font = (weight = 400) => `${weight} 13px system-ui, sans-serif`;

function wrapped(pen, text, width) {
  const lines = [""];
  for (const word of text.split(" ")) {
    if (lines.at(-1) && pen.measureText(`${lines.at(-1)} ${word}`).width > width) lines.push(word);
    else lines.push(`${lines.pop()} ${word}`.trim());
  }
  return lines;
}

function heading() {
  const { frame, target } = state;
  const verdict = frame.judgement && `${frame.judgement.verdict.toUpperCase()} against ${target.name}`;
  const [title, origin] = [
    [frame.origin.simulated && "SIMULATED", verdict, frame.sweep],
    [frame.origin.instrument, frame.origin.taken_at?.replace("T", " "), `correction ${frame.origin.correction}`],
  ].map((parts) => parts.filter(Boolean).join("  ·  "));
  return [{ text: title, weight: 700 }, { text: origin, colour: MUTED }];
}

function footing() {
  const { markers, notices, cable_notes: cable, simulation } = state.frame;
  const rows = markers.flatMap(({ cells, difference }) => [cells, difference]).filter(Boolean);
  const key = overlays().map(({ label: text, colour, dash }) => ({ text, swatch: [colour, 2, dash] }));
  return [
    ...(key.length ? [{ text: "Measured", swatch: [COLOURS[0], 2, []] }, ...key] : []),
    { cells: ["Marker", "Frequency", "Return loss", "VSWR", "Impedance"], colour: MUTED },
    ...rows.map((cells) => ({ cells })),
    ...[...cable, simulation?.headline].filter(Boolean).map((text) => ({ text })),
    ...notices.map(({ message }) => ({ text: message, colour: LIMIT })),
  ];
}

function write(pen, lines, top) {
  lines.forEach(({ text, cells = [text], colour = INK, weight, swatch }, row) => {
    const y = top + (row + 0.5) * LINE;
    pen.font = font(weight);
    if (swatch) line(pen, [[MARGIN, y], [MARGIN + 24, y]], ...swatch);
    cells.forEach((cell, column) => label(pen, cell, MARGIN + (swatch ? 32 : 0) + column * COLUMN, y, colour));
  });
}

export function picture() {
  if (!state.frame) throw new Error("There is no sweep yet. Start sweeping first.");
  const [canvas, grid] = [document.createElement("canvas"), $("#plot-grid").getBoundingClientRect()];
  const pen = canvas.getContext("2d");
  const fitted = (each) => {
    pen.font = font(each.weight);
    return each.cells ? [each] : wrapped(pen, each.text, grid.width - 32).map((text) => ({ ...each, text }));
  };
  const [above, below] = [heading(), footing()].map((lines) => lines.flatMap(fitted));
  const top = MARGIN + above.length * LINE;
  const size = [grid.width + 2 * MARGIN, top + grid.height + below.length * LINE + MARGIN];
  [canvas.width, canvas.height] = size.map((length) => Math.ceil(length * devicePixelRatio));
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { fillStyle: "#fff", textBaseline: "middle" });
  pen.fillRect(0, 0, size[0] + 1, size[1] + 1);
  write(pen, above, MARGIN);
  for (const { card, kind, doubt } of shownPlots()) {
    const source = $("canvas", card);
    const box = source.getBoundingClientRect();
    const [x, y] = [MARGIN + box.left - grid.left, top + box.top - grid.top].map(Math.round);
    const factor = $("input", card) && `velocity factor ${$("input", card).value}`;
    pen.drawImage(source, x, y, box.width, box.height);
    pen.font = font(700);
    label(pen, [kind.caption ?? kind.title, factor, doubt.textContent].filter(Boolean).join(", "), x, y - LINE / 2, INK);
  }
  write(pen, below, top + grid.height);
  return new Promise((resolve) => canvas.toBlob(resolve, "image/png"));
}
