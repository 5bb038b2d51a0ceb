// Saving the sweep. Everything goes to the data folder; a table or a picture is downloaded too.

import { $, element, onSubmit } from "../dom.js";
import { fileLink, refreshFiles } from "../folder.js";
import { post, state } from "../server.js";
import { picture } from "./picture.js";
import { store } from "./upload.js";

const ROUTES = { report: "live/report", touchstone: "live/save", csv: "live/csv" };

async function savePicture(name) {
  const stamp = state.frame?.origin.taken_at.slice(0, 19).replace(/[-:]/g, "").replace("T", "-");
  const stem = name?.replace(/\.(s[12]p|csv|html|png)$/i, "").replace(/[/\\]/g, "_") ?? `sweep-${stamp}`;
  return { files: [await store(`${stem}.png`, await picture())] };
}

function reportLinks(report) {
  return [
    " ",
    element("a", { href: `reports/${report}.html`, target: "_blank" }, "Open"),
    " · ",
    element("a", { href: `reports/${report}.pdf`, download: "report.pdf" }, "PDF"),
  ];
}

onSubmit($("#save"), async (values, kind) => {
  const status = $("#saved");
  status.replaceChildren(kind === "report" ? "Drawing the report…" : "");
  const saving = kind === "png" ? savePicture(values.name) : post(ROUTES[kind ?? "touchstone"], values);
  const { files, report, note } = await saving.finally(() => status.replaceChildren());
  const links = files.map((file) => fileLink(file));
  status.append("Saved as ", ...links.flatMap((link, index) => [index ? " and " : "", link]), ".");
  status.append(...(report ? reportLinks(report) : []), note ? ` ${note}` : "");
  if (kind === "csv" || kind === "png") links[0].click();
  await refreshFiles();
});
