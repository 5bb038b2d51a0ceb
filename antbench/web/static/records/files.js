// The files view: upload, analyse, overlay and compare sweeps, patterns and saved runs.

import { $, $$, attempt, element, onSubmit, valuesOf } from "../dom.js";
import { choose, entries, fileLink, refreshFiles } from "../folder.js";
import { showResult } from "../result.js";
import { on, post, request } from "../server.js";
import { askForColumns, closeColumns } from "./columns.js";
import { editPlan } from "./plan.js";
import { editTarget } from "./target.js";
import { button, reveal } from "./widgets.js";

const GROUPS = { data: "Sweeps and tables", gain: "Gain runs", pattern: "Pattern runs", target: "Targets", plan: "Plans" };
const EDITORS = { target: editTarget, plan: editPlan };
const FEW_FILES = 10;
const [form, result, filter] = [$("#view-files > form"), $("#view-files .result"), $("#file-filter")];
// What the user said of each file's columns.
const described = new Map();
const traceNames = new Map();
const ticked = new Set();
let lastJob = "analyze";

const kindOf = (name) => entries.find((entry) => entry.name === name)?.kind;
const hasRemedy = (refusal) => refusal.has_table || refusal.traces.length > 0;
const isMeasurement = (name) => kindOf(name) in GROUPS && !(kindOf(name) in EDITORS);

function row({ name, kind, time }) {
  const isRun = kind === "pattern" && name.includes("/");
  const title = isRun ? name.split("/")[0] : name;
  const cuts = isRun && entries.find((entry) => entry.name === `${title}/cuts.csv`)?.name;
  const download = Object.assign(fileLink(cuts || name, "↓"), { ariaLabel: `Download ${title}`, title: "Download" });
  const text = element("span", {}, title, element("small", {}, time));
  if (kind in EDITORS) {
    const edit = button("Edit", () => EDITORS[kind](name), { ariaLabel: `Edit ${title}` });
    return element("li", {}, text, edit, download);
  }
  const box = element("input", { type: "checkbox", value: name, checked: ticked.has(name) });
  box.onchange = () => (box.checked ? ticked.add(name) : ticked.delete(name));
  const showAlone = () => {
    tick([name]);
    attempt(form, () => run("analyze"));
  };
  const show = button("Show", showAlone, { ariaLabel: `Show ${title}` });
  return element("li", {}, element("label", { className: "tick" }, box, text), show, download);
}

function listFiles() {
  const listed = entries.filter((entry) => entry.kind in GROUPS);
  for (const name of ticked) if (!kindOf(name)) ticked.delete(name);
  filter.hidden = listed.length <= FEW_FILES && !filter.value;
  // A ticked file stays in sight, or it would be in a report unseen.
  const fits = ({ name }) => ticked.has(name) || name.toLowerCase().includes(filter.value.trim().toLowerCase());
  const groups = Object.entries(GROUPS).flatMap(([kind, title]) => {
    const rows = listed.filter((entry) => entry.kind === kind && fits(entry)).map(row);
    return rows.length ? [element("h3", {}, title), element("ul", {}, ...rows)] : [];
  });
  $("#file-list > div").replaceChildren(...groups);
}

function tick(names) {
  ticked.clear();
  for (const name of names) ticked.add(name);
  for (const box of $$("#file-list input")) box.checked = ticked.has(box.value);
}

function chooseColumns(file, why, others = []) {
  return askForColumns({ file, why, others, before: described.get(file) }, (names, description) => {
    for (const name of names) described.set(name, description);
    return attempt(form, () => run(lastJob));
  });
}

