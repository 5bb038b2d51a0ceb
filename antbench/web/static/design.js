// The design view.

import { $, $$, onSubmit } from "./dom.js";
import { refreshFiles } from "./folder.js";
import { showResult } from "./result.js";
import { on, post, state } from "./server.js";

const form = $("#view-design form");
const { freq, side, feed, substrate } = form.elements;

function showFeedFields() {
  for (const field of $$("[data-feed]", form)) field.hidden = field.dataset.feed !== feed.value;
}

on("substrates", () => {
  const chosen = substrate.value;
  const option = (name) => new Option(name, name, false, name === chosen);
  substrate.replaceChildren(...state.substrates.map(option));
});
freq.oninput = () => (side.value = "");
side.oninput = () => (freq.value = "");
feed.onchange = showFeedFields;
showFeedFields();
onSubmit(form, async (values, button) => {
  showResult($("#view-design .result"), {});
  showResult($("#view-design .result"), await post("design", { ...values, save: button === "save" }));
  await refreshFiles();
});
