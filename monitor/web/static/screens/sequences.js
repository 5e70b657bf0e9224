// All of an instrument's sequences.

import { h } from "../dom.js";
import { pagedScreen } from "../paged.js";
import { badge, link, moment } from "../words.js";

export function sequencesScreen(values) {
  const linkTo = ({ number, name }) => h("a", { href: link("sequence", { instrument: values.instrument, number }) }, name);
  return pagedScreen("sequences", "sequences", values, [
    { title: "Sequence", kind: "name", cell: linkTo },
    { title: "Last verdict", cell: (row) => badge(row) },
    { title: "First seen", kind: "short", cell: (row) => moment(row.first_seen) },
    { title: "Injections", kind: "number wide-only", cell: (row) => row.injections },
  ]);
}
