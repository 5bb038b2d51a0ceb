// What the forms for a target and a plan share: open a file, check it as it is typed, and save it.
// The server holds the file, and is sent only the fields, so it keeps every key that has no field.

import { $, $$, attempt, element, fillList, setText, showError } from "../dom.js";
import { fileLink, filesOfKind, refreshFiles } from "../folder.js";
import { on, post, state } from "../server.js";
import { latestOnly, setChoice } from "./widgets.js";

// No file has this name. It stands for the target that the server started with.
export const STARTED = "/started";
const TYPING_PAUSE_MS = 150;
// A file may spell out what is the default anyway.
const DEFAULTS = { decision: "simple", on_caution: "warn", "stop.skip_after_failure": "false", planes: "E" };

export const fieldOf = (place, key) => $(`[data-key="${key}"]`, place);

function fill(places, { fields, locked = [], kept = [] }) {
  for (const field of places.flatMap((place) => $$("[data-key]", place))) {
    const { key } = field.dataset;
    const value = fields[key] ?? "";
    if (field.options) setChoice(field, value === DEFAULTS[key] ? "" : value);
    else field.value = value;
    field.readOnly = locked.includes(key);
    field.title = field.readOnly ? "This has two sides or its own level. It is kept as the file has it." : "";
    // An input drops line ends, so only what differs from this counts as typed.
    field.filled = { shown: field.value, value };
  }
  const note = places.map((place) => $(".kept", place)).find(Boolean);
  setText(note, kept.length ? `Kept as the file has it: ${kept.join(", ")}.` : "");
}

function read(places) {
  const fields = places.flatMap((place) => $$("[data-key]", place));
  const value = (field) => (field.value === field.filled?.shown ? field.filled.value : field.value.trim());
  return Object.fromEntries(fields.map((field) => [field.dataset.key, value(field)]));
}

