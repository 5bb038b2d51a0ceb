// The live view. Each of its parts is a module in live/.

import { $, $$, attempt, valuesOf } from "./dom.js";
import { choose } from "./folder.js";
import { on, post, state } from "./server.js";
import "./live/export.js";
import "./live/plots.js";
import "./live/tuning.js";
import "./live/verdict.js";

export { sweepLive } from "./live/sweep.js";

function bindChoice(form, path, topic, current) {
  const showCurrent = () => choose(form.elements.file, ...current());
  on(topic, showCurrent);
  form.onchange = () => attempt(form, () => post(path, valuesOf(form)).finally(showCurrent));
}

for (const button of $$("#jumps button")) {
  button.onclick = () => {
    $(`#${button.value}`).focus({ preventScroll: true });
    $(`#${button.value}`).scrollIntoView({ block: "nearest" });
  };
}
bindChoice($("#target"), "target", "target", () => [state.target?.file, state.target?.name]);
bindChoice($("#use-calibration"), "calibration", "bench", () => [null, state.bench.calibration]);
