// A target's limits over a sweep. Return loss grows downwards, so a trace must stay below a limit.

const [TRACE, LIMIT, WINDOW, WIDTH] = ["#0072b2", "#b3261e", "#6d28d9", "#b45309"];
const UNITS = [[1e9, "GHz"], [1e6, "MHz"], [1e3, "kHz"], [0, "Hz"]];
const SHORTEST_DRAG_PX = 8;

function inUnit(hertz, highest) {
  const [size, unit] = UNITS.find(([size]) => highest >= size) ?? UNITS.at(-1);
  return `${Number((hertz / (size || 1)).toPrecision(9))} ${unit}`;
}

// The sweep, and as much more as shows every limit.
function spanOf({ sweep, isZoomed, lines = [], windows = [], widths = [] }) {
  const ends = [...lines, ...windows, ...widths].flatMap((each) => each.slice(0, 2));
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const [start, stop] = sweep && !(isZoomed && ends.length) ? [sweep.frequency_hz[0], sweep.frequency_hz.at(-1)] : [];
  if (start < stop && start <= low && high <= stop) return [start, stop];
  if (!ends.length) return sweep ? [0.98 * start, 1.02 * stop] : [2e9, 3e9];
  const margin = Math.max((high - low) / 4, high / 100);
  return [Math.max(0, Math.min(low - margin, start ?? low)), Math.max(high + margin, stop ?? high)];
}

function depthOf({ sweep, lines = [], widths = [] }) {
  const deepest = sweep?.return_loss_db.reduce((most, each) => Math.max(most, each), 0) ?? 0;
  const levels = [...lines, ...widths].map((each) => each[2] + 3);
  return 10 * Math.ceil(Math.max(20, Math.min(deepest + 1, 50), ...levels) / 10);
}

// `onDraw(start, stop, level)` gets a limit that was dragged out, as it would be typed.
export function limitPlot(place, onDraw) {
  let shown = {};
  let dragged = null;
  const axis = { stroke: "#4b5563", font: "12px system-ui, sans-serif", grid: { stroke: "#dfe3e9", width: 1 }, ticks: { show: false } };
  const plot = new uPlot(
    {
      width: 100,
      height: 100,
      padding: [8, 28, 0, 0],
      legend: { show: false },
      cursor: { show: false, drag: { x: false, y: false } },
      scales: { x: { time: false, range: () => spanOf(shown) }, y: { dir: -1, range: () => [0, depthOf(shown)] } },
      axes: [
        { ...axis, size: 28, gap: 9, space: 85, values: (_, ticks) => ticks.map((hz) => inUnit(hz, ticks.at(-1))) },
        { ...axis, size: 52, values: (_, ticks) => ticks.map((tick) => `${tick} dB`) },
      ],
      series: [{}, { stroke: TRACE, width: 2, points: { show: false } }],
      hooks: { drawAxes: [drawLimits] },
    },
    [[0, 1], [null, null]],
    place,
  );

  function drawLimits({ ctx: pen, bbox, valToPos }) {
    const pixel = uPlot.pxRatio;
    const [x, y] = ["x", "y"].map((scale) => (value) => valToPos(value, scale, true));
    const box = (colour, left, top, right, bottom) => {
      pen.fillStyle = colour;
      pen.fillRect(left, top, right - left, bottom - top);
    };
    pen.save();
    for (const [low, high] of shown.windows ?? []) {
      box(`${WINDOW}14`, x(low), bbox.top, x(high), bbox.top + bbox.height);
      for (const end of [low, high]) box(WINDOW, x(end) - pixel / 2, bbox.top, x(end) + pixel / 2, bbox.top + bbox.height);
    }
    for (const [low, high, level] of shown.widths ?? []) {
      box(WIDTH, x(low), y(level) - pixel, x(high), y(level) + pixel);
      for (const end of [low, high]) box(WIDTH, x(end) - pixel, y(level) - 7 * pixel, x(end) + pixel, y(level) + 7 * pixel);
    }
    for (const [low, high, level] of [...(shown.lines ?? []), ...(dragged?.line ? [dragged.line] : [])]) {
      const widen = low === high ? 5 * pixel : 0;
      box(`${LIMIT}22`, x(low) - widen, bbox.top, x(high) + widen, y(level));
      box(LIMIT, x(low) - widen, y(level) - 2 * pixel, x(high) + widen, y(level) + 2 * pixel);
    }
    pen.restore();
  }

  // To about a pixel, in round numbers.
  function pointed(event) {
    const { left, top, width } = plot.over.getBoundingClientRect();
    const step = 10 ** Math.ceil(Math.log10((plot.scales.x.max - plot.scales.x.min) / 1000));
    const across = Math.min(Math.max(event.clientX - left, 0), width);
    const hertz = Math.max(step, step * Math.round(plot.posToVal(across, "x") / step));
    return { across, hertz, level: Math.max(0.5, Math.round(2 * plot.posToVal(event.clientY - top, "y")) / 2) };
  }

  plot.over.onpointerdown = (event) => {
    if (event.button) return;
    plot.over.setPointerCapture(event.pointerId);
    dragged = pointed(event);
  };
  plot.over.onpointermove = (event) => {
    if (!dragged) return;
    const { across, hertz } = pointed(event);
    const isLong = Math.abs(across - dragged.across) >= SHORTEST_DRAG_PX;
    dragged.line = isLong && [Math.min(hertz, dragged.hertz), Math.max(hertz, dragged.hertz), dragged.level];
    plot.redraw(false);
  };
  plot.over.onpointerup = plot.over.onpointercancel = ({ type }) => {
    const line = type === "pointerup" && dragged?.line;
    dragged = null;
    if (line) onDraw(inUnit(line[0], line[1]), inUnit(line[1], line[1]), `${line[2]} dB`);
    else plot.redraw(false);
  };
  new ResizeObserver(() => {
    if (place.clientWidth) plot.setSize({ width: place.clientWidth, height: place.clientHeight });
  }).observe(place);

  return (answer) => {
    shown = answer;
    const said = (answer.lines ?? []).slice(0, 6).map(([low, high, level]) => {
      const where = low === high ? `at ${inUnit(low, low)}` : `from ${inUnit(low, high)} to ${inUnit(high, high)}`;
      return `${Number(level.toFixed(2))} dB ${where}`;
    });
    place.ariaLabel = `Limits on return loss: ${said.join("; ") || "none"}`;
    plot.setData(answer.sweep ? [answer.sweep.frequency_hz, answer.sweep.return_loss_db] : [spanOf(answer), [null, null]]);
  };
}
