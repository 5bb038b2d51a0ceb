// The sweep's settings, and saying so when the trace is not live.

import { $, attempt, onSubmit, setText, showCause } from "../dom.js";
import { on, post, state } from "../server.js";

const FIELDS = ["start", "stop", "points", "averages", "if_bandwidth"];
const MAX_EARLIER = 20;
const form = $("#sweep");
// The settings that gave a trace, oldest first.
const earlier = [];

const inUse = () => Object.fromEntries(Object.entries(state.sweep ?? {}).filter(([, value]) => value));
const before = () => earlier.findLast((each) => each !== JSON.stringify(inUse()));

export function sweepWith(changes) {
  return attempt(form, () => post("live", { ...inUse(), ...changes }));
}

export function sweepLive() {
  location.hash = "live";
  sweepWith({});
}

// Calibrate starts from the sweep's fields. `changes` stand in place of some.
export function calibrateWith(changes) {
  state.calibrate = changes;
  location.hash = "calibration";
}

function goBack() {
  const settings = before();
  if (!settings) return;
  earlier.length = earlier.lastIndexOf(settings) + 1;
  attempt(form, () => post("live", JSON.parse(settings)));
}

function remember() {
  const settings = JSON.stringify(inUse());
  if (state.live?.status === "sweeping" && earlier.at(-1) !== settings) earlier.push(settings);
  if (earlier.length > MAX_EARLIER) earlier.shift();
  $("#sweep-back").ariaDisabled = `${!before()}`;
}

// Only a change is shown, or a reconnection would wipe what is being typed.
function showSettings() {
  for (const name of FIELDS) {
    const [field, value] = [form.elements[name], `${state.sweep?.[name] ?? ""}`];
    if (field.defaultValue !== value) field.value = field.defaultValue = value;
  }
}

// An empty field shows what the analyser uses.
function showReadBack() {
  for (const name of FIELDS) {
    const field = form.elements[name];
    const text = (!field.defaultValue && state.frame?.settings[name]) || "as on panel";
    if (field.placeholder !== text) field.placeholder = text;
  }
}

// Why the trace is not live, if it is not: a headline, what to do, and whether it is a fault.
export function whyNotLive() {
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
  const isRefused = headline === "Not sweeping";
  $("#view-live").classList.toggle("stale", Boolean(headline));
  Object.assign($("#not-live"), { hidden: !headline, className: fault ? "fault" : headline === "Paused" ? "paused" : "" });
  setText($("#not-live strong"), headline);
  setText($("#not-live span"), detail);
  showCause($("#not-live details"), state.online && state.live.detail);
  $("#resume").hidden = headline !== "Paused";
  $("#undo-sweep").hidden = !(isRefused && before());
  $("#calibrate-sweep").hidden = !(isRefused && /calibrate/i.test(detail));
}

function startOnFirstLook() {
  const untouched = state.live?.status === "idle" && state.bench.roles.includes("vna");
  if (state.view === "live" && untouched) sweepWith({});
}

on("sweep", showSettings);
on("live", remember);
on("frame sweep", showReadBack);
on("live clock online", showLiveness);
on("view online", startOnFirstLook);
onSubmit(form, (values) => post("live", { ...values, s21: Boolean(state.sweep?.s21) }));
$("#resume").onclick = () => form.requestSubmit();
$("#sweep-back").onclick = $("#undo-sweep").onclick = goBack;
$("#calibrate-sweep").onclick = () => calibrateWith({});
