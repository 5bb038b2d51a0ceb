// How this browser likes its plots. A tablet across the bench and the PC may differ.

const KEY = "antbench live";

function stored() {
  try {
    return JSON.parse(localStorage.getItem(KEY)) ?? {};
  } catch {
    return {};
  }
}

const preferences = stored();

export const preferred = (name, usual) => preferences[name] ?? usual;

export function prefer(name, value) {
  preferences[name] = value;
  try {
    localStorage.setItem(KEY, JSON.stringify(preferences));
  } catch {
    // Storage is switched off. The choice then lasts until the page is closed.
  }
}
