// The live view.

import { COLOURS } from "./canvas.js";
import { $, attempt, element, fillFacts, fillTable, onSubmit, setText, showCause, valuesOf } from "./dom.js";
import { choose, fileLink, refreshFiles } from "./folder.js";
import { on, post, request, state } from "./server.js";
import { drawSmith } from "./smith.js";
import { sweepPlot } from "./sweep-plot.js";

const addMarker = (frequency) => post("live/markers", { frequency });
const onPick = (hertz) => attempt($("#marker"), () => addMarker(`${hertz.toFixed(0)} Hz`));

// The scale moves in steps, so that the trace does not jump about while someone trims.
function returnLossRange(_, least, most) {
  const deepest = Math.max(most ?? 0, ...(state.held ?? []).map((held) => held.best_db));
  return [Math.min(0, Math.floor(least + 0.3 || 0)), Math.min(60, Math.max(20, 10 * Math.ceil(deepest / 9)))];
}

const plots = [
  sweepPlot($("#return-loss"), {
    key: "return_loss_db", limitColumn: 2, unit: " dB", onPick, scale: { dir: -1, range: returnLossRange },
  }),
  sweepPlot($("#vswr"), { key: "vswr", limitColumn: 3, unit: "", onPick, scale: { range: () => [1, 6] } }),
];

function draw() {
  if (state.view !== "live") return;
  const { frame, target } = state;
  for (const plot of plots) plot(frame, state.held ?? [], target);
  drawSmith($("#smith"), frame, state.held ?? []);
  const judged = frame?.judgement;
  Object.assign($("#live-verdict"), { hidden: !judged, className: `chip ${judged?.tone}` });
  setText($("#live-verdict"), judged?.verdict.toUpperCase());
  setText($("#advice"), frame?.advice ?? "No sweep yet.");
  setText($("#sweep-facts"), frame?.sweep);
  $("#sweep-facts").dataset.count = frame?.count ?? 0;
  fillTable($("#live-checks"), ["Check", "Value", "Limit", ""], judged?.rows ?? [], judged?.tones);
  fillFacts($("#figures"), frame?.figures ?? []);
  const markers = frame?.markers.map((each) => each.cells) ?? [];
  fillTable($("#markers"), ["", "Frequency", "Ret. loss", "VSWR", "Impedance"], markers);
  $("#live-warnings").replaceChildren(...(frame?.warnings ?? []).map((text) => element("li", {}, text)));
}

// Why the trace is not live, if it is not: a headline, what to do, and whether it is a fault.
function whyNotLive() {
  const { online, live, frame, clock } = state;
  if (!online) return ["Not connected", "antbench does not answer.", true];
  if (live.status === "lost") return ["Analyser lost", `${live.error}\nTrying again.`, true];
  if (live.status === "refused") return ["Not sweeping", live.error, true];
  if (live.status === "starting") return ["Waiting for the first sweep", "", false];
  if (live.status !== "sweeping") return ["Paused", "", false];
  const age = clock - (frame?.taken_at ?? clock);
  const overdue = age > 1.5 + 2 * frame?.sweep_s;
  return overdue ? ["Waiting for the analyser", `No sweep for ${age.toFixed(0)} s.`, true] : null;
}

function showLiveness() {
  const [headline, detail, fault] = whyNotLive() ?? [];
  $("#view-live").classList.toggle("stale", Boolean(headline));
  Object.assign($("#not-live"), { hidden: !headline, className: fault ? "fault" : "" });
  setText($("#not-live strong"), headline);
  setText($("#not-live span"), detail);
  showCause($("#not-live details"), state.online && state.live.detail);
  $("#not-live button").hidden = headline !== "Paused";
}

function showHeld() {
  const items = (state.held ?? []).map((trace, index) => {
    const item = element("li", {}, trace.label);
    item.style.setProperty("--colour", COLOURS[index + 1]);
    return item;
  });
  $("#held").replaceChildren(...items);
}

// Only a change is shown, or a reconnection would wipe what is being typed.
function showSettings() {
  for (const name of ["start", "stop", "points"]) {
    const [field, value] = [$("#sweep").elements[name], `${state.sweep?.[name] ?? ""}`];
    if (field.defaultValue !== value) field.value = field.defaultValue = value;
  }
}

function startOnFirstLook() {
  const untouched = state.live?.status === "idle" && state.bench.roles.includes("vna");
  if (state.view === "live" && untouched) $("#sweep").requestSubmit();
}

export function sweepLive() {
  location.hash = "live";
  $("#sweep").requestSubmit();
}

function bindChoice(form, path, topic, current) {
  const showCurrent = () => choose(form.elements.file, ...current());
  on(topic, showCurrent);
  form.onchange = () => attempt(form, () => post(path, valuesOf(form)).finally(showCurrent));
}

on("frame held target view", draw);
on("live clock online", showLiveness);
on("held", showHeld);
on("sweep", showSettings);
on("view online", startOnFirstLook);
new ResizeObserver(draw).observe($("#smith"));
bindChoice($("#target"), "target", "target", () => [state.target?.file, state.target?.name]);
bindChoice($("#use-calibration"), "calibration", "bench", () => [null, state.bench.calibration]);
onSubmit($("#sweep"), (values) => post("live", values));
onSubmit($("#marker"), ({ frequency }) => addMarker(frequency).then(() => $("#marker").reset()));
onSubmit($("#hold"), (values) => post("live/held", values));
onSubmit($("#save"), async (values) => {
  const { file } = await post("live/save", values);
  $("#saved").replaceChildren("Saved in the data folder as ", fileLink(file));
  await refreshFiles();
});
$("#not-live button").onclick = () => $("#sweep").requestSubmit();
$("#clear-markers").onclick = () => attempt($("#marker"), () => request("DELETE", "live/markers"));
$("#clear-held").onclick = () => attempt($("#hold"), () => request("DELETE", "live/held"));
