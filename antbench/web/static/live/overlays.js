// What is drawn beside the live trace: held traces, and a simulation.

import { COLOURS, INK } from "../canvas.js";
import { $, attempt, element, fillList, onSubmit, setText, valuesOf } from "../dom.js";
import { choose } from "../folder.js";
import { on, post, request, state } from "../server.js";
import { onUpload } from "./upload.js";

const form = $("#simulation");

export function overlays() {
  const held = (state.held ?? []).map((trace, index) => ({ trace, label: trace.label, colour: COLOURS[index + 1], dash: [] }));
  const { curves, label } = state.simulation ?? {};
  return curves ? [...held, { trace: curves, label: `${label} (simulation)`, colour: INK, dash: [6, 4] }] : held;
}

function showKey() {
  const items = overlays().map(({ label, colour, dash }) => {
    const item = element("li", { className: dash.length ? "dashed" : "" }, label);
    item.style.setProperty("--colour", colour);
    return item;
  });
  $("#held").replaceChildren(...items);
}

function showChoice() {
  const { file, label, warnings = [] } = state.simulation ?? {};
  choose(form.elements.file, file, label);
  fillList($("#simulation-warnings"), warnings);
}

function showDifference() {
  const { headline, lines = [] } = state.frame?.simulation ?? {};
  $("#difference").hidden = !headline;
  setText($("#difference summary"), headline);
  fillList($("#difference ul"), lines);
}

// The field for a trace appears when a file turns out to hold several.
async function chooseSimulation(values) {
  try {
    await post("live/simulation", values.file ? values : {});
  } catch (error) {
    if (!error.message.includes("--simulated-trace")) {
      showChoice();
      throw error;
    }
    form.elements.trace.hidden = false;
    form.elements.trace.focus();
    throw new Error(error.message.replace("--simulated-trace", "the field above"));
  }
}

function chooseFile(file) {
  Object.assign(form.elements.trace, { hidden: true, value: "" });
  return chooseSimulation({ file });
}

on("held simulation", showKey);
on("simulation", showChoice);
on("frame", showDifference);
form.elements.file.onchange = () => attempt(form, () => chooseFile(valuesOf(form).file));
onSubmit(form, chooseSimulation);
onUpload(form, form.elements.file, chooseFile);
onSubmit($("#hold"), (values) => post("live/held", values));
$("#clear-held").onclick = () => attempt($("#hold"), () => request("DELETE", "live/held"));
