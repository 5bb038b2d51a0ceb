// The calibration, gain and pattern views.

import { $, onSubmit } from "./dom.js";
import { runPanel } from "./run.js";
import { newId, on, post, state } from "./server.js";

for (const kind of ["calibration", "gain", "pattern"]) {
  const form = $(`#view-${kind} > form`);
  runPanel($(`#view-${kind} .run`), kind);
  onSubmit(form, (values) => post(`runs/${kind}`, { ...values, id: newId() }));
  on(`run.${kind}`, () => ($("button", form).disabled = state[`run.${kind}`]?.status === "running"));
}
