// The files view: upload, analyse, overlay and compare.

import { $, $$, attempt, element, onSubmit, valuesOf } from "./dom.js";
import { choose, fileLink, refreshFiles } from "./folder.js";
import { showResult } from "./result.js";
import { on, post, request, state } from "./server.js";

const NOT_SWEEPS = /\.(toml|json|jsonl|db|db-\w+|lock|zip|gbr|drl|dxf|pdf|html|md|png)$|^pattern-.*\/|\/README/i;
const form = $("#view-files form");
const ticked = () => $$("#file-list :checked").map((box) => box.value);

function listFiles(chosen = ticked()) {
  const items = (state.files ?? []).filter((name) => !NOT_SWEEPS.test(name)).map((name) => {
    const box = element("input", { type: "checkbox", value: name, checked: chosen.includes(name) });
    const download = Object.assign(fileLink(name, "↓"), { ariaLabel: `Download ${name}`, title: "Download" });
    return element("li", {}, element("label", { className: "tick" }, box, name), download);
  });
  $("#file-list ul").replaceChildren(...items);
}

async function run({ target, return_loss, ...reading }, job) {
  const own = job === "compare" ? { target } : { return_loss };
  // An old report must not stand beside a new error.
  showResult($("#view-files .result"), {});
  showResult($("#view-files .result"), await post(job, { files: ticked(), ...reading, ...own }));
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
  const target = names.find((name) => /\.toml$/i.test(name));
  const sweeps = names.filter((name) => !NOT_SWEEPS.test(name));
  if (target) choose(form.elements.target, target);
  if (sweeps.length) {
    listFiles(sweeps);
    await run(valuesOf(form), target ? "compare" : "analyze").catch((error) => errors.push(error.message));
  }
  if (errors.length) throw new Error(errors.join("\n"));
}

on("files", () => listFiles());
onSubmit(form, (values, job) => run(values, job ?? "analyze"));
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
