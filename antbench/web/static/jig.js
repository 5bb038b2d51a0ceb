// The jig view: scan a serial, read one verdict.

import { $, attempt, element, fillFacts, fillTable, onSubmit, setText, showError } from "./dom.js";
import { runPanel } from "./run.js";
import { afterQuiet, onKey } from "./scanner.js";
import { newId, on, post, state } from "./server.js";

const OUTCOMES = {
  pass: ["pass", "✓ PASS", "good"],
  fail: ["fail", "✕ FAIL", "bad"],
  error: ["trouble", "! ERROR", "doubtful"],
  held: ["trouble", "! HELD", "doubtful"],
  aborted: ["trouble", "ABORTED", "doubtful"],
};
const NO_KEYBOARD = "This window does not have the keyboard, so it would miss a scan. Click it first.";
const [form, change, panel] = [$("#unit"), $("#name-change"), $("#jig .run")];
const { serial, lot, variant, operator_name: operator } = form.elements;
const NAMES = new Map([[lot, "lot"], [operator, "operator"], [variant, "variant"]]);
// What units are stored under. A field that differs from this waits for a confirmation.
const confirmed = { lot: "", operator_name: "", variant: "" };
let lastNamed = {};
// From a scan until the server takes it up, the last unit's verdict must not stand for this one.
let scanned = null;
// The run whose verdict a key has cleared. Loading the page again must not bring it back.
let cleared = sessionStorage.getItem("jig.cleared");
// Whether the text in the serial field was begun before the last unit was done.
let isEarly = false;
let endedScan = false;
let promptId = null;

const isBusy = () => Boolean(scanned && !scanned.error) || state["run.jig"]?.status === "running";
const unconfirmed = () => [...NAMES.keys()].find((field) => field.value.trim() !== confirmed[field.name]);
const isNaming = () => NAMES.has(document.activeElement);

function verdict() {
  const run = state["run.jig"];
  if (scanned?.id === run?.id) scanned = null;
  if (!state.online) return ["trouble", "OFFLINE", "", "Do not scan."];
  if (scanned?.error) return ["trouble", "NOT TESTED", scanned.serial, scanned.error];
  if (scanned) return ["", "TESTING…", scanned.serial, ""];
  if (run?.status === "running") return ["", !run.title ? "WAIT" : run.prompt ? "WAITING" : "TESTING…", run.title, ""];
  if (!change.hidden) return ["trouble", "NOT READY", "", "Answer the question above."];
  if (run?.title && run.id !== cleared) {
    const why = run.error === state.jig?.stop_reason ? "The line is stopped." : run.error;
    if (!run.outcome) return ["trouble", "NOT TESTED", run.title, why];
    return [...OUTCOMES[run.outcome].slice(0, 2), run.title, run.reason];
  }
  if (state.jig?.stop_reason) return ["trouble", "STOPPED", "", ""];
  return ["", "READY", "", "Put a unit in the fixture and scan its serial."];
}

function showVerdict() {
  const [className, ...texts] = verdict();
  $("#verdict").className = className;
  [...$("#verdict").children].forEach((line, index) => setText(line, texts[index]));
  const run = state["run.jig"];
  const warnings = (!scanned && run?.id !== cleared && run?.record_warnings) || [];
  const lines = document.hasFocus() ? warnings : [NO_KEYBOARD, ...warnings];
  $("#unit-warnings").replaceChildren(...lines.map((text) => element("li", {}, text)));
}

// A key may be a scan that went astray, and the last unit's PASS would be taken for that one's.
function clearVerdict() {
  if (!isBusy()) cleared = state["run.jig"]?.id ?? cleared;
  sessionStorage.setItem("jig.cleared", cleared);
  showVerdict();
}

// Only a name that is new is taken over, or the end of a test would undo what was typed during it.
function showNames(named, variants) {
  if (variant.length !== variants.length + 1) {
    variant.replaceChildren(variant.options[0], ...variants.map((name) => new Option(name, name)));
  }
  variant.parentElement.hidden = !variants.length;
  if (!variants.includes(confirmed.variant)) variant.value = confirmed.variant = "";
  for (const field of NAMES.keys()) {
    const [name, isUntouched] = [named[field.name], field.value.trim() === confirmed[field.name]];
    if (name !== lastNamed[field.name] && isUntouched && confirmed[field.name] === (lastNamed[field.name] ?? "")) {
      field.value = confirmed[field.name] = name;
    }
  }
  lastNamed = named;
}

function askAboutNames() {
  const field = unconfirmed();
  change.hidden = !field;
  if (field) {
    const [before, after] = [confirmed[field.name], field.value.trim()].map((name) => (name ? `“${name}”` : "none"));
    setText($("strong", change), `Change the ${NAMES.get(field)} from ${before} to ${after}?`);
  }
  showVerdict();
}

function settleName(event, isChanged) {
  event.preventDefault();
  const field = unconfirmed();
  if (field && isChanged) confirmed[field.name] = field.value.trim();
  if (field) field.value = confirmed[field.name];
  if (scanned?.error) scanned = null;
  clearVerdict();
  askAboutNames();
  serial.focus();
  focusPrompt();
}

