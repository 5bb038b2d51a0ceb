// Building the page. Text is only ever set as text, never as markup.

export const $ = (selector, within = document) => within.querySelector(selector);
export const $$ = (selector, within = document) => [...within.querySelectorAll(selector)];

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

// Setting the same text again would make a screen reader repeat it.
export function setText(node, text) {
  if (node.textContent !== (text ?? "")) node.textContent = text ?? "";
}

export function fillTable(table, header, rows, tones = []) {
  const row = (tag, cells, className = "") =>
    element("tr", { className }, ...cells.map((cell) => element(tag, {}, cell)));
  const body = rows.map((cells, index) => row("td", cells, tones[index]));
  table.replaceChildren(...(rows.length ? [row("th", header), ...body] : []));
}

export function fillFacts(list, rows) {
  list.replaceChildren(
    ...rows.flatMap(([label, value]) => [element("dt", {}, label), element("dd", {}, value)]),
  );
}

export function fillList(list, texts) {
  while (list.children.length > texts.length) list.lastChild.remove();
  texts.forEach((text, index) => setText(list.children[index] ?? list.appendChild(element("li")), text));
}

export function showError(place, message) {
  $(":scope > .error", place)?.remove();
  if (!message) return;
  place.append(element("p", { className: "error", role: "alert" }, message));
  // In a panel that scrolls, it could land out of sight.
  if (place.closest(".panels")) place.lastChild.scrollIntoView({ block: "nearest" });
}

// The fields that are filled in. What is left empty takes the server's default.
export function valuesOf(form) {
  const named = [...form.elements].filter((field) => field.name && !field.closest("[hidden]"));
  const values = named.map((field) => [
    field.name,
    field.type === "checkbox" ? field.checked : field.value.trim(),
  ]);
  return Object.fromEntries(values.filter(([, value]) => value));
}

// Runs `action` and shows its error in `place`. A second try while one is under way is dropped.
export async function attempt(place, action) {
  if (place.ariaBusy === "true") return;
  place.ariaBusy = "true";
  showError(place, null);
  try {
    await action();
  } catch (error) {
    showError(place, error.message);
  } finally {
    place.ariaBusy = "false";
  }
}

// The cause of a fault, folded away.
export function showCause(details, text) {
  details.hidden = !text;
  setText($("p", details), text);
}

export function onSubmit(form, action) {
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    attempt(form, () => action(valuesOf(form), event.submitter?.getAttribute("value")));
  });
}
