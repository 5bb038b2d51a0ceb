// A job's report, with its downloads.

import { element, showError } from "./dom.js";
import { fileLink } from "./folder.js";

export function showResult(place, { report, name = "report", files = [], errors = [] }) {
  const shown = JSON.stringify([report, files, errors]);
  if (place.dataset.shown === shown) return;
  place.dataset.shown = shown;
  place.replaceChildren();
  showError(place, errors.join("\n"));
  const asReport = (kind) =>
    element("a", { href: `reports/${report}.${kind}`, download: `${name}.${kind}` }, `Report (${kind.toUpperCase()})`);
  const links = [
    ...(report ? ["html", "pdf"].map(asReport) : []),
    ...files.map((file) => fileLink(file, file.split("/").at(-1))),
  ];
  if (links.length) place.append(element("div", { className: "card downloads" }, "Download:", ...links));
  if (report) place.append(...frameOf(report));
}

function frameOf(report) {
  const frame = element("iframe", { title: "Report", src: `reports/${report}.html` });
  const wait = element("p", { className: "hint", role: "status" }, "Drawing the report…");
  frame.onload = () => {
    wait.remove();
    const page = frame.contentDocument.documentElement;
    new ResizeObserver(() => {
      if (page.offsetHeight) frame.style.height = `${page.offsetHeight + 4}px`;
    }).observe(page);
  };
  return [wait, frame];
}
