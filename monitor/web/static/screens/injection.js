// An injection: its chromatogram, with replicates overlaid at a click, its checks and its peak table.

import { get, watcher } from "../api.js";
import { chromatogram } from "../chromatogram.js";
import { button, facts, h, note, panel, show, table } from "../dom.js";
import { release } from "../plot.js";
import * as say from "../words.js";

const OVERLAID = 12;
const FLAGS = { few_points: "too few points", cut_off: "cut off" };

export function injectionScreen({ instrument, id }) {
  const [title, choices, tables] = [h("div.title"), h("div.buttons"), h("div")];
  const plot = chromatogram(load);
  const element = h("div", title, h("section.panel", choices, plot.element), tables);
  const ifChanged = watcher();
  let view = null;
  let sequence = null;
  let position = 0; // of the signal on show
  let [isOverlaid, isDrawn, isGone] = [false, false, false];

  async function load(stretch) {
    const trace = async ({ id, sample }) =>
      ({ name: sample, ...(await get(`injections/${id}/trace`, { signal: position + 1, ...stretch })) });
    const others = isOverlaid ? replicates(view, sequence.injections).filter((row) => row.signals > position) : [];
    const signal = view.signals[position];
    const traces = await Promise.all([{ id: view.id, sample: view.origin.sample }, ...others].map(trace));
    isGone = traces[0].n_points === 0;
    return isGone ? null : { signal, traces };
  }

  async function refresh() {
    view ??= await get(`injections/${encodeURIComponent(id)}`);
    const drawing = !isDrawn && view.signals.length > 0 && plot.redraw();
    isDrawn = true;
    const [asked, drawn] = await Promise.allSettled([ifChanged(`sequences/${view.sequence}`, { instrument }), drawing]);
    sequence = asked.value ?? sequence;
    if (asked.value) describe(); // the figures are worth showing even if the trace is damaged
    isDrawn &&= !drawn.reason;
    if (asked.reason ?? drawn.reason) throw asked.reason ?? drawn.reason;
  }

  function choose(change) {
    change();
    describe();
    plot.redraw().catch(() => (isDrawn = false)); // the next refresh tries again, and says why if it cannot
  }

  function describe() {
    const signal = view.signals[position];
    const others = replicates(view, sequence.injections);
    const overlay = others[0]?.role === view.verdict.role ? "Overlay replicates" : "Overlay standards";
    const toggle = (label, isOn, change) => button(label, () => choose(change), { "aria-pressed": String(isOn) });
    show(title, heading(view, sequence, instrument));
    show(choices,
      !signal && note("This injection has no trace."),
      isGone && note("The trace has been removed for its age. Its figures stay."),
      view.signals.length > 1 && view.signals.map(({ name }, n) => toggle(name, n === position, () => (position = n))),
      signal && !isGone && others.length > 0 && toggle(overlay, isOverlaid, () => (isOverlaid = !isOverlaid)));
    show(tables, h("div.pair.even", panel("Verdict", verdict(view)), panel("Origin", origin(view))), signal && panel("Peaks", peaks(signal)));
  }

  return { element, refresh, close: () => release(element) };
}

/** Repeats of a sample if it has any, and otherwise the standards: the first ones, and those nearest in time. */
function replicates({ id, verdict }, rows) {
  const others = rows.filter((row) => row.id !== id);
  const repeats = others.filter(({ sample, role }) => role !== "standard" && sample === verdict.sample);
  const alike = repeats.length ? repeats : others.filter(({ role }) => role === "standard");
  const nearest = alike.slice(OVERLAID / 2).sort((a, b) => Math.abs(a.id - id) - Math.abs(b.id - id));
  return [...alike.slice(0, OVERLAID / 2), ...nearest.slice(0, OVERLAID / 2)].sort((a, b) => a.id - b.id);
}

function heading(view, { injections: rows, troubles }, instrument) {
  const place = rows.findIndex((row) => row.id === view.id);
  const step = (row, label) => row && h("a.button", { href: say.link("injection", { instrument, id: row.id }) }, label);
  const sequence = h("a", { href: say.link("sequence", { instrument, number: view.sequence }) }, view.sequence_name);
  return [
    h("div",
      h("h2", view.origin.sample, " ", say.badge(view.verdict), say.doubt(view.id, troubles)),
      note(`Injection ${place + 1} of `, sequence, ` · ${view.verdict.stage}`)),
    h("div.buttons", step(rows[place - 1], "← Previous"), step(rows[place + 1], "Next →")),
  ];
}

const verdict = ({ verdict: { reason, checks, hints, warnings } }) => [
  facts(["Reason", reason], ...warnings.map((text) => ["Warning", text]), ...hints.map((text) => ["Hint", text])),
  checks.length > 0 && table([
    { title: "Result", cell: (check) => say.badge(check) },
    { title: "Check", kind: "prose", cell: (check) => [subject(check), check.reason] },
  ], [...new Map(checks.map((check) => [subject(check) + check.reason, check])).values()]), // a missing peak is said once
];

// A set's pending check gives only a count as its reason.
const subject = ({ component, parameter, statistic, pending }) =>
  pending && parameter && statistic !== "each" && `${component} ${parameter.replaceAll("_", " ")} ${say.statistic(statistic)}: `;

const origin = ({ at, origin: { path, format, acquired, vial } }) =>
  facts(
    ["File", path],
    ["Format", format],
    vial && ["Vial", vial],
    acquired && ["Acquired", say.moment(acquired)],
    ["Judged", say.moment(at)]);

function peaks({ peaks, windows, unit }) {
  const column = (title, key) => ({ title, kind: "number", cell: (peak) => say.figure(peak[key]) });
  const names = (peak) => windows.filter(({ rt_min }) => rt_min === peak.rt_min).map(({ component }) => component);
  const qualified = (title, how) => [title, h("small.short", how)];
  if (!peaks.length) return note("No peak was found.");
  return table([
    column("Retention (min)", "rt_min"),
    { title: "Component", kind: "name", cell: (peak) => names(peak).join(", ") },
    column(say.heading("Area", unit && `${unit}·s`), "area"),
    column(say.heading("Height", unit), "height"),
    column(qualified("Width (min)", "at half height"), "width_half_min"),
    column("Tailing", "tailing"),
    column(qualified("Plates", "by half height"), "plates_half_height"),
    column(qualified("Resolution", "by half height"), "resolution_half_height"),
    column(qualified("S/N", "own baseline"), "signal_to_noise"),
    { title: "Notes", cell: (peak) => peak.flags.map((flag) => FLAGS[flag] ?? flag).join(", ") },
  ], peaks);
}
