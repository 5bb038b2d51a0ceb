// The design view.

import { $, $$, attempt, onSubmit, setText } from "../dom.js";
import { refreshFiles } from "../folder.js";
import { showResult } from "../result.js";
import { on, post, state } from "../server.js";
import { editTarget } from "./target.js";
import { reveal } from "./widgets.js";

const FEEDS = {
  proximity: "Proximity, on two layers",
  probe: "Probe, through the board",
  edge: "Edge, with a transformer",
  inset: "Inset, in a notch",
};
const [form, result, designed] = [$("#view-design form"), $("#view-design .result"), $("#designed")];
const { target, shape, freq, feed, fork, stack, model, substrate } = form.elements;

const capital = (word) => word[0].toUpperCase() + word.slice(1);
// `form.elements.length` is not the field of that name.
const mainSize = () => form.elements.namedItem(state.choices.shapes[shape.value].sizes[0]);

function offer(select, names, spell = (name) => name) {
  const chosen = select.value;
  select.replaceChildren(...names.map((name) => new Option(spell(name), name, false, name === chosen)));
}

// A field that is hidden is not sent.
function showFields() {
  const { shapes, feeds } = state.choices;
  const own = [...shapes[shape.value].sizes, ...feeds[feed.value]].filter((name) => name !== "fork_spacing" || fork.checked);
  for (const label of $$("[data-size], [data-feed]", form)) label.hidden = !own.includes(label.control.name);
  $("#patch-fields").hidden = Boolean(target.value);
}

function showModels() {
  model.value = "";
  offer(model, state.choices.shapes[shape.value].models);
}

function showTarget(file) {
  const [use, edit] = $$("button", designed);
  designed.hidden = !file;
  setText($("span", designed), "The files hold a target for this patch.");
  use.onclick = () => attempt(designed, () => post("target", { file }).then(() => setText($("span", designed), `✓ Live now judges against ${file}.`)));
  edit.onclick = () => editTarget(file);
}

on("substrates choices", () => {
  if (!state.choices) return;
  offer(substrate, state.substrates);
  offer(shape, Object.keys(state.choices.shapes), capital);
  offer(feed, Object.keys(state.choices.feeds), (name) => FEEDS[name] ?? capital(name));
  offer(stack, state.choices.stacks);
  offer(model, state.choices.shapes[shape.value].models);
  showFields();
});
// A patch has one size for a frequency, so typing either clears the other.
form.addEventListener("input", ({ target: field }) => {
  if (field === shape) showModels();
  if (field === freq || (field === shape && freq.value.trim())) mainSize().value = "";
  if (field === mainSize()) freq.value = "";
  showFields();
});
onSubmit(form, async (values, button) => {
  showResult(result, {});
  showTarget(null);
  if (!values.target && !values.freq && !values[mainSize().name]) throw new Error(`Type a frequency, or the patch's ${mainSize().name}.`);
  const answer = await post("design", { ...values, save: button === "save" });
  showResult(result, { ...answer, name: "design" });
  showTarget(answer.files.find((name) => name.endsWith("/target.toml")));
  reveal($("#view-design .output"));
  await refreshFiles();
});
