// The form for a target, with its limits drawn as they are typed.

import { $, $$, fillTable, setText } from "../dom.js";
import { on, state } from "../server.js";
import { STARTED, editor, fieldOf } from "./editor.js";
import { limitPlot } from "./limit-plot.js";

const TOP = -1;
// The choice "from a start to a stop", which is sent as no named band.
const RANGE = " ";
const GAIN = "realized_gain";
const REDRAW_MS = 1000;
const view = $("#view-targets");
const backdrop = $("#limit-sweep");
let lastEdited = null;
let hadGain = false;

const inUse = () => (state.target ? (state.target.file ?? STARTED) : "");
// As in the targets that `init` and `design` write, no pass rests on a sweep with a caution.
const blank = () => ({ fields: { on_caution: "incomplete" }, parts: [{ origin: TOP, fields: { return_loss: "10 dB" } }] });

function newPart(part, fields) {
  const option = ({ name, span }) => new Option(`${name}: ${span}`, name);
  $("optgroup", part).append(...state.choices.bands.map(option));
  if (!fields.band && (fields.start || fields.stop)) fields.band = RANGE;
  if (part.origin === TOP) fieldOf(part, "name").closest("label").remove();
}

function arrange(parts, isTyped) {
  followGain(isTyped);
  parts.forEach((part, index) => {
    const where = fieldOf(part, "band").value;
    const ends = ["start", "stop"].map((key) => fieldOf(part, key));
    for (const end of ends) {
      end.closest("label").hidden = where !== RANGE;
      if (where !== RANGE) end.value = "";
    }
    fieldOf(part, "frequency").placeholder = where ? "the band's middle" : "such as 2.44 GHz";
    setText($("legend", part), parts.length > 1 ? `Band ${index + 1}` : "Limits");
    Object.assign($(".remove", part), { hidden: parts.length === 1, ariaLabel: `Remove band ${index + 1}` });
  });
}

// A sweep alone could never pass a target that insists on a gain, so a new limit starts as optional.
function followGain(isTyped) {
  const hasGain = $$(`.parts [data-key=${GAIN}]`, view).some((field) => field.value.trim());
  if (isTyped && hasGain !== hadGain) {
    const optional = fieldOf(view, "optional");
    const others = optional.value.split(",").map((word) => word.trim()).filter((word) => word && word !== GAIN);
    optional.value = [...others, ...(hasGain ? [GAIN] : [])].join(", ");
  }
  hadGain = hasGain;
}

function drawLimit(start, stop, level) {
  const part = lastEdited?.isConnected ? lastEdited : $(".part", view);
  const typed = { band: RANGE, start, stop, return_loss: level, vswr: "" };
  for (const [key, value] of Object.entries(typed)) {
    if (!fieldOf(part, key).readOnly) fieldOf(part, key).value = value;
  }
  form.changed();
}

const draw = limitPlot($("#limit-plot"), drawLimit);

function show(answer) {
  const { sweep, sweep_error: error, judgement } = answer;
  draw({ ...answer, isZoomed: $("#limit-zoom").checked });
  Object.assign($("#limit-verdict"), { hidden: !judgement, className: `chip ${judgement?.tone}` });
  setText($("#limit-verdict"), judgement?.verdict.toUpperCase());
  $("#limit-simulated").hidden = !sweep?.simulated;
  setText($("#limit-sweep-label"), sweep?.label ?? error ?? "There is no sweep yet. Sweep in Live, or choose a file.");
  fillTable($("#limit-checks"), judgement?.header ?? [], judgement?.rows ?? [], judgement?.tones);
}

view.addEventListener("focusin", ({ target }) => (lastEdited = target.closest(".part") ?? lastEdited));

const form = editor(view, "target", {
  blank,
  newPart,
  arrange,
  inUse,
  show,
  extra: () => ({ sweep: backdrop.value || null }),
  next: { hash: "#live", text: "See it in Live" },
});
export const editTarget = form.visit;

let drawnAt = 0;
on("frame", () => {
  if (backdrop.value || performance.now() - drawnAt < REDRAW_MS) return;
  // Counted from the answer, so that a slow server is not asked faster than it can answer.
  drawnAt = Infinity;
  Promise.resolve(form.check()).finally(() => (drawnAt = performance.now()));
});
on("target choices", () => setText($("#edit-target"), state.target ? "Edit" : "Make one"));
backdrop.onchange = $("#limit-zoom").onchange = form.check;
