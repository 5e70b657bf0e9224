// One control chart or trend: its points, limits, marked signals and forecast.

import { axis, colour, inert } from "./plot.js";
import { capital, figure, heading, moment } from "./words.js";

const SECOND_SERIES = { xbar_r: "Range", cusum: "Lower sum" };
const MOST_TICKS = 12;

/** The point whose forecast still holds. A failure ends forecasts, so the one that foretold it stays on show. */
export function forecaster({ points }) {
  const point = points.findLast(({ fails }) => !fails);
  return point?.forecast && point;
}

/** Plotly's traces and layout. */
export function chartFigure(chart, width) {
  const { points, kind } = chart;
  const numbers = points.map((point) => point.number);
  const level = (key, dash, more) => ({
    // Half an injection to each side, so that a limit shows even under a single point.
    x: numbers.flatMap((number) => [number - 0.5, number + 0.5]),
    y: points.flatMap((point) => [point[key], point[key]]),
    mode: "lines",
    line: { color: colour("faint"), width: 1.25, dash },
    hoverinfo: "y",
    showlegend: false,
    ...more,
  });
  const hasLimits = points.some((point) => point.centre != null);
  const second = kind === "xbar_r" ? { yaxis: "y2" } : {};
  const marked = points.filter((point) => point.signals.length);
  const traces = [
    level("upper", "dash", { name: "control limits", showlegend: hasLimits }),
    level("lower", "dash"),
    level("centre", "solid", { name: "centre", showlegend: hasLimits }),
    series(points, "plotted"),
    kind in SECOND_SERIES && series(points, "second", second),
    kind === "xbar_r" && [level("second_upper", "dash", second), level("second_lower", "dash", second)],
    series(marked, "plotted", {
      name: kind === "trend" ? "failed" : "signal",
      mode: "markers",
      marker: { symbol: kind === "trend" ? "x" : "diamond", size: 12, color: colour("baseline") },
      showlegend: true,
    }),
    kind !== "cusum" && outlook(chart, numbers),
  ];
  const step = Math.ceil(points.length / Math.min(MOST_TICKS, width / 90));
  const ticks = points.filter((_, n) => (points.length - 1 - n) % step === 0);
  const dates = { tickvals: ticks.map(({ number }) => number), ticktext: ticks.map(({ at }) => moment(at).replace(" ", "<br>")) };
  const layout = {
    xaxis: kind === "trend"
      ? axis("Injection in the sequence", { fixedrange: true, ...(numbers.at(-1) < 8 && { dtick: 1 }) })
      : axis("", { fixedrange: true, tickangle: 0, anchor: second.yaxis ?? "y", ...dates }),
    yaxis: axis(heading(capital(chart.label), chart.unit), { fixedrange: true, domain: [second.yaxis ? 0.36 : 0, 1] }),
    ...(second.yaxis && { yaxis2: axis(SECOND_SERIES[kind], { fixedrange: true, domain: [0, 0.3] }) }),
    showlegend: true,
    dragmode: false,
  };
  return [traces.flat().filter(Boolean), layout];
}

const series = (points, key, more) => ({
  x: points.map((point) => point.number),
  y: points.map((point) => point[key]),
  customdata: points.map((point) => point.injection),
  hovertext: points.map((point) =>
    [point.sample, moment(point.at), figure(point[key]), ...point.signals].map(inert).join("<br>")),
  hoverinfo: "text",
  mode: "lines+markers",
  line: { color: colour("trace"), width: 1.5 },
  marker: { size: 7 },
  showlegend: false,
  ...more,
});

/** The forecast, and the suitability limits where they would not flatten a control chart. */
function outlook(chart, numbers) {
  const from = forecaster(chart);
  const { level, limit, injections_left } = from?.forecast ?? {};
  const span = [numbers[0] - 0.5, Math.max(numbers.at(-1), from ? from.number + injections_left : 0) + 0.5];
  const bounds = [chart.min, chart.max].filter((bound) => bound != null && (chart.kind === "trend" || bound === limit));
  return [
    ...bounds.map((bound, n) => ({
      x: span,
      y: [bound, bound],
      name: "suitability limit",
      mode: "lines",
      line: { color: colour("baseline"), width: 1.5 },
      hoverinfo: "y",
      showlegend: n === 0,
    })),
    from && {
      x: [from.number, from.number + injections_left],
      y: [level, limit],
      name: "forecast",
      mode: "lines+markers",
      line: { color: colour("forecast"), width: 2.5, dash: "dot" },
      marker: { symbol: "circle-open", size: [0, 11], opacity: 1, line: { width: 2 } },
      hoverinfo: "skip",
    },
  ];
}
