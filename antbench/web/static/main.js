// The frame around the views: tabs, the bench's state, and Stop.

import { $, $$, setText } from "./dom.js";
import { connect, on, post, state, update } from "./server.js";
import "./design.js";
import "./files.js";
import "./guided.js";
import "./jig.js";
import "./live.js";

const RUNS = { calibration: "Calibration", gain: "Gain", pattern: "Pattern", jig: "Jig" };
const CORRECTIONS = {
  on: ["good", "✓ Calibrated"],
  interpolated: ["doubtful", "≈ Calibration interpolated"],
  doubtful: ["bad", "! Calibration doubtful"],
  off: ["bad", "✕ UNCALIBRATED"],
  unknown: ["doubtful", "? Calibration unknown"],
};

const hasBench = () => state.bench?.roles.length > 0;

function showView() {
  if (!state.bench) return;
  const asked = location.hash.slice(1);
  const known = $$("nav a").some((tab) => tab.hash === location.hash);
  const view = known ? asked : hasBench() ? "live" : "files";
  const usable = hasBench() || !("needsBench" in $(`#view-${view}`).dataset);
  $("#no-bench").hidden = usable;
  for (const section of $$("main > section")) section.hidden = !usable || section.id !== `view-${view}`;
  for (const tab of $$("nav a")) tab.ariaCurrent = tab.hash === `#${view}` ? "page" : null;
  if (state.view !== view) update({ view });
}

// As in the reports, since 03/04 is March to some and April to others.
function localTime(moment) {
  const shifted = new Date(moment - 60_000 * moment.getTimezoneOffset());
  return shifted.toJSON()?.slice(0, 16).replace("T", " ");
}

function showBench() {
  const { simulated, correction, calibration, calibrated_at: date, instrument } = state.bench;
  const unmeasured = !hasBench() ? "No bench" : calibration ? "Calibration loaded" : "Calibration not yet read";
  const [tone, words] = CORRECTIONS[correction] ?? ["", unmeasured];
  const day = date && localTime(new Date(date));
  $("#simulated").hidden = !simulated;
  $("#stop").hidden = !hasBench();
  $("#correction").className = `chip ${tone}`;
  $("#correction").title = [instrument, calibration].filter(Boolean).join("\n");
  setText($("#correction"), day ? `${words} ${day}` : words);
}

function showRunElsewhere() {
  const kind = Object.keys(RUNS).find((each) => state[`run.${each}`]?.status === "running");
  const chip = $("#running");
  chip.hidden = !kind || kind === state.view;
  if (chip.hidden) return;
  chip.href = `#${kind}`;
  setText(chip, `${RUNS[kind]} ${state[`run.${kind}`].prompt ? "is waiting for you" : "is running"}`);
}

function showAlert(text) {
  $("#alert").hidden = !text;
  setText($("#alert span"), text);
}

function stop() {
  post("stop").catch((error) => showAlert(`STOP DID NOT ARRIVE. Stop the bench by hand. ${error.message}`));
}

on("bench", showBench);
on("bench", showView);
on(`view ${Object.keys(RUNS).map((kind) => `run.${kind}`).join(" ")}`, showRunElsewhere);
on("online", () => ($("#offline").hidden = state.online));
on("alert", () => showAlert(state.alert?.id !== sessionStorage.dismissed && state.alert?.text || ""));
$("#alert button").onclick = () => {
  sessionStorage.dismissed = state.alert?.id;
  showAlert("");
};
$("#stop").onclick = stop;
addEventListener("keydown", (event) => event.key === "Escape" && hasBench() && stop());
addEventListener("hashchange", showView);
connect();
