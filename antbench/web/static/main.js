// The frame around the views: tabs, the bench's state, and Stop.

import { $, $$, setText, showCause } from "./dom.js";
import { connect, on, post, request, state, update } from "./server.js";
import "./connect.js";
import "./guided.js";
import "./jig.js";
import "./live.js";
import "./records/views.js";

const RUNS = { connect: "Connect", calibration: "Calibration", gain: "Gain", pattern: "Pattern", jig: "Jig" };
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
  const view = known ? asked : hasBench() ? "live" : "connect";
  const usable = hasBench() || !("needsBench" in $(`#view-${view}`).dataset);
  $("#no-bench").hidden = usable;
  for (const section of $$("main > section")) section.hidden = !usable || section.id !== `view-${view}`;
  for (const tab of $$("nav a")) tab.ariaCurrent = tab.hash === `#${view}` ? "page" : null;
  // Or a bench that comes or goes would change the view under the user's hands.
  if (!known) history.replaceState(null, "", `#${view}`);
  if (state.view === view) return;
  scrollTo(0, 0);
  update({ view });
}

// As in the reports, since 03/04 is March to some and April to others.
function localTime(moment) {
  const shifted = new Date(moment - 60_000 * moment.getTimezoneOffset());
  return shifted.toJSON()?.slice(0, 16).replace("T", " ");
}

function showBench() {
  const { simulated, correction, calibration, calibrated_at: date, instrument } = state.bench;
  const unmeasured = !hasBench() ? "No bench" : calibration ? "Calibration loaded" : "Calibration not yet read";
  const lost = state.notice?.calibration_lost && correction !== "off" && hasBench();
  const [tone, words] = lost ? ["bad", "! Calibration lost"] : (CORRECTIONS[correction] ?? ["", unmeasured]);
  const day = !lost && date && localTime(new Date(date));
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

function showAlert(text, cause) {
  $("#alert").hidden = !text;
  setText($("#alert span"), text);
  showCause($("#alert details"), cause);
}

function showNotice() {
  const { lost = [], restored } = state.notice ?? {};
  Object.assign($("#notice"), { hidden: !state.notice, className: `banner ${lost.length ? "doubtful" : "plain"}` });
  setText($("#notice span"), [...lost, restored].filter(Boolean).join("\n"));
}

function stop() {
  post("stop").catch((error) => showAlert(`STOP DID NOT ARRIVE. Stop the bench by hand. ${error.message}`));
}

on("bench notice", showBench);
on("notice", showNotice);
on("bench", showView);
on(`view ${Object.keys(RUNS).map((kind) => `run.${kind}`).join(" ")}`, showRunElsewhere);
on("online", () => ($("#offline").hidden = state.online));
on("alert", () => showAlert(state.alert?.text, state.alert?.detail));
$("#alert button").onclick = () => {
  showAlert("");
  request("DELETE", "alert").catch(() => {});
};
$("#notice button").onclick = () => request("DELETE", "notice").catch(() => {});
$("#stop").onclick = stop;
addEventListener("keydown", (event) => event.key === "Escape" && hasBench() && stop());
addEventListener("hashchange", showView);
new ResizeObserver(() => document.body.style.setProperty("--header", `${$("header").offsetHeight}px`)).observe($("header"));
connect();
