// A table's first rows, with a choice over each column. It fills in `--columns`.

import { $, $$, attempt, element, setText, showError } from "../dom.js";
import { post } from "../server.js";
import { fieldOf } from "./editor.js";
import { counted } from "./widgets.js";

const SKIP = "-";
const SHARED = { freq: "Frequency", label: "A name or setting", re: "Real part", im: "Imaginary part" };
const WORDS = {
  sweep: {
    ...SHARED,
    db: "S11 in dB", rl: "Return loss", vswr: "VSWR", mag: "Magnitude, linear", deg: "Phase in degrees",
    rad: "Phase in radians", r: "Resistance R", x: "Reactance X", z: "Impedance |Z|", z0: "Reference impedance",
  },
  pattern: {
    ...SHARED,
    angle: "Angle", theta: "Theta", phi: "Phi", azimuth: "Azimuth", elevation: "Elevation", time: "Time",
    level: "Level", gain: "Gain", realized: "Realized gain", directivity: "Directivity", co: "Co-polar",
    cross: "Cross-polar", etheta: "E theta", ephi: "E phi", rhcp: "Right-hand", lhcp: "Left-hand", phase: "Phase",
  },
};
const AXES = ["freq", "angle", "theta", "phi", "azimuth", "elevation", "time"];
const form = $("#columns");
const [text, alsoOthers] = [fieldOf(form, "columns"), $(".others input", form)];
let asked = null;
let table = null;

const pickers = () => $$("th.picker", form).map((cell) => $$("select", cell));

function offerUnits([role, unit], wanted = "") {
  const units = table.roles[role.value] ?? [];
  unit.replaceChildren(new Option("unit as in the file", ""), ...units.map((name) => new Option(name, name)));
  unit.value = units.find((name) => name.toLowerCase() === wanted.toLowerCase()) ?? "";
  unit.hidden = units.length < 2;
}

function showFields() {
  const roles = text.value.split(",").map((word) => word.split(":")[0].trim());
  const isPattern = table.kind === "pattern";
  const hasAxis = roles.some((role) => (isPattern ? AXES.slice(1) : AXES.slice(0, 1)).includes(role));
  for (const label of $$(".bare", form)) label.hidden = hasAxis;
  setText($(".bare span", form), `No column holds the ${isPattern ? "angles" : "frequencies"}. The first`);
  fieldOf(form, "axis_start").placeholder = isPattern ? "0 deg" : "such as 2.4 GHz";
  fieldOf(form, "axis_step").placeholder = isPattern ? "such as 5 deg" : "such as 1 MHz";
  fieldOf(form, "unit").closest("label").hidden = !isPattern || Boolean(text.value.trim());
  fieldOf(form, "turn_time").closest("label").hidden = !roles.includes("time");
  pickers().forEach(([role], index) => {
    for (const row of $$("tr", form)) row.cells[index].classList.toggle("skipped", role.value === SKIP);
  });
}

function followPickers() {
  const words = pickers().map(([role, unit]) => (unit.value ? `${role.value}:${unit.value}` : role.value));
  text.value = [...words, ...(table.column_count > words.length ? ["..."] : [])].join(",");
  showFields();
}

// The three words of a matrix name no columns, so there the text stands alone.
function followText() {
  const words = text.value.split(",").map((word) => word.trim());
  const fits = words.length === table.column_count || words.at(-1) === "...";
  pickers().forEach((picker, index) => {
    const [role, unit] = ((fits && words[index]) || SKIP).split(":");
    picker[0].value = role in table.roles ? role : SKIP;
    offerUnits(picker, unit);
  });
  showFields();
}

function pickerFor(index) {
  const roles = Object.keys(table.roles).map((name) => new Option(WORDS[table.kind][name] ?? name, name));
  const role = element("select", { ariaLabel: `Column ${index + 1}` }, new Option("Leave out", SKIP), ...roles);
  const unit = element("select", { ariaLabel: `Unit of column ${index + 1}`, onchange: followPickers });
  role.onchange = () => {
    offerUnits([role, unit]);
    followPickers();
  };
  return element("th", { className: "picker" }, role, unit);
}

async function load(kind) {
  table = await post("columns", { file: asked.file, kind });
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  $("table", form).replaceChildren(
    element("tr", {}, ...table.headers.map((_, index) => pickerFor(index))),
    ...(table.headers.some(Boolean) ? [row("th", table.headers)] : []),
    ...table.rows.map((cells) => row("td", cells)),
  );
  setText($(".size", form), `The table has ${counted(table.row_count, "row")} and ${counted(table.column_count, "column")}.`);
  form.elements.table_kind.value = table.kind;
  const said = asked.before?.kind === table.kind ? asked.before : table.guess;
  for (const field of $$("[data-key]", form)) field.value = said[field.dataset.key] ?? "";
  followText();
}

export function closeColumns() {
  form.hidden = true;
}

// `onChosen(files, description)` gets the answer, for `file` and perhaps the `others`.
export async function askForColumns({ file, why, others, before }, onChosen) {
  closeColumns();
  asked = { file, others, before, onChosen };
  await load(before?.kind);
  setText($("h2", form), `What are the columns of ${file}?`);
  setText($(".why", form), why);
  alsoOthers.checked = false;
  $(".others", form).hidden = !others.length;
  setText($(".others span", form), `The same for ${others.slice(0, 3).join(", ")}${others.length > 3 ? ` and ${others.length - 3} more` : ""}`);
  showError(form, null);
  form.hidden = false;
  $("h2", form).focus();
}

text.oninput = followText;
for (const choice of form.elements.table_kind) choice.onchange = () => attempt(form, () => load(choice.value));
form.onreset = (event) => {
  event.preventDefault();
  closeColumns();
  $("#view-files .primary").focus();
};
form.onsubmit = async (event) => {
  event.preventDefault();
  const filled = $$("[data-key]", form).filter((field) => field.value.trim() && !field.closest("[hidden]"));
  const said = Object.fromEntries(filled.map((field) => [field.dataset.key, field.value.trim()]));
  await asked.onChosen([asked.file, ...(alsoOthers.checked ? asked.others : [])], { kind: table.kind, ...said });
  if (form.hidden) $("#file-notes button")?.focus({ preventScroll: true });
};
