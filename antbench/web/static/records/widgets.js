// Small parts that these views share.

import { element } from "../dom.js";

// A value that is not on offer is added, so that opening a file never changes it.
export function setChoice(select, value) {
  if (![...select.options].some((option) => option.value === value)) select.append(new Option(value, value));
  select.value = value;
}

export const button = (text, onclick, properties = {}) => element("button", { type: "button", onclick, ...properties }, text);

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

// One request at a time. An answer that a newer request has overtaken is never shown.
export function latestOnly(ask, show, onError) {
  let [asking, isWanted] = [null, false];
  async function askUntilCurrent() {
    let answer;
    while (isWanted) {
      isWanted = false;
      answer = await ask().catch(onError);
    }
    asking = null;
    show(answer);
    return answer;
  }
  return () => {
    isWanted = true;
    return (asking ??= askUntilCurrent());
  };
}

// On a tablet, a result stands under its form and would appear out of sight.
export function reveal(place) {
  if (place.offsetParent && place.getBoundingClientRect().top > innerHeight / 2) place.scrollIntoView({ block: "start" });
}
