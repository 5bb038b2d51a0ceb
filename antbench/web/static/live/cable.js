// Taking a cable out of the live sweep.

import { $, $$, attempt, fillList, onSubmit, showError, valuesOf } from "../dom.js";
import { choose, refreshFiles } from "../folder.js";
import { on, post, state } from "../server.js";
import { onUpload } from "./upload.js";

const form = $("#cable");
const way = $("#cable-way");
let shown;

function showFields() {
  for (const part of $$("[data-way]", form)) part.hidden = part.dataset.way !== way.value;
}

function wayInUse() {
  const { cable } = state.cable ?? {};
  return !state.cable ? "" : !cable ? "typed" : cable === "auto" ? "auto" : "file";
}

// Only a change is shown, or a reconnection would wipe what is being typed.
function showCable() {
  if (shown === (shown = JSON.stringify(state.cable ?? null))) return;
  way.value = wayInUse();
  for (const name of ["cable_end", "cable_loss", "port_extension"]) form.elements[name].value = state.cable?.[name] ?? "";
  choose(form.elements.cable, way.value === "file" ? state.cable.cable : "");
  showError(form, null);
  showFields();
}

export function showCableFields(name) {
  way.value = name;
  showFields();
  $(`[data-way=${name}] :is(input, button)`, form).focus();
  form.scrollIntoView({ block: "nearest" });
}

const useCable = (body) => post("live/cable", body);
export const chooseCable = (body) => attempt(form, () => useCable(body));

on("cable", showCable);
on("frame", () => fillList($("#cable-notes"), state.frame?.cable_notes ?? []));
way.onchange = () => {
  showFields();
  showError(form, null);
  if (way.value === "" || way.value === "auto") chooseCable(way.value ? { cable: "auto" } : {});
};
onSubmit(form, async (values, button) => {
  if (button !== "measure" && way.value === "file" && !values.cable) throw new Error("Choose the cable's file first.");
  if (button !== "measure") return useCable(values);
  await post("live/cable/measure");
  await refreshFiles();
});
onUpload(form, form.elements.cable, () => useCable(valuesOf(form)));
