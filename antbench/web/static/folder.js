// The data folder's files, wherever the page offers them.

import { $$, element } from "./dom.js";
import { on, request, state, update } from "./server.js";

// Stands for a file that was named on the command line, which the page cannot choose again.
const OUTSIDE = "\0";

export const fileUrl = (name) => `api/files/${name.split("/").map(encodeURIComponent).join("/")}`;
export const fileLink = (name, text = name) => element("a", { href: fileUrl(name), download: "" }, text);

export async function refreshFiles() {
  const files = await request("GET", "files").catch(() => state.files);
  // Rebuilding the same lists would take the focus, and close one that is open.
  if (JSON.stringify(files) !== JSON.stringify(state.files)) update({ files });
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
    const fits = (name) => select.dataset.suffix.split(" ").some((end) => name.toLowerCase().endsWith(end));
    const [value, text] = [select.value, select.selectedOptions[0]?.text];
    const offered = (state.files ?? []).filter(fits).map((name) => new Option(name, name));
    select.replaceChildren(new Option(select.dataset.none, ""), ...offered);
    if (value) choose(select, value === OUTSIDE ? null : value, text);
  }
}

on("files", fillChoices);
on("view online", () => state.online && refreshFiles());
