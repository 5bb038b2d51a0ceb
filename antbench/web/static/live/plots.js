// The choice of plots, their layout, and drawing them.

import { $, element, setText } from "../dom.js";
import { on, state } from "../server.js";
import { distancePlot } from "./distance-plot.js";
import { onPlotKey } from "./gestures.js";
import { KINDS } from "./kinds.js";
import { linePlot } from "./line-plot.js";
import { chosenMarker } from "./markers.js";
import { overlays } from "./overlays.js";
import { prefer, preferred } from "./preferences.js";
import { smithChart } from "./smith.js";
import { sweepWith } from "./sweep.js";
import { shownSpan } from "./zoom.js";

const USUAL = ["return-loss", "vswr", "smith"];
const KEYS_HELP = "Plus and minus zoom, the arrow keys move along, 0 shows the whole sweep, and Enter adds a marker.";
const velocityFactor = $("#velocity-factor");

// S21 is shown for as long as it is measured.
const isChosen = (id) => (id === "s21" ? Boolean(state.sweep?.s21) : preferred("plots", USUAL).includes(id));

function toggle(id) {
  if (id === "s21") return sweepWith({ s21: !isChosen(id) });
  const ids = Object.keys(KINDS).filter((each) => each !== "s21" && isChosen(each) !== (each === id));
  if (ids.length || isChosen("s21")) prefer("plots", ids);
  layOut();
}

function build([id, kind]) {
  const [reading, doubt] = [element("small", { className: "reading" }), element("small", { className: "doubt" })];
  const name = kind.names ? kind.names.flatMap((each, index) => [index ? " and " : "", element("i", {}, each)]) : [kind.title];
  const heading = element("h2", {}, element("span", {}, ...name), id === "distance" ? velocityFactor : doubt, reading);
  const surface = element(id === "smith" ? "canvas" : "div", { id, className: "plot", role: "img", ariaLabel: kind.title });
  if (id !== "distance") Object.assign(surface, { tabIndex: 0, onkeydown: onPlotKey, ariaDescription: KEYS_HELP });
  const card = element("div", { className: "card", hidden: true }, heading, surface);
  const button = element("button", { type: "button", onclick: () => toggle(id) }, kind.button ?? kind.title);
  $("#plot-grid").append(card);
  $("#plot-choice").append(button);
  const say = (text) => setText(reading, text);
  const draw = id === "smith" ? smithChart(surface, say) : id === "distance" ? distancePlot(surface, say) : linePlot(surface, kind, say);
  return { id, kind, card, button, doubt, draw };
}

const plots = Object.entries(KINDS).map(build);
export const shownPlots = () => plots.filter(({ card }) => !card.hidden);

// Rows of up to three in six columns. The first row is the shortest, so the first plot is the largest.
function layOut() {
  const chosen = plots.filter(({ id }) => isChosen(id));
  if (!chosen.length) chosen.push(plots[0]);
  const perRow = chosen.length > 6 ? 3 : chosen.length > 2 || isChosen("smith") ? 2 : 1;
  const inFirstRow = chosen.length % perRow || perRow;
  for (const plot of plots) {
    const place = chosen.indexOf(plot);
    plot.card.hidden = place < 0;
    plot.button.ariaPressed = `${place >= 0}`;
    plot.card.style.gridColumn = `span ${6 / (place < inFirstRow ? inFirstRow : perRow)}`;
  }
  $("#plot-grid").style.setProperty("--rows", Math.ceil(chosen.length / perRow));
  drawPlots();
}

export function drawPlots() {
  if (state.view !== "live" || $("#plot-grid").hidden) return;
  const { frame, target } = state;
  const scene = { frame, target, overlays: overlays(), span: shownSpan(), markers: frame?.markers, active: chosenMarker()?.name };
  for (const { kind, doubt, draw } of shownPlots()) {
    setText(doubt, kind.needsPhase && frame?.phase_is_unsure ? "not reliable" : "");
    draw(scene);
  }
}

on("frame held simulation target view zoom marker", drawPlots);
on("sweep online", layOut);
new ResizeObserver(drawPlots).observe($("#smith"));
$("input", velocityFactor).value = preferred("velocity_factor", "0.66");
$("input", velocityFactor).oninput = ({ target }) => {
  prefer("velocity_factor", target.value);
  drawPlots();
};
