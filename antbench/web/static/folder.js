// The data folder's files, wherever the page offers them.

import { $$, element } from "./dom.js";
import { on, request, state, update } from "./server.js";

// Stands for a file that was named on the command line, which the page cannot choose again.
const OUTSIDE = "\0";

// Each file's name, kind and time, newest first. `state.files` has the names alone.
export let entries = [];

export const fileUrl = (name) => `api/files/${name.split("/").map(encodeURIComponent).join("/")}`;
export const fileLink = (name, text = name) => element("a", { href: fileUrl(name), download: "" }, text);

let [asked, answered] = [0, 0];

export async function refreshFiles() {
  const turn = ++asked;
  const found = await request("GET", "folder").catch(() => null);
  if (!found || turn < answered) return;
  answered = turn;
  // Rebuilding the same lists would take the focus, and close one that is open.
  if (state.files && JSON.stringify(found) === JSON.stringify(entries)) return;
  entries = found;
  update({ files: found.map((entry) => entry.name) });
}

// A file whose kind cannot be told is offered too, so that choosing it shows what is wrong with it.
export function filesOfKind(kind, suffixes) {
  const hasSuffix = (name) => suffixes.split(" ").some((end) => name.toLowerCase().endsWith(end));
  const isKind = (entry) => (kind ? [kind, "unknown"].includes(entry.kind) : !entry.name.startsWith("exports/"));
  return entries.filter((entry) => isKind(entry) && hasSuffix(entry.name)).map((entry) => entry.name);
}

// Show `file` as chosen; without a file in the folder, show its `name`.
export function choose(select, file, name) {
  const value = file ?? (name && (state.files?.includes(name) ? name : OUTSIDE)) ?? "";
  if (![...select.options].some((option) => option.value === value)) {
    select.append(element("option", { value, disabled: value === OUTSIDE }, file ?? name ?? select.dataset.none));
  }
  select.value = value;
}

function fillChoices() {
  for (const select of $$("select[data-suffix]")) {
    const [value, text] = [select.value, select.selectedOptions[0]?.text];
    const offered = filesOfKind(select.dataset.kind, select.dataset.suffix).map((name) => new Option(name, name));
    select.replaceChildren(new Option(select.dataset.none, ""), ...offered);
    if (value) choose(select, value === OUTSIDE ? null : value, text);
  }
}

on("files", fillChoices);
on("view online", () => state.online && refreshFiles());
