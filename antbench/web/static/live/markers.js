// The markers' table and buttons. The buttons act on the marker that is chosen.

import { $, $$, attempt, element, onSubmit, setText, showError } from "../dom.js";
import { on, post, request, state, update } from "../server.js";

const HEADER = ["", "Frequency", "Ret. loss", "VSWR", "Impedance"];
const STEPS = { ArrowLeft: -1, ArrowRight: 1, PageDown: -10, PageUp: 10 };
const [table, form] = [$("#markers"), $("#marker")];
// Where markers are wanted, until the server has them there.
const wanted = new Map();
let [layout, isSending] = [null, false];

const allMarkers = () => state.frame?.markers ?? [];
export const ownMarkers = () => allMarkers().slice(1);
export const chosenMarker = () => allMarkers().find(({ name }) => name === state.marker) ?? allMarkers().at(-1);
export const chooseMarker = (marker) => update({ marker });

function inSweep(hertz) {
  const axis = state.frame.frequency_hz;
  return Math.min(Math.max(Math.round(hertz), axis[0]), axis.at(-1));
}

const add = async (body) => chooseMarker((await post("live/markers", body)).name);
const change = (name, changes) => post("live/markers/change", { name, ...changes });
const remove = (name) => request("DELETE", "live/markers", { name });
export const addMarker = (hertz) => attempt(form, () => add({ frequency: `${inSweep(hertz)} Hz` }));

// One request at a time, with the latest place, so that a drag neither queues up nor jumps back.
export async function moveMarker(name, hertz) {
  wanted.set(name, { hertz: inSweep(hertz), isSent: false });
  if (isSending) return;
  isSending = true;
  for (let next; (next = [...wanted].find(([, move]) => !move.isSent)); ) {
    const [each, move] = next;
    move.isSent = true;
    await change(each, { frequency: `${move.hertz} Hz` }).catch((error) => showError(form, error.message));
    setTimeout(() => wanted.get(each) === move && wanted.delete(each), 500);
  }
  isSending = false;
}

function onKey(event, name) {
  const marker = ownMarkers().find((each) => each.name === name);
  if (!marker || !(event.key in STEPS || event.key === "Delete")) return;
  event.preventDefault();
  if (event.key === "Delete") return attempt(form, () => remove(name));
  const [axis, hertz] = [state.frame.frequency_hz, wanted.get(name)?.hertz ?? marker.frequency_hz];
  const steps = STEPS[event.key] * (event.shiftKey ? 10 : 1);
  // From between two points, the first step ends on the nearer one that way.
  const from = steps > 0 ? axis.findLastIndex((each) => each <= hertz + 0.5) : axis.findIndex((each) => each >= hertz - 0.5);
  moveMarker(name, axis[Math.min(Math.max(from + steps, 0), axis.length - 1)]);
}

function rowsOf({ name, difference }) {
  const cells = () => HEADER.slice(1).map(() => element("td"));
  const button = element("button", { type: "button", onkeydown: (event) => onKey(event, name) }, name);
  button.onclick = button.onfocus = () => chooseMarker(name);
  button.dataset.marker = name;
  if (name !== "Best") button.title = "The left and right arrow keys move it";
  const own = element("tr", { onclick: () => chooseMarker(name) }, element("th", { scope: "row" }, button), ...cells());
  return difference ? [own, element("tr", { className: "difference" }, element("td"), ...cells())] : [own];
}

// Rows are kept from sweep to sweep, or a button would lose the focus, or a click.
function showTable() {
  const [markers, chosen] = [allMarkers(), chosenMarker()];
  if (layout !== (layout = `${markers.map(({ name, difference }) => [name, !difference])}`)) {
    const focused = table.contains(document.activeElement) && document.activeElement.dataset.marker;
    const header = element("tr", {}, ...HEADER.map((text) => element("th", { scope: "col" }, text)));
    table.replaceChildren(...(markers.length ? [header] : []), ...markers.flatMap(rowsOf));
    if (focused) ($(`[data-marker=${focused}]`, table) ?? $$("button", table).at(-1))?.focus();
  }
  for (const marker of markers) {
    const button = $(`[data-marker=${marker.name}]`, table);
    const row = button.closest("tr");
    button.ariaPressed = `${marker === chosen}`;
    row.className = marker.tracking === "no dip" ? "doubtful" : "";
    row.dataset.tracking = marker.tracking ?? "";
    marker.cells.slice(1).forEach((text, index) => setText(row.cells[index + 1], text));
    marker.difference?.forEach((text, index) => setText(row.nextSibling.cells[index], text));
  }
  const isOwn = chosen && chosen.name !== "Best";
  $("#marker-tools").hidden = markers.length < 2;
  setText($("#marker-tools b"), chosen?.name);
  for (const id of ["#track-marker", "#remove-marker", "#move-marker"]) $(id).hidden = !isOwn;
  $("#track-marker").ariaPressed = `${Boolean(chosen?.tracking)}`;
  $("#reference-marker").ariaPressed = `${Boolean(chosen?.is_reference)}`;
  const lost = markers.filter(({ tracking }) => tracking === "no dip").map(({ name }) => name);
  const notes = [
    lost.length && `There is no dip near ${lost.join(" or ")} now.`,
    state.frame?.phase_is_unsure && "The impedance is not reliable: the cable's exact length is not known.",
  ];
  setText($("#marker-note"), notes.filter(Boolean).join(" "));
}

const onChosen = (action) => () => attempt(form, () => action(chosenMarker()));

on("frame marker", showTable);
onSubmit(form, async ({ frequency }, button) => {
  await (button === "move" ? change(chosenMarker().name, { frequency }) : add({ frequency }));
  form.reset();
});
$("#track-marker").onclick = onChosen(({ name, tracking }) => change(name, { track: !tracking }));
$("#reference-marker").onclick = onChosen(({ name, is_reference: is }) => change(name, { reference: !is }));
$("#remove-marker").onclick = onChosen(({ name }) => remove(name).then(() => form.elements.frequency.focus()));
$("#clear-markers").onclick = () => attempt(form, () => remove());
