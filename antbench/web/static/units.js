// Frequencies as people read and type them.

const UNITS = [[1e9, "GHz"], [1e6, "MHz"], [1e3, "kHz"], [1, "Hz"]];

// In the unit that suits `highest`.
export function inUnit(hertz, highest = hertz, digits = 7) {
  const [size, unit] = UNITS.find(([size]) => Math.abs(highest) >= size) ?? UNITS.at(-1);
  return `${Number((hertz / size).toPrecision(digits))} ${unit}`;
}

export const exactly = (hertz) => inUnit(hertz, hertz, 12);

// A span's ends, with no more digits than its width calls for.
export function roundedSpan(low, high) {
  const step = 10 ** Math.floor(Math.log10((high - low) / 50));
  return [Math.ceil(low / step), Math.floor(high / step)].map((count) => exactly(count * step));
}
