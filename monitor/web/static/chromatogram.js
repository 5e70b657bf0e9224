// A chromatogram with baselines and names. The service thins long traces, so a zoom fetches its stretch again.

import { button, h, note, show } from "./dom.js";
import { axis, colour, draw, inert } from "./plot.js";
import { figure, heading } from "./words.js";

const TIMES_LABELLED = 12; // the tallest of the peaks that have no name
const OVERLAY_COLOURS = ["#e08a00", "#2a9d6f", "#c4589b", "#3fa9d9", "#9a7b2d", "#8a6fd6", "#7d8894"];

/** `load({from_min, to_min})` gives `{signal, traces: [{name, t_min, y}]}`, the injection's own trace first, or null. */
export function chromatogram(load) {
  const plot = h("div.plot.chromatogram", { role: "img", "aria-label": "Chromatogram" });
  const problem = h("span.problem");
  const whole = button("Whole run", () => Plotly.relayout(plot, { "xaxis.autorange": true, "yaxis.autorange": true }));
  const element = h("div", { hidden: true }, plot, h("div.buttons", whole, note("Drag across the plot to zoom in."), problem));
  let stretch = {};
  let asked = 0;

  async function redraw() {
    const mine = ++asked;
    const found = await load(stretch);
    if (mine !== asked || !found) return; // a later zoom has overtaken this one
    element.hidden = false;
    const isNew = !plot.on;
    await draw(plot, ...figureOf(found, stretch));
    show(problem);
    if (isNew) plot.on?.("plotly_relayout", follow);
  }

  function follow(change) {
    if (!Object.keys(change).some((key) => key.startsWith("xaxis."))) return;
    const { autorange, range } = plot.layout.xaxis;
    stretch = autorange ? {} : { from_min: range[0], to_min: range[1] };
    redraw().catch((error) => show(problem, `This stretch was not fetched: ${error.message}.`));
  }

  return { element, redraw };
}

function figureOf({ signal, traces, isUnderWay }, { from_min = -Infinity, to_min = Infinity }) {
  const [own] = traces;
  const peaks = signal.peaks.filter((peak) => peak.end_min >= from_min && peak.start_min <= to_min);
  const empty = isUnderWay ? [] : signal.windows.filter((window) => window.rt_min == null);
  const lines = traces.map(({ name, t_min, y }, n) => ({
    x: t_min,
    y,
    name: inert(name),
    mode: "lines",
    line: { color: n ? OVERLAY_COLOURS[(n - 1) % OVERLAY_COLOURS.length] : colour("trace"), width: n ? 1 : 1.75 },
    zorder: n ? 0 : 1,
    hovertemplate: `%{x:.3f} min<br>%{y:.5~r} ${inert(signal.unit ?? "")}<extra>${traces[1] ? inert(name) : ""}</extra>`,
  }));
  return [
    [...lines, baselines(peaks, own)],
    {
      xaxis: axis("Time (min)", { autorangeoptions: { clipmin: Math.min(0, own.t_min[0] ?? 0) } }),
      yaxis: axis(heading(signal.name, signal.unit)),
      showlegend: traces.length > 1,
      uirevision: signal.name, // the zoom outlives a redraw
      annotations: [...peakLabels(peaks, signal.windows, traces.slice(1)), ...empty.map(emptyLabel)],
      shapes: empty.map(emptyShade),
    },
  ];
}

/** Each peak's baseline, with a drop line from the trace at either limit. */
function baselines(peaks, { t_min, y }) {
  const level = (at_min) => y[Math.max(0, t_min.findLastIndex((t) => t <= at_min + 1e-9))];
  return {
    x: peaks.flatMap(({ start_min, end_min }) => [start_min, start_min, end_min, end_min, null]),
    y: peaks.flatMap((peak) => [level(peak.start_min), peak.baseline_start, peak.baseline_end, level(peak.end_min), null]),
    name: "baselines",
    mode: "lines+markers",
    line: { color: colour("baseline"), width: 1.25 },
    marker: { symbol: "line-ns-open", size: peaks.flatMap(() => [0, 9, 9, 0, 0]), opacity: 1, line: { width: 1.25 } },
    zorder: 2,
    hoverinfo: "skip",
  };
}

function peakLabels(peaks, windows, overlaid) {
  const names = (peak) => windows.filter(({ rt_min }) => rt_min === peak.rt_min).map(({ component }) => inert(component));
  const tallest = [...peaks].sort((a, b) => Math.abs(b.height) - Math.abs(a.height)).slice(0, TIMES_LABELLED);
  return peaks.filter((peak) => names(peak).length || tallest.includes(peak)).map((peak) => {
    const share = (peak.rt_min - peak.start_min) / (peak.end_min - peak.start_min);
    const apex = peak.baseline_start + share * (peak.baseline_end - peak.baseline_start) + peak.height;
    const isNear = (t) => Math.abs(t - peak.rt_min) < (peak.width_half_min ?? 0);
    const beside = overlaid.flatMap(({ t_min, y }) => y.filter((_, n) => isNear(t_min[n])));
    return {
      x: peak.rt_min,
      y: (peak.height < 0 ? Math.min : Math.max)(apex, ...beside),
      text: [...names(peak), figure(peak.rt_min)].join("<br>"),
      font: { size: names(peak).length ? 13 : 11 },
      yanchor: peak.height < 0 ? "top" : "bottom",
      showarrow: false,
    };
  });
}

const emptyLabel = ({ component, from_min, to_min }) => ({
  x: (from_min + to_min) / 2,
  y: 1,
  yref: "paper",
  yanchor: "top",
  text: `${inert(component)}<br>no peak`,
  font: { color: colour("faint") },
  showarrow: false,
});

const emptyShade = ({ from_min, to_min }) => ({
  type: "rect",
  layer: "below",
  x0: from_min,
  x1: to_min,
  y0: 0,
  y1: 1,
  yref: "paper",
  fillcolor: colour("grid"),
  opacity: 0.6,
  line: { width: 0 },
});