function showNotes({ refused = [], notes = [] }) {
  const offer = (text, file, why) =>
    button(text, () => attempt(form, () => chooseColumns(file, why)), { ariaLabel: `${text} of ${file}` });
  const told = [...ticked].filter((name) => described.has(name) && !refused.some((each) => each.file === name));
  const describe = (name, description) => async () => {
    if (description) described.set(name, description);
    else described.delete(name);
    await attempt(form, () => run(lastJob));
    if (document.activeElement === document.body) $("#file-notes button")?.focus({ preventScroll: true });
  };
  const chooseTrace = (file, trace, name) => {
    traceNames.set(file, name);
    return describe(file, { ...described.get(file), kind: "sweep", trace })();
  };
  const remedies = ({ file, error, traces }) =>
    traces.length
      ? traces.map(([trace, name]) => button(name, () => chooseTrace(file, trace, name)))
      : [offer("Choose the columns", file, error)];
  $("#file-notes").replaceChildren(
    ...refused.filter(hasRemedy).map((each) => element("li", { className: "doubtful" }, element("span", {}, each.error), ...remedies(each))),
    ...notes.map((text) => element("li", { className: "doubtful" }, text)),
    ...told.map((name) => {
      const { kind, ...said } = described.get(name);
      const flags = Object.entries(said).map(([key, value]) => `--${key.replace("_", "-")}=${value}`);
      const what = said.trace ? traceNames.get(name) : `a ${kind}`;
      const text = element("span", {}, `${name} is read as ${what}: `, element("code", {}, flags.join(" ")));
      const change = said.trace && !said.columns ? [] : [offer("Change the columns", name)];
      return element("li", {}, text, ...change, button("Forget", describe(name, null), { ariaLabel: `Forget how to read ${name}` }));
    }),
  );
}

async function run(job) {
  const { target, ...options } = valuesOf(form);
  // An old report must not stand beside a new error.
  lastJob = job;
  closeColumns();
  showResult(result, {});
  $("#file-notes").replaceChildren();
  if (job === "compare" && !target) throw new Error("Choose a target. You can drop one here, or make one under Target.");
  const files = [...ticked];
  const told = Object.fromEntries(files.filter((name) => described.has(name)).map((name) => [name, described.get(name)]));
  const answer = await post("show", { files, described: told, ...options, ...(job === "compare" && { target }) });
  const [first, ...others] = answer.refused.filter((each) => each.has_table && !each.traces.length);
  showResult(result, { report: answer.report, errors: answer.refused.filter((each) => !hasRemedy(each)).map((each) => each.error) });
  showNotes(answer);
  if (first && !answer.report) await chooseColumns(first.file, first.error, others.map((each) => each.file));
  reveal($("#view-files .output"));
}

async function upload(files) {
  const [names, errors] = [[], []];
  for (const file of files) {
    await request("PUT", `files/${encodeURIComponent(file.name)}`, file).then(
      (stored) => names.push(stored.file),
      (error) => errors.push(`${file.name}: ${error.message}`),
    );
  }
  await refreshFiles();
  const target = names.find((name) => kindOf(name) === "target" || (kindOf(name) === "unknown" && /\.toml$/i.test(name)));
  const measured = names.filter(isMeasurement);
  const unread = names.filter((name) => name !== target && !(kindOf(name) in GROUPS));
  if (target) choose(form.elements.target, target);
  if (measured.length) {
    tick(measured);
    await run(target ? "compare" : "analyze").catch((error) => errors.push(error.message));
  }
  if (unread.length) {
    const text = `Kept in the data folder, but no sweep, pattern, gain, target or plan: ${unread.join(", ")}.`;
    $("#file-notes").append(element("li", {}, text));
  }
  if (errors.length) throw new Error(errors.join("\n"));
}

on("files", listFiles);
onSubmit(form, (_, job) => run(job ?? "analyze"));
filter.oninput = listFiles;
filter.onkeydown = (event) => event.key === "Enter" && event.preventDefault();
$("#choose-columns").onclick = () =>
  attempt(form, async () => {
    const [file, ...others] = [...ticked].filter((name) => kindOf(name) === "data");
    if (!file) throw new Error("Tick the table whose columns you want to choose.");
    await chooseColumns(file, "", others);
    reveal($("#view-files .output"));
  });
$("#drop input").onchange = ({ target: input }) =>
  attempt(form, () => upload([...input.files]).finally(() => (input.value = "")));
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  const files = [...event.dataTransfer.files];
  if (!files.length) return;
  location.hash = "files";
  attempt(form, () => upload(files));
});
