// The form for a simple plan.

import { $, $$, attempt, fillList, setText } from "../dom.js";
import { filesOfKind } from "../folder.js";
import { on, post, state } from "../server.js";
import { editor, fieldOf } from "./editor.js";

const TITLES = { sweep: "Sweep", gain: "Gain", pattern: "Pattern", prompt: "Prompt" };
const view = $("#view-plans");

const hasCable = (fields) => Boolean(fields.cable || fields.port_extension || fields.cable_loss);

// It starts from what Live is doing.
async function blank() {
  const { parts } = await post("plan/open");
  const { file, name } = state.target ?? {};
  const fields = { name: file && !file.endsWith(name) ? name : "", target: file, "stop.consecutive_errors": "3" };
  return { fields, parts };
}

function newPart(part, fields) {
  const cable = fieldOf(part, "cable");
  if (!cable) return;
  cable.append(new Option("None", ""), ...filesOfKind("data", cable.dataset.suffix).map((name) => new Option(name, name)));
  $("details", part).open = hasCable(fields);
}

function sentence(part) {
  const typed = Object.fromEntries($$("[data-key]", part).map((field) => [field.dataset.key, field.value.trim()]));
  const where = `at ${typed.frequencies || "the target's frequencies"}`;
  const span = typed.start && typed.stop ? `from ${typed.start} to ${typed.stop}` : "the span that is set on the analyser";
  return {
    sweep: `Sweep ${span}${typed.points ? `, with ${typed.points} points` : ""}.${hasCable(typed) ? " Take out the cable." : ""}`,
    gain: `Measure the gain ${where}.`,
    pattern: `Measure the pattern ${where}.`,
    prompt: typed.question ? `Ask: ${typed.question}` : `Tell the operator: ${typed.message || "…"}`,
  }[part.dataset.kind];
}

function arrange(parts) {
  parts.forEach((part, index) => {
    setText($("legend", part), `Step ${index + 1}: ${TITLES[part.dataset.kind]}`);
    Object.assign($(".earlier", part), { hidden: !index, ariaLabel: `Earlier: step ${index + 1}` });
    $(".remove", part).ariaLabel = `Remove step ${index + 1}`;
  });
  const target = fieldOf(view, "target").value || "the target";
  fillList($("#plan-outline"), ["Scan its serial.", ...parts.map(sentence), `Judge it against ${target}, and store the record.`]);
}

function show({ problems }) {
  const [tone, words] = problems.length ? ["doubtful", "Not complete"] : ["good", "✓ The plan can run"];
  Object.assign($("#plan-verdict"), { hidden: false, className: `chip ${tone}` });
  setText($("#plan-verdict"), words);
}

function showPlanInUse() {
  const { name, file, started_with: started } = state.plan ?? {};
  const from = file ? `from ${file}` : "which the server was started with";
  setText($("#plan-in-use"), name ? `The jig now follows “${name}”, ${from}.` : "The jig has no plan yet.");
  $("#plan-as-started").hidden = !(file && started);
  setText($("#plan-as-started"), `Go back to “${started}”`);
}

const form = editor(view, "plan", {
  blank,
  newPart,
  arrange,
  show,
  inUse: () => state.plan?.file ?? "",
  next: { hash: "#jig", text: "Go to the jig" },
});
export const editPlan = form.visit;

on("plan", showPlanInUse);
on("files", () => ($("#plan-no-target").hidden = filesOfKind("target", ".toml").length > 0));
$("#plan-as-started").onclick = () => attempt($(".opener", view), () => post("plan"));
