// The results view: search, a unit's history, yield and Cpk, exports and certificates.

import { $, $$, attempt, element, fillList, setText, showError } from "../dom.js";
import { fileLink } from "../folder.js";
import { showResult } from "../result.js";
import { on, post, state } from "../server.js";
import { fieldOf } from "./editor.js";
import { button, counted, latestOnly, setChoice } from "./widgets.js";

const OUTCOMES = { pass: "✓ Pass", fail: "✕ Fail", error: "! Error", aborted: "Aborted", held: "! Held" };
const WHICH = { real: { simulated: false }, simulated: { simulated: true }, golden: { kind: "golden" }, standard: { kind: "standard" } };
// A choice for the records that have no lot, since the empty one means any.
const UNNAMED = " ";
const [FIRST_ROWS, MAX_ROWS, TYPING_PAUSE_MS] = [50, 5000, 250];
const [form, exporter, history, stats] = [$("#record-filters"), $("#record-export"), $("#unit-history"), $("#panel-stats")];
let rowsWanted = FIRST_ROWS;
let found = null;
let unit = null;
let timer = null;

function filters() {
  const filled = $$("[data-key]", form).filter((field) => (field.options ? field.value : field.value.trim()));
  const { which, outcome, ...named } = Object.fromEntries(filled.map((field) => [field.dataset.key, field.value.trim()]));
  return { ...named, ...WHICH[which], ...(outcome === "held" ? { held: true } : outcome && { outcome }) };
}

function offerNames(names) {
  for (const select of $$("[data-names]", form)) {
    const [chosen, known] = [select.value, names[select.dataset.names] ?? []];
    const options = [["", "Any"], ...known.map((name) => (name ? [name, name] : [UNNAMED, "(none)"]))];
    select.closest("label").hidden = known.length < 2 && !chosen;
    if (select.dataset.offered === JSON.stringify(options)) continue;
    select.dataset.offered = JSON.stringify(options);
    select.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    setChoice(select, chosen);
  }
}

// `link` is the column whose cell opens the attempt. What all rows share is left out.
function fillAttempts(table, rows, link) {
  const differs = (key) => rows.some((row) => row[key] !== rows[0][key]);
  const names = ["product", "variant", "lot", "station", "operator"].filter(differs);
  const keys = [...(link === "serial" ? ["serial"] : []), "attempt", "outcome", "time", ...(rows.some((row) => row.reason) ? ["reason"] : []), ...names];
  const cell = (row, key) => {
    if (key === "outcome") return OUTCOMES[row.outcome] + (row.simulated && differs("simulated") ? " (simulated)" : "");
    if (key !== link) return `${row[key]}`;
    const text = key === "serial" ? row.serial : `Attempt ${row.attempt}`;
    return button(text, () => showUnit(row), { className: "link" });
  };
  const line = (row) => {
    const cells = keys.map((key) => element("td", { className: `${key}-cell ${key === "outcome" ? row.tone : ""}` }, cell(row, key)));
    return element("tr", { attempt: row }, ...cells);
  };
  const header = keys.map((key) => element("th", { scope: "col", className: `${key}-cell` }, key[0].toUpperCase() + key.slice(1)));
  const shown = JSON.stringify(rows);
  if (table.shown !== shown) table.replaceChildren(...(rows.length ? [element("tr", {}, ...header), ...rows.map(line)] : []));
  table.shown = shown;
  markUnit();
}

const identity = ({ serial, attempt, product, kind, simulated }) => ({ serial, attempt, product, kind, simulated });

function markUnit() {
  const isShown = (row) => unit && row.attempt && JSON.stringify(identity(row.attempt)) === JSON.stringify(unit);
  for (const row of $$("#panel-list tr")) row.ariaCurrent = isShown(row) ? "true" : null;
}

const loadUnit = latestOnly(
  async () => (unit ? post("results/show", unit) : {}),
  (answer) => {
    if (!unit) return;
    setText($("h2", history), answer.history ? `${unit.serial}: ${counted(answer.history.length, "attempt")}` : unit.serial);
    fillAttempts($("table", history), answer.history ?? [], "attempt");
    showResult($(".result", history), answer);
  },
  (error) => ({ errors: [error.message] }),
);

function showUnit(row) {
  const isAnother = ["serial", "product", "kind", "simulated"].some((key) => row[key] !== unit?.[key]);
  unit = identity(row);
  // One unit's certificate must never stand under another's serial.
  showResult($(".result", history), {});
  history.hidden = false;
  if (isAnother) {
    fillAttempts($("table", history), [], "attempt");
    setText($("h2", history), row.serial);
    $("h2", history).focus({ preventScroll: true });
    history.scrollIntoView({ block: "nearest" });
  }
  markUnit();
  loadUnit();
}

