// The tuning view, to be read from across the bench with both hands on the antenna.

import { $, $$, attempt, element, onSubmit, setText, valuesOf } from "../dom.js";
import { on, post, state } from "../server.js";
import { drawPlots } from "./plots.js";
import { prefer, preferred } from "./preferences.js";
import { showVerdict } from "./verdict.js";

const TICKS_PCT = [-10, -3, -1, -0.3, 0, 0.3, 1, 3, 10];
const WAYS = { up: ["▲", "Go up in frequency"], down: ["▼", "Go down in frequency"], stay: ["✓", "On target"] };
const [view, form] = [$("#tuning"), $("#aim")];

// Fine near the aim and coarse far from it, so that the scale never has to change.
const along = (percent) => 50 + 48 * Math.max(-1, Math.min(Math.asinh(percent / 0.15) / Math.asinh(20 / 0.15), 1));

function show() {
  if (state.view !== "live" || view.hidden) return;
  const { tuning = {}, judgement, notices = [] } = state.frame ?? {};
  const { go, is_within: isWithin, window_pct: limits = [0, 0] } = tuning;
  const doubts = notices.filter(({ kind, expected }) => kind !== "warning" && !expected).map(({ title }) => title);
  if (["off", "doubtful"].includes(state.bench?.correction)) doubts.unshift("Not calibrated");
  const [arrow, words] = WAYS[go] ?? ["", tuning.resonance ? "Type a frequency to tune to" : ""];
  view.dataset.state = !go ? "none" : !isWithin ? "off" : doubts.length ? "doubtful" : "within";
  setText($("#way"), go !== "stay" && isWithin ? `Within limits. ${words}` : words);
  setText($("#distance-to-go"), go ? `${arrow} ${tuning.distance}` : (tuning.resonance ?? "–"));
  setText($("#action"), go || !tuning.resonance ? tuning.action : "");
  setText($("#doubts"), [...new Set(doubts)].join(" · "));
  showVerdict($("#tuning-verdict"), judgement);
  $("#gauge").hidden = !go;
  $("#gauge").style.setProperty("--needle", `${along(tuning.offset_pct ?? 0)}%`);
  $("#gauge").style.setProperty("--low", `${along(limits[0])}%`);
  $("#gauge").style.setProperty("--high", `${along(limits[1])}%`);
  for (const figure of $$("[data-figure]", view)) setText(figure, tuning[figure.dataset.figure] ?? "–");
}

function showAim() {
  const { typed, offered = [] } = state.aim ?? {};
  const field = form.elements.frequency;
  if (field.defaultValue !== (typed ?? "")) field.value = field.defaultValue = typed ?? "";
  field.placeholder = offered[0] ?? "a frequency";
  const buttons = offered.map((frequency) =>
    element("button", { type: "button", onclick: () => attempt(form, () => post("live/aim", { frequency })) }, frequency),
  );
  // The same buttons keep the focus.
  if ($("#aims").textContent !== offered.join("")) $("#aims").replaceChildren(...(offered.length > 1 ? buttons : []));
  for (const button of $$("#aims button")) button.ariaPressed = `${button.textContent === (typed ?? offered[0])}`;
}

function setMode(mode) {
  const isTuning = mode === "tuning";
  for (const button of $$("#mode button")) button.ariaPressed = `${(button.value === "tuning") === isTuning}`;
  for (const part of $$("#view-live [data-mode]")) part.hidden = (part.dataset.mode === "tuning") !== isTuning;
  show();
  drawPlots();
}

for (const percent of TICKS_PCT) {
  const tick = element("small", {}, percent ? `${percent > 0 ? "+" : "−"}${Math.abs(percent)} %` : "aim");
  tick.style.left = `${along(percent)}%`;
  $("#gauge").append(tick);
}
on("frame view", show);
on("aim", showAim);
onSubmit(form, () => post("live/aim", valuesOf(form)));
for (const button of $$("#mode button")) {
  button.onclick = () => {
    prefer("mode", button.value);
    setMode(button.value);
  };
}
setMode(preferred("mode", "plots"));
