// The calibration, gain and pattern views.

import { $, onSubmit } from "./dom.js";
import { exactly } from "./units.js";
import { sweepLive } from "./live.js";
import { runPanel } from "./run.js";
import { newId, on, post, state } from "./server.js";

for (const kind of ["calibration", "gain", "pattern"]) {
  const form = $(`#view-${kind} > form`);
  runPanel($(`#view-${kind} .run`), kind);
  onSubmit(form, (values) => post(`runs/${kind}`, { ...values, id: newId() }));
  on(`run.${kind}`, () => ($("button", form).disabled = state[`run.${kind}`]?.status === "running"));
}

// A field that Live leaves to the analyser takes what the analyser swept.
function takeLiveSpan() {
  if (state.view !== "calibration" || state["run.calibration"]?.status === "running") return;
  const [live, own] = [$("#sweep").elements, $("#view-calibration > form").elements];
  // What a remedy's button asked for.
  const asked = state.calibrate;
  state.calibrate = null;
  const axis = state.frame?.frequency_hz;
  const swept = axis ? { start: exactly(axis[0]), stop: exactly(axis.at(-1)), points: axis.length } : {};
  for (const name of ["start", "stop", "points"]) {
    const value = `${asked?.[name] ?? (live[name].value || (swept[name] ?? ""))}`;
    if (asked || own[name].defaultValue !== value) own[name].value = own[name].defaultValue = value;
  }
  own.through.checked ||= Boolean(asked?.through || state.sweep?.s21);
  if (asked) $("#view-calibration > form button").focus();
}

on("view", takeLiveSpan);
on("run.calibration live", () => {
  const [card, wasHidden] = [$("#calibrated"), $("#calibrated").hidden];
  card.hidden = state["run.calibration"]?.status !== "done" || state.live?.status === "sweeping";
  if (wasHidden && !card.hidden) $("button", card).focus();
});
$("#calibrated button").onclick = sweepLive;