function showShift() {
  const { plan, variants, has_checks: hasChecks, recent, stop_reason: stopped, yield: tally, ...named } = state.jig;
  $("#no-plan").hidden = Boolean(plan);
  $("#jig").hidden = !plan;
  $("#line-stopped").hidden = !stopped;
  setText($("#line-stopped strong"), stopped);
  $("#line-stopped label").hidden = !stopped?.includes("--new-baseline");
  setText($("#plan-name"), plan);
  $("#new-shift").hidden = !hasChecks;
  showNames(named, variants);
  showVerdict();
  const rows = recent.map((row) => row.with(3, OUTCOMES[row[3]][1]));
  const tones = recent.map((row) => OUTCOMES[row[3]][2]);
  fillTable($("#recent"), ["Time", "Serial", "Attempt", "Outcome", "Reason"], rows, tones);
  // A yield with a failure in it never reads 100 %.
  const share = (percent) => (percent == null ? "–" : `${(percent < 100 ? Math.min(percent, 99.9) : 100).toFixed(1)} %`);
  fillFacts($("#yield"), [
    ["Units", tally?.units ?? 0],
    ["First-pass yield", share(tally?.first_pass_yield_pct)],
    ["Final yield", share(tally?.final_yield_pct)],
    ["Station errors", tally?.errors ?? 0],
  ]);
}

const focusPrompt = () => $(".prompt:not([hidden]) :is(input, button):not([hidden])", panel)?.focus();

// A prompt is shown only after a pause, so that nothing typed before it can answer it.
const revealPrompt = afterQuiet(() => {
  panel.classList.remove("early");
  if (!isNaming()) focusPrompt();
});

function holdPrompt() {
  panel.classList.add("early");
  revealPrompt();
}

function holdNewPrompt() {
  const id = state["run.jig"]?.prompt?.id;
  if (id && id !== promptId) holdPrompt();
  promptId = id;
}

// A scanner types wherever the focus is.
function keepFocus(isScanning) {
  const typing = document.activeElement.matches("input:not([type=checkbox])") && document.activeElement.offsetParent;
  if (state.view === "jig" && !typing && (isScanning || !state["run.jig"]?.prompt)) serial.focus();
}

function takeKey(key, event, isFirst) {
  // The LF of a CR LF belongs to the scan before it, whose verdict may be here already.
  if (!(endedScan && !isFirst && key === "Enter")) clearVerdict();
  endedScan = false;
  if (key.length === 1 && key !== " ") keepFocus(true);
  const field = document.activeElement;
  if (field === serial) {
    if (isEarly && isFirst && key.length === 1 && !isBusy()) serial.value = "";
    if (!serial.value) isEarly = isBusy();
    if (key === "\x1d") serial.setRangeText(key, serial.selectionStart, serial.selectionEnd, "end");
    if (promptId) holdPrompt();
  }
  const ends = key === "Enter" || (key === "Tab" && !event.shiftKey && serial.value);
  if (field === serial && ends) {
    event.preventDefault();
    endedScan = Boolean(serial.value.trim());
    test();
  } else if (NAMES.has(field) && key === "Enter") {
    event.preventDefault();
    askAboutNames();
    serial.focus();
  }
}

function test() {
  const unit = { id: newId(), serial: serial.value.trim() };
  const [wasEarly, field] = [isEarly || isBusy(), unconfirmed()];
  [serial.value, isEarly] = ["", false];
  serial.focus();
  if (!unit.serial) return;
  showError(form, null);
  const refuse = (message) => {
    // The unit under test still gets its verdict.
    if (scanned === unit) scanned = null;
    if (isBusy()) showError(form, `${unit.serial} was NOT tested. ${message}`);
    else scanned = { ...unit, error: message };
    askAboutNames();
  };
  if (wasEarly) return refuse("It was scanned before the last unit was done. Mount it, and scan it again.");
  if (field) return refuse(`Settle the ${NAMES.get(field)} above, and scan it again.`);
  scanned = unit;
  showVerdict();
  post("jig/test", { ...confirmed, ...unit }).catch((error) => refuse(error.message));
}

async function resume({ new_baseline: newBaseline = false } = {}) {
  await post("jig/resume", { id: newId(), new_baseline: newBaseline });
  $("#line-stopped").reset();
  if (scanned?.error) scanned = null;
  showVerdict();
}

// Before the panel's own listener, which would give a prompt the focus.
on("run.jig", holdNewPrompt);
runPanel(panel, "jig");
on("run.jig online", showVerdict);
on("jig", showShift);
on("view run.jig jig", () => change.contains(document.activeElement) || keepFocus(false));
onKey(takeKey);
addEventListener("click", ({ target }) => variant.contains(target) || keepFocus(false));
// The next scan would go to another window.
addEventListener("blur", clearVerdict);
addEventListener("focus", showVerdict);
addEventListener("keydown", () => state.view === "jig" || clearVerdict(), true);
form.oninput = () => {
  clearVerdict();
  if (!change.hidden) askAboutNames();
};
form.onsubmit = (event) => {
  event.preventDefault();
  test();
};
lot.onchange = operator.onchange = askAboutNames;
variant.onchange = () => {
  askAboutNames();
  serial.focus();
};
change.onsubmit = (event) => settleName(event, true);
change.onreset = (event) => settleName(event, false);
onSubmit($("#line-stopped"), resume);
$("#new-shift").onclick = () => attempt(form, resume);
