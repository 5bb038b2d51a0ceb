// The verdict, with each caution beside it and each remedy as a button.

import { $, element, fillFacts, fillList, fillTable, setText } from "../dom.js";
import { on, state } from "../server.js";
import { chooseCable, showCableFields } from "./cable.js";
import { calibrateWith, sweepWith } from "./sweep.js";

const list = $("#live-warnings");

function apply({ sweep, cable, show, calibrate }) {
  if (sweep) sweepWith(sweep);
  else if (cable) chooseCable(cable);
  else if (show) showCableFields(show);
  else calibrateWith(calibrate);
}

function newItem(key, { kind, remedies }) {
  const item = element("li", {}, element("p", {}, element("b"), element("span")));
  const buttons = remedies.map(({ label }, index) =>
    element("button", { type: "button", onclick: () => apply(item.remedies[index]) }, label),
  );
  if (buttons.length) item.append(element("div", { className: "row" }, ...buttons));
  Object.assign(item.dataset, { key, kind });
  return item;
}

// An item is kept while its figures change, or its button would vanish between press and release.
function showNotices(notices) {
  const unused = [...list.children];
  const items = notices.map((notice) => {
    const key = `${[notice.kind, ...notice.remedies.map(({ label }) => label)]}`;
    const at = unused.findIndex((item) => item.dataset.key === key);
    const item = at < 0 ? newItem(key, notice) : unused.splice(at, 1)[0];
    item.remedies = notice.remedies;
    item.className = notice.expected ? "expected" : "";
    setText($("b", item), notice.title && `${notice.title}${notice.expected ? ", as the target expects" : ""}. `);
    setText($("span", item), notice.expected ? "" : notice.message);
    return item;
  });
  if (unused.some((item) => item.contains(document.activeElement))) $("#verdict-card").focus();
  for (const item of unused) item.remove();
  items.forEach((item, index) => list.children[index] !== item && list.insertBefore(item, list.children[index] ?? null));
}

export function showVerdict(chip, judged) {
  Object.assign(chip, { hidden: !judged, className: `chip ${judged?.tone}` });
  setText(chip, judged?.verdict.toUpperCase());
}

function show() {
  if (state.view !== "live") return;
  const { frame } = state;
  const judged = frame?.judgement;
  showVerdict($("#live-verdict"), judged);
  $(".plot-key .limit").hidden = !state.target;
  $("#no-target").hidden = Boolean(state.target);
  setText($("#advice"), frame?.advice ?? "No sweep yet.");
  setText($("#sweep-facts"), frame?.sweep);
  $("#sweep-facts").dataset.count = frame?.count ?? 0;
  showNotices(frame?.notices ?? []);
  fillTable($("#live-checks"), ["Check", "Value", "Limit", ""], judged?.rows ?? [], judged?.tones);
  fillList($("#live-reasons"), judged?.reasons ?? []);
  fillFacts($("#figures"), frame?.figures ?? []);
}

on("frame target view", show);
