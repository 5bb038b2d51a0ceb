// The jig view: scan a serial, read one verdict.

import { $, attempt, element, fillFacts, fillTable, onSubmit, setText, showError, valuesOf } from "./dom.js";
import { runPanel } from "./run.js";
import { newId, on, post, state } from "./server.js";

const OUTCOMES = {
  pass: ["pass", "✓ PASS", "good"],
  fail: ["fail", "✕ FAIL", "bad"],
  error: ["trouble", "! ERROR", "doubtful"],
  aborted: ["trouble", "ABORTED", "doubtful"],
};
const form = $("#unit");
const { serial, lot, variant, operator_name: operator } = form.elements;
// From a scan until the server takes it up, the last unit's verdict must not stand for this one.
let scanned = null;
let lastNamed = {};

function verdict() {
  const run = state["run.jig"];
  if (scanned?.id === run?.id) scanned = null;
  if (!state.online) return ["trouble", "OFFLINE", "", "Do not scan."];
  if (scanned?.error) return ["trouble", "NOT TESTED", scanned.serial, scanned.error];
  if (scanned) return ["", "TESTING…", scanned.serial, ""];
  if (!run?.title && run?.status === "running") return ["", "WAIT", "", ""];
  if (!run?.title) return ["", "READY", "", "Put a unit in the fixture and scan its serial."];
  if (run.status === "running") return ["", run.prompt ? "WAITING" : "TESTING…", run.title, ""];
  if (!run.outcome) return ["trouble", "NOT TESTED", run.title, run.error];
  return [...OUTCOMES[run.outcome].slice(0, 2), run.title, run.reason];
}

function showVerdict() {
  const [className, ...texts] = verdict();
  $("#verdict").className = className;
  [...$("#verdict").children].forEach((line, index) => setText(line, texts[index]));
  const warnings = (!scanned && state["run.jig"]?.record_warnings) || [];
  $("#unit-warnings").replaceChildren(...warnings.map((text) => element("li", {}, text)));
}

// Only a name that is new is taken over, or the end of a test would undo what was typed during it.
function showNames(named, variants) {
  if (variant.length !== variants.length + 1) {
    variant.replaceChildren(variant.options[0], ...variants.map((name) => new Option(name, name)));
  }
  variant.parentElement.hidden = !variants.length;
  for (const field of [lot, operator, variant]) {
    const name = named[field.name];
    if (name && name !== lastNamed[field.name] && !field.dataset.edited) field.value = name;
  }
  lastNamed = named;
}

function showShift() {
  const { plan, variants, has_checks: hasChecks, recent, stop_reason: stopped, yield: tally, ...named } = state.jig;
  $("#no-plan").hidden = Boolean(plan);
  $("#jig").hidden = !plan;
  $("#line-stopped").hidden = !stopped;
  setText($("#line-stopped strong"), stopped);
  setText($("#plan-name"), plan);
  $("#new-shift").hidden = !hasChecks;
  showNames(named, variants);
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

// A scanner types wherever the focus is, and its Enter would press whatever button has it.
function keepFocus(event) {
  const typing = document.activeElement.matches("input:not([hidden])") && document.activeElement.offsetParent;
  const isCharacter = event?.key?.length === 1 && event.key !== " " && !event.ctrlKey && !event.metaKey;
  const prompted = state["run.jig"]?.prompt;
  if (state.view === "jig" && !typing && (event?.key ? isCharacter : !prompted)) serial.focus();
}

form.onsubmit = (event) => {
  event.preventDefault();
  const values = valuesOf(form);
  serial.value = "";
  serial.focus();
  if (!values.serial) return;
  for (const field of form.elements) delete field.dataset.edited;
  const unit = (scanned = { id: newId(), serial: values.serial });
  showVerdict();
  post("jig/test", { ...values, id: unit.id }).catch((error) => {
    const busy = state["run.jig"]?.status === "running";
    // The unit under test still gets its verdict.
    if (busy && scanned === unit) scanned = null;
    unit.error = error.message;
    showError(form, busy && `${unit.serial} was NOT tested. ${error.message}`);
    showVerdict();
    $("#jig .prompt:not([hidden]) :is(input, button):not([hidden])")?.focus();
  });
  showError(form, null);
};

async function resume() {
  await post("jig/resume", { id: newId() });
  if (scanned?.error) scanned = null;
  showVerdict();
}

runPanel($("#jig .run"), "jig");
on("run.jig online", showVerdict);
on("jig", showShift);
on("view run.jig jig", () => keepFocus());
addEventListener("keydown", keepFocus);
addEventListener("click", ({ target }) => variant.contains(target) || keepFocus());
form.oninput = ({ target: field }) => (field.dataset.edited = "yes");
variant.onchange = () => serial.focus();
onSubmit($("#line-stopped"), resume);
$("#new-shift").onclick = () => attempt(form, resume);
