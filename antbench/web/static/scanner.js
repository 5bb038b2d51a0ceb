// Telling a barcode scanner from a hand. A scanner types fast, at any moment, into whatever has the
// focus, and ends with CR, LF, CR LF or Tab.

import { state } from "./server.js";

// As at the terminal: no scanner pauses this long within a scan.
const QUIET_MS = 300;
// A key that follows an Enter this soon shows that a scanner sent it.
const ALONE_MS = 120;
// A scanner types a control character as Ctrl and a letter.
const CONTROL_KEYS = { j: "Enter", m: "Enter", i: "Tab", "]": "\x1d" };
const MODIFIERS = ["Shift", "Control", "Alt", "AltGraph", "Meta", "CapsLock"];

let lastKeyAt = -Infinity;
let pressing = null;
// Whether the keys since the last pause hold text. Tab and then Enter, however fast, is a hand.
let inScan = false;
const listeners = [];

// `listener(key, event, isFirst)` gets each key in the jig view. isFirst: a pause came before it.
export const onKey = (listener) => listeners.push(listener);

// Returns a function that has `action` run once no key has come for a while.
export function afterQuiet(action) {
  let timer = null;
  const check = () => (performance.now() - lastKeyAt < QUIET_MS ? (timer = setTimeout(check, 30)) : action());
  return () => {
    clearTimeout(timer);
    timer = setTimeout(check, QUIET_MS);
  };
}

function keyOf({ key, code, ctrlKey, metaKey, altKey }) {
  // AltGr, which types characters, comes as Ctrl and Alt on Windows.
  if (ctrlKey && !altKey) return CONTROL_KEYS[code === "BracketRight" ? "]" : key.toLowerCase()] ?? "Shortcut";
  return metaKey ? "Shortcut" : key;
}

// Only an Enter that is no part of a scan presses a button.
function guardButton(key, event) {
  clearTimeout(pressing);
  const button = event.target;
  if (!button.matches?.("#jig :is(button, [type=checkbox])") || !["Enter", " "].includes(key)) return;
  event.preventDefault();
  if (!inScan && !event.repeat) pressing = setTimeout(() => button.click(), ALONE_MS);
}

addEventListener(
  "keydown",
  (event) => {
    if (state.view !== "jig" || !event.key || MODIFIERS.includes(event.key)) return;
    const [key, isFirst] = [keyOf(event), performance.now() - lastKeyAt >= QUIET_MS];
    inScan = (inScan && !isFirst) || (key.length === 1 && key !== " ");
    lastKeyAt = performance.now();
    // Ctrl-J would open the browser's downloads.
    if (event.ctrlKey && key !== event.key && key !== "Shortcut") event.preventDefault();
    guardButton(key, event);
    for (const listener of listeners) listener(key, event, isFirst);
  },
  true,
);
