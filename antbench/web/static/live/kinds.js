// The plots to choose from, and how each is scaled.

const stepUp = (value, step) => step * Math.ceil(value / step);
const stepDown = (value, step) => step * Math.floor(value / step);
const same = (value) => value;

function returnLossRange(least, most) {
  return [Math.min(0, Math.floor(least + 0.3)), Math.min(60, Math.max(20, stepUp(most / 0.9, 10)))];
}

function vswrRange(least, most) {
  const top = least > 4.5 ? Math.min(stepUp(2 * least, 10), 1000) : [1.5, 2, 3].find((step) => most < step);
  return [1, top ?? 6];
}

// An open circuit's peak would flatten the part near 50 Ω, which is the part that matters.
function impedanceRange(least, most, smallest) {
  const bound = stepUp(Math.max(250, 2 * smallest), 50);
  return [Math.max(-bound, Math.min(0, stepDown(least, 25))), Math.min(bound, Math.max(50, stepUp(most, 25)))];
}

// `curves` are keys of a frame. `limit` turns a return loss and its VSWR into a height on the plot.
export const KINDS = {
  "return-loss": {
    title: "Return loss", unit: " dB", curves: ["return_loss_db"], isInverted: true,
    limit: same, range: returnLossRange,
  },
  s11: {
    title: "S11", unit: " dB", curves: ["return_loss_db"], sign: -1,
    limit: (db) => -db, range: (least, most) => returnLossRange(-most, -least).map((db) => 0 - db).reverse(),
  },
  vswr: { title: "VSWR", unit: "", curves: ["vswr"], limit: (_, vswr) => vswr, range: vswrRange },
  smith: { title: "Smith chart", button: "Smith", needsPhase: true },
  phase: {
    title: "Phase", unit: "°", curves: ["phase_deg"], needsPhase: true,
    range: () => [-180, 180], ticks: [-180, -90, 0, 90, 180],
  },
  impedance: {
    title: "R and X", caption: "R (blue) and X (violet)", unit: " Ω", curves: ["resistance_ohm", "reactance_ohm"], names: ["R", "X"], needsPhase: true,
    range: impedanceRange,
  },
  s21: {
    title: "S21", unit: " dB", curves: ["s21_db"],
    range: (least, most) => [Math.max(stepDown(least - 1, 10), stepUp(most, 10) - 100), stepUp(most + 1, 10)],
  },
  distance: { title: "Distance" },
};