function closeUnit() {
  const opener = $("#record-list [aria-current] button");
  [unit, history.hidden] = [null, true];
  markUnit();
  return opener;
}

function allowExports() {
  const { held, outcome = "pass", kind } = filters();
  const [table, certificates] = $$("button", exporter);
  const why = found?.is_part ? "Type a whole serial, or none, to export." : held ? "Held passes are marked in an export of all passes." : "";
  table.disabled = Boolean(why) || !found?.rows.length;
  certificates.disabled = table.disabled || outcome !== "pass" || Boolean(kind);
  setText($("#export-hint"), found?.rows.length ? why : "");
}

function forgetExport() {
  setText($("#record-exported"), "");
  fillList($("#export-warnings"), []);
}

const search = latestOnly(
  () => post("results/search", { ...filters(), last: rowsWanted }),
  (answer) => {
    found = answer;
    const { rows, total, error } = answer;
    $("#no-records").hidden = !answer.is_empty;
    $("#records").hidden = Boolean(answer.is_empty);
    showError(form, error);
    if (answer.names) offerNames(answer.names);
    const count = answer.has_more ? `The newest ${rows.length}${total ? ` of ${total}` : ""} records` : counted(rows.length, "record");
    const simulated = rows.length && rows.every((row) => row.simulated);
    $("#record-count").replaceChildren(error ? "" : count, ...(simulated ? [element("span", { className: "chip simulated" }, "SIMULATED")] : []));
    fillAttempts($("#record-list"), rows, "serial");
    fillList($("#panel-list .warnings"), answer.warnings ?? []);
    $("#more-records").hidden = !answer.has_more || rowsWanted === MAX_ROWS;
    allowExports();
  },
  (error) => ({ rows: [], error: error.message }),
);

const loadStats = latestOnly(
  () => {
    const { serial, outcome, held, kind, ...ofLine } = filters();
    const note = serial || outcome || held || kind ? "Yield counts all units and all outcomes, so only the other filters apply here." : "";
    setText($(".hint", stats), note);
    showResult($(".result", stats), {});
    return post("results/stats", ofLine);
  },
  (answer) => showResult($(".result", stats), answer),
  (error) => ({ errors: [error.message] }),
);

function refresh() {
  clearTimeout(timer);
  if (!stats.hidden) loadStats();
  return search();
}

async function download(job) {
  const { outcome, ...selected } = filters();
  const body = job === "export" ? { ...selected, outcome, format: $("select", exporter).value } : selected;
  forgetExport();
  const { file, count, warnings } = await post(`results/${job}`, body).finally(forgetExport);
  const link = fileLink(file);
  $("#record-exported").replaceChildren(`${count > 1 ? `${count} files are` : "It is"} downloaded, and kept as `, link, ".");
  fillList($("#export-warnings"), warnings);
  link.click();
}

form.oninput = ({ target }) => {
  rowsWanted = FIRST_ROWS;
  closeUnit();
  forgetExport();
  showError(exporter, null);
  for (const each of $$("button", exporter)) each.disabled = true;
  clearTimeout(timer);
  timer = setTimeout(refresh, target.options ? 0 : TYPING_PAUSE_MS);
};
form.onreset = () => form.oninput({ target: fieldOf(form, "outcome") });
// A scanned serial ends with Enter, which opens that unit.
form.onsubmit = async (event) => {
  event.preventDefault();
  const answer = await refresh();
  const isOneUnit = filters().serial && answer.rows.length && answer.rows.every((row) => row.serial === answer.rows[0].serial);
  if (isOneUnit && stats.hidden) showUnit(answer.rows[0]);
};
exporter.onsubmit = (event) => {
  event.preventDefault();
  attempt(exporter, () => download(event.submitter.value));
};
for (const choice of $$("#records [data-panel]")) {
  choice.onclick = () => {
    for (const each of $$("#records [data-panel]")) {
      each.ariaPressed = each === choice;
      $(`#panel-${each.dataset.panel}`).hidden = each !== choice;
    }
    if (!stats.hidden) loadStats();
  };
}
$("#more-records").onclick = () => {
  rowsWanted = Math.min(4 * rowsWanted, MAX_ROWS);
  search();
};
$(".heading button", history).onclick = () => (closeUnit() ?? fieldOf(form, "serial")).focus();
on("export", () => state.export && exporter.ariaBusy === "true" && setText($("#record-exported"), state.export));
// A unit that the jig stores, in this tab or another, appears at once.
on("view jig", () => state.view === "results" && search());
on("view", () => {
  if (state.view !== "results") return;
  if (unit) loadUnit();
  if (!stats.hidden) loadStats();
});
