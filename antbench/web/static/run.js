// A run in progress: its prompt, progress, notices and result.

import { $, element, onSubmit, setText, showCause } from "./dom.js";
import { drawPolar } from "./polar.js";
import { showResult } from "./result.js";
import { on, post, state } from "./server.js";

const speaks = (run) => run.prompt || run.progress || run.news || run.warnings.length;

export function runPanel(place, kind) {
  place.append($("#run-template").content.cloneNode(true));
  const [prompt, polar] = [$(".prompt", place), $(".polar", place)];
  let promptId = null;

  function showPrompt(asked) {
    prompt.hidden = !asked;
    if (!asked || state.view !== kind) return;
    setText($("p", prompt), asked.text);
    prompt.elements.text.hidden = !asked.wants_text;
    if (asked.id !== promptId) {
      prompt.reset();
      // A new prompt can arrive before the reply to the last answer does.
      prompt.ariaBusy = "false";
      (asked.wants_text ? prompt.elements.text : $("button", prompt)).focus();
    }
    promptId = asked.id;
  }

  function showProgress({ progress, seconds_left: left }) {
    $(".meter", place).hidden = !progress;
    if (!progress) return;
    Object.assign($("progress", place), { max: progress.total, value: progress.done });
    const time = left >= 90 ? `, ${Math.round(left / 60)} min left` : left >= 1 ? `, ${Math.round(left)} s left` : "";
    setText($(".meter span", place), `${progress.task}: ${progress.done} of ${progress.total}${time}`);
  }

  function show() {
    const run = state[`run.${kind}`];
    const quiet = !run || (kind === "jig" && !speaks(run)) || (kind === "connect" && run.status === "done" && !speaks(run));
    place.classList.toggle("used", !quiet);
    $(".progress", place).hidden = quiet;
    showPrompt(run?.prompt);
    showResult($(".result", place), run ?? {});
    if (!run) return;
    setText($("h2", place), `${run.title}: ${run.prompt ? "waiting for you" : run.status}`);
    showProgress(run);
    polar.hidden = !run.cuts || Boolean(run.report);
    if (!polar.hidden) drawPolar(polar, run.cuts, run.unit);
    setText($(".news", place), run.news);
    $(".warnings", place).replaceChildren(...run.warnings.map((text) => element("li", {}, text)));
    const error = $(".progress > .error", place);
    error.hidden = !run.error;
    setText(error, run.error);
    showCause($(".cause", place), run.cause);
  }

  on(`run.${kind} view`, show);
  new ResizeObserver(show).observe(polar);
  // An Enter that is held down would confirm the next prompt unseen.
  prompt.onkeydown = (event) => !(event.repeat && event.key === "Enter");
  onSubmit(prompt, ({ text }) => post("answer", { prompt: promptId, text }));
}