// `kind` is "target" or "plan", which is also its route and its topic.
export function editor(view, kind, { blank, newPart, arrange, inUse, extra = () => ({}), show, next }) {
  const [form, opener, parts] = [$("form", view), $(".opener", view), $(".parts", view)];
  const [chooser, fileName, saved] = [$(".opened", view), $(".file-name", view), $(".saved", view)];
  const general = $$(".general", view);
  let opened = null;
  let isEdited = false;
  let timer = null;
  // The file that was in use at the last visit, and one that another view has asked for.
  let [followed, wanted] = [null, null];

  const source = () => (opened?.started ? STARTED : (opened?.file ?? ""));
  const isShown = () => `view-${state.view}` === view.id;
  const draft = () => ({
    file: opened.file,
    revision: opened.revision,
    started: opened.started,
    fields: read(general),
    parts: [...parts.children].map((part) => ({
      origin: part.origin,
      fields: { ...(kind === "plan" && { kind: part.dataset.kind }), ...read([part]) },
    })),
  });

  function addPart({ origin = null, ...shown }) {
    const partKind = shown.fields.kind ?? "band";
    const part = $(`[data-part=${partKind}]`, view).content.firstElementChild.cloneNode(true);
    Object.assign(part, { origin }).dataset.kind = partKind;
    parts.append(part);
    newPart?.(part, shown.fields);
    fill([part], shown);
    return part;
  }

  function showProblems(problems) {
    for (const field of $$("[aria-invalid]", form)) field.ariaInvalid = null;
    for (const note of $$(".problem", view)) {
      const part = note.closest(".part");
      const problem = problems.find((each) => (parts.children[each.part] ?? null) === part);
      const field = problem?.key && fieldOf(part ?? form, problem.key);
      if (field) field.ariaInvalid = "true";
      if (field?.closest("details")) field.closest("details").open = true;
      const label = field?.closest("label").firstChild.textContent.trim();
      setText(note, problem && (label ? `${label}: ${problem.text}` : problem.text));
    }
  }

  const check = latestOnly(
    () => post(`${kind}/check`, { ...draft(), ...extra() }),
    (answer) => {
      showProblems(answer.problems);
      fillList($(".preview .warnings", view), [...(answer.warnings ?? []), ...(answer.judgement?.warnings ?? [])]);
      show(answer);
    },
    (error) => ({ problems: [{ part: null, text: error.message }] }),
  );

  function showStatus() {
    const isUsed = Boolean(source()) && source() === inUse();
    const [tone, words] = isEdited ? ["doubtful", "Not saved"] : isUsed ? ["good", "✓ In use"] : [];
    Object.assign($(".status", view), { hidden: !words, className: `chip status ${tone}` });
    setText($(".status", view), words);
    $(".discard", view).hidden = !isEdited;
    $(".use", view).hidden = Boolean(words) || !opened?.file;
  }

  function listFiles() {
    const started = kind === "target" && state.choices?.target;
    const options = [
      ["", `A new ${kind}`],
      ...(started ? [[STARTED, `${started} (a copy)`]] : []),
      ...filesOfKind(kind, ".toml").map((name) => [name, name]),
    ];
    chooser.replaceChildren(...options.map(([value, text]) => new Option(text, value)));
    setChoice(chooser, source());
  }

  function freeName() {
    const names = Array.from({ length: 2001 }, (_, index) => `${kind}${index ? `-${index + 1}` : ""}.toml`);
    return names.find((name) => !state.files?.includes(name));
  }

  function take(content) {
    [opened, isEdited, form.hidden] = [content, false, false];
    fill(general, content);
    parts.replaceChildren();
    content.parts.forEach(addPart);
    fileName.value = content.file ?? freeName();
    saved.replaceChildren();
    showError(form, null);
    arrange([...parts.children], false);
    listFiles();
    showStatus();
    check();
  }

  function changed() {
    isEdited = true;
    saved.replaceChildren();
    showError(form, null);
    arrange([...parts.children], true);
    showStatus();
    clearTimeout(timer);
    timer = setTimeout(check, TYPING_PAUSE_MS);
  }

  async function fetched(name) {
    await refreshFiles();
    return name ? post(`${kind}/open`, name === STARTED ? { started: true } : { file: name }) : blank();
  }

  async function open(name) {
    try {
      if (!isEdited || confirm(`The ${kind} in the form is not saved. Discard the changes?`)) take(await fetched(name));
    } finally {
      if (!opened) take(await blank());
      setChoice(chooser, source());
    }
  }

  async function save() {
    const place = document.activeElement;
    const [part, key] = [[...parts.children].indexOf(place.closest(".part")), place.dataset.key];
    const answer = await post(`${kind}/save`, { ...draft(), name: fileName.value });
    await refreshFiles();
    take(answer);
    // Enter in a field saves, and the parts have been built anew.
    if (part >= 0 && key) fieldOf(parts.children[part] ?? form, key)?.focus();
    const notes = answer.notes.map((text) => element("span", { className: "note" }, text));
    const onward = element("a", { href: next.hash }, next.text);
    saved.replaceChildren("Saved as ", fileLink(answer.file), ", and now in use. ", onward, ...notes);
  }

  // What was chosen elsewhere is shown, unless that would cost what is typed here.
  async function follow() {
    const asked = wanted;
    const name = opened && followed === inUse() ? source() : inUse();
    [wanted, followed] = [null, inUse()];
    saved.replaceChildren();
    if (asked || !opened) return open(asked ?? name);
    const content = isEdited ? null : await fetched(name);
    const isSame = name && name === source() && content?.revision === opened.revision;
    return isEdited || isSame ? check() : take(content);
  }

  form.addEventListener("input", ({ target }) => target === fileName || changed());
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form, save);
  });
  form.addEventListener("click", ({ target }) => {
    const part = target.closest(".part");
    if (target.dataset.add) {
      const added = addPart({ fields: kind === "plan" ? { kind: target.dataset.add } : {} });
      changed();
      $("[data-key]", added).focus();
    } else if (target.matches(".remove")) {
      part.remove();
      changed();
      $("[data-add]", form).focus();
    } else if (target.matches(".earlier")) {
      part.after(part.previousElementSibling);
      changed();
      if (target.hidden) $("[data-key]", part).focus();
    }
  });
  chooser.onchange = () => attempt(opener, () => open(chooser.value));
  $(".new", view).onclick = () => attempt(opener, () => open("").then(() => fieldOf(form, "name").focus()));
  $(".discard", view).onclick = () => attempt(opener, () => fetched(source()).then(take).then(() => chooser.focus()));
  $(".use", view).onclick = () => attempt(opener, () => post(kind, { file: opened.file }).then(() => chooser.focus()));
  on("view choices", () => isShown() && state.choices && attempt(opener, follow));
  on("files choices", listFiles);
  on(kind, showStatus);

  return {
    changed,
    check: () => opened && isShown() && check(),
    // Goes to this view, with that file in the form.
    visit(name) {
      wanted = name;
      location.hash = view.id.replace("view-", "");
    },
  };
}
