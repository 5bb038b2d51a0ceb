// The connect view: find, try and save the instruments.

import { $, $$, attempt, element, onSubmit, setText, showCause } from "./dom.js";
import { fileLink, refreshFiles } from "./folder.js";
import { sweepLive } from "./live.js";
import { runPanel } from "./run.js";
import { newId, on, post, request, state } from "./server.js";

const ROLES = { vna: "Network analyser", generator: "Generator", meter: "Power meter", positioner: "Turntable" };
const form = $("#instruments");
const field = (role, name) => form.elements[`${role}.${name}`];
let [ports, found, shown, awaited] = [[], [], null, null];

for (const [role, title] of Object.entries(ROLES)) {
  const row = $("#role-template").content.cloneNode(true);
  setText($("legend", row), title);
  $("fieldset", row).id = `role-${role}`;
  for (const input of $$("[name]", row)) input.name = `${role}.${input.name}`;
  $(role === "vna" ? "#first-role" : "#other-roles").append(row);
}

function chosen(values) {
  const bench = { max_level: values.max_level };
  for (const [key, value] of Object.entries(values)) {
    const [role, name] = key.split(".");
    if (name) bench[role] = { ...bench[role], [name]: value };
  }
  return bench;
}

// Only a change is shown, or a failed test would wipe what was typed.
function showConnections() {
  if (!state.connections) return;
  const { instruments, drivers, simulated, max_level_dbm: level, highest_level_dbm: highest } = state.connections;
  if (shown === (shown = JSON.stringify(state.connections))) return;
  for (const role in ROLES) {
    const { resource = "", driver, baud } = instruments[role] ?? {};
    field(role, "driver").replaceChildren(new Option("Automatic", ""), ...drivers[role].map((name) => new Option(name)));
    field(role, "resource").value = resource;
    field(role, "driver").value = driver?.toLowerCase() ?? "";
    field(role, "baud").value = baud ?? "";
  }
  $("#other-roles").open = Object.keys(instruments).some((role) => role !== "vna");
  Object.assign(form.elements.max_level, { value: level < highest ? `${level} dBm` : "", placeholder: `${highest} dBm` });
  $("#simulating").hidden = !simulated;
}

function take(role, { resource }) {
  $("#other-roles").open ||= role !== "vna";
  field(role, "resource").value = resource;
  $("button.primary", form).focus();
}

function showFound() {
  const all = [...found, ...ports.filter((port) => !found.some((each) => each.resource === port.resource))];
  const items = all.map((each) => {
    const role = each.role ?? "vna";
    const use = element("button", { type: "button", onclick: () => take(role, each) }, `Use as ${ROLES[role].toLowerCase()}`);
    const words = element("span", {}, element("b", {}, each.resource), element("small", {}, each.identity ?? each.note));
    return element("li", {}, words, use);
  });
  $("#found").replaceChildren(...items);
  $("#addresses").replaceChildren(...all.map((each) => new Option(each.identity ?? each.note, each.resource)));
}

async function listPorts() {
  if (state.view !== "connect" || !state.online) return;
  const now = await request("GET", "bench/ports").catch(() => ports);
  if (JSON.stringify(now) === JSON.stringify(ports)) return;
  ports = now;
  // With one analyser plugged in and nothing chosen yet, Connect is all that is left to press.
  const isUntouched = !state.bench.roles.length && !Object.keys(ROLES).some((role) => field(role, "resource").value);
  if (ports.length === 1 && isUntouched) field("vna", "resource").value = ports[0].resource;
  showFound();
}

function showRun() {
  const run = state["run.connect"] ?? {};
  for (const button of $$("#view-connect form.card button")) button.disabled = run.status === "running";
  for (const role in ROLES) {
    const check = run.checks?.find((each) => each.role === role);
    const result = $(`#role-${role} .outcome`);
    const lines = check?.ok ? [`✓ ${check.identity}: ${check.detail}.`, ...check.warnings] : check && [`✕ ${check.detail}`];
    Object.assign(result, { hidden: !check, className: `outcome ${!check?.ok ? "bad" : check.warnings.length ? "doubtful" : "good"}` });
    setText(result, lines?.join("\n"));
    showCause($(`#role-${role} .cause`), check?.cause);
  }
  if (run.found) {
    found = run.found;
    showFound();
    const count = `${found.filter((each) => each.identity).length || "No"} found${run.searched_lan ? ", the network included" : ""}.`;
    setText($("#searched"), [count, ...run.skipped].join(" "));
  }
  if (run.id === awaited && run.status !== "running") {
    awaited = null;
    if (run.connected && state.bench.roles.includes("vna")) sweepLive();
  }
}

function connect(bench) {
  awaited = newId();
  return post("bench", { ...bench, id: awaited });
}

runPanel($("#view-connect .run"), "connect");
on("connections", showConnections);
on("run.connect", showRun);
on("view online", listPorts);
setInterval(listPorts, 2000);
onSubmit($("#search"), (_, where) => post("bench/search", { id: newId(), lan: where === "lan" }));
onSubmit(form, async (values, button) => {
  const bench = chosen(values);
  if (button === "test") return post("bench/test", { ...bench, id: newId() });
  if (button !== "save") return connect(bench);
  const simulated = state.connections.simulated && !Object.keys(ROLES).some((role) => bench[role]);
  const { file } = await post("bench/save", { ...bench, simulated });
  $("#bench-saved").replaceChildren("Saved in the data folder as ", fileLink(file), ". Any command takes it with --bench.");
  await refreshFiles();
});
$("#simulate").onclick = () => attempt($("#search"), () => connect({ simulated: true }));
