// A sequence: what went wrong, its component and parameter tables, its injections, and its report.

import { request, watcher } from "../api.js";
import { button, facts, h, note, panel, show, table } from "../dom.js";
import * as say from "../words.js";

const REPORTS = { pdf: "PDF", html: "HTML", xlsx: "Excel", csv: "CSV", dbf: "DBF" };
const REPORT_PATIENCE_MS = 900_000;

/** Without a number, it follows the instrument's present sequence. */
export function sequenceScreen({ instrument, number }) {
  const [title, body, downloads] = [h("div"), h("div"), h("div", { hidden: true })];
  const element = h("div", h("div.title", title, downloads), body);
  const ifChanged = watcher();
  let shown = null;
  downloads.append(reportButtons(instrument, () => shown));

  async function refresh({ sequence, in_sequence }) {
    const wanted = number ?? (in_sequence ? sequence : null);
    const view = wanted && (await ifChanged(`sequences/${encodeURIComponent(wanted)}`, { instrument }));
    if (wanted && !view) return;
    shown = view?.number;
    downloads.hidden = !view;
    show(title, view && [h("h2", view.name), note(about(view, sequence))]);
    show(body, view ? sections(view, instrument) : h("p.panel", "No injection has finished yet."));
  }

  return { element, refresh };
}

// As the data system shows it, where the export says.
const injected = ({ acquired, at }) => say.moment(acquired ?? at);

const about = (view, present) =>
  [
    view.number !== present && "An earlier sequence",
    view.method,
    `began ${injected(view.injections[0])}`,
    view.history && "from before the first start, so nothing was sent for it",
  ].filter(Boolean).join(" · ");

function sections(view, instrument) {
  const linkTo = ({ id, sample }) => h("a", { href: say.link("injection", { instrument, id }) }, sample);
  return [
    h("div", (view.troubles.length > 0 || view.actions.length > 0) && account(view, linkTo)),
    h("div.pair", panel("Components", components(view)), panel("Parameters", parameters(view))),
    panel("Injections", injections(view, linkTo), note("A sample carries the verdict of the standards before it, unless the method limits samples too.")),
  ];
}

function account({ troubles, actions, injections }, linkTo) {
  const told = troubles.map((trouble) => {
    const place = injections.findIndex(({ id }) => id === trouble.injection);
    const at = injections[place];
    return h("div.trouble",
      h("h3", say.badge(trouble), ` at injection ${place + 1}, `, linkTo(at), `, ${injected(at)}`),
      facts(
        ["Reason", trouble.reason],
        ...trouble.hints.map((hint) => ["Hint", hint]),
        ["Samples in doubt", trouble.samples_in_doubt.join(", ") || "none"]));
  });
  const done = actions.map((entry) => [say.moment(entry.at), h("strong", say.happened(entry)), ` (${entry.text})`]);
  return h("div.pair.even",
    told.length > 0 && panel("What went wrong", told),
    panel("What was done", done.length ? facts(...done) : note("No stop or pause was sent.")));
}

const components = (view) =>
  table([
    { title: "Component", cell: (row) => row.name },
    { title: "Window (min)", kind: "number", cell: (row) => row.window_min.map((t) => t.toFixed(2)).join(" to ") },
    { title: "Result", cell: (row) => h("span", { title: row.reason }, say.badge(row)) },
  ], view.components);

function parameters(view) {
  const found = ({ values, min, max, unit }) =>
    values.length ? say.withUnit(values.map((value) => say.figure(value, [min, max])).join(" to "), unit) : "–";
  const subject = ({ label, statistic, role }) =>
    [label, statistic !== "each" && ` ${say.statistic(statistic)}`, role !== "standard" && ` in ${say.injectionsOf(role)}`];
  const aside = ({ result, failed, checked, reason }) =>
    ({ FAILED: `${failed} of ${say.count(checked, "check")}`, "NOT RUN": reason })[result];
  return [
    table([
      { title: "Parameter", cell: (row) => [row.component, " ", h("strong", subject(row))] },
      { title: "Result", cell: (row) => [say.badge(row), aside(row) && h("small.aside", aside(row))] },
      { title: "Found", kind: "number", cell: found },
      { title: "Limit", kind: "number", cell: (row) => row.limit },
    ], view.parameters),
    view.result !== "FAILED" && view.parameters.some(({ failed }) => failed) &&
      note("These tables cover the whole sequence, so an earlier failure stays in them."),
  ];
}

function injections(view, linkTo) {
  const measured = ({ component, parameter, label, unit, mean, rsd_pct }) => ({
    title: [h("small", component), say.heading(label, unit)],
    kind: "number",
    foot: [say.figure(mean), say.figure(rsd_pct, [], 2)],
    cell(row) {
      const fault = row.faults.find((check) => check.component === component && check.parameter === parameter);
      const value = say.figure(row.values[component]?.[parameter], [fault?.min, fault?.max]);
      const state = fault && say.stateOf(fault);
      return fault ? h(`strong.mark.${state}`, { title: fault.reason }, state === "failed" ? "✕ " : "! ", value) : value;
    },
  });
  return table([
    { title: "#", kind: "number", cell: (row) => view.injections.indexOf(row) + 1, foot: ["", ""] },
    {
      title: "Sample",
      kind: "name",
      cell: linkTo,
      foot: ["Mean of standards", "%RSD of standards"],
    },
    { title: "Verdict", kind: "short", cell: (row) => h("span", { title: row.reason }, say.badge(row), say.doubt(row.id, view.troubles)) },
    { title: "Role", kind: "short", cell: (row) => row.stage },
    { title: "Time", kind: "short", cell: (row) => h("span", { title: injected(row) }, injected(row).slice(11)) },
    ...view.columns.map(measured),
  ], view.injections);
}

function reportButtons(instrument, number) {
  const status = h("span.note", { role: "status" });
  const buttons = Object.entries(REPORTS).map(([format, label]) => button(label, () => download(format)));

  async function download(format) {
    for (const one of buttons) one.disabled = true;
    show(status, "Writing the report…");
    try {
      const response = await request(`sequences/${number()}/report`, { instrument, format }, { patienceMs: REPORT_PATIENCE_MS });
      const href = URL.createObjectURL(await response.blob());
      h("a", { href, download: decodeURIComponent(response.headers.get("Content-Disposition").split("''")[1]) }).click();
      setTimeout(() => URL.revokeObjectURL(href), 60_000);
      show(status);
    } catch (error) {
      show(status, h("span.problem", `${say.capital(error.message)}.`));
    }
    for (const one of buttons) one.disabled = false;
  }

  return h("div.buttons", status, h("strong", "Report"), buttons);
}
