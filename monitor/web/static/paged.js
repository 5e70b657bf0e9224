// A screen of one long table, newest first, that shows a page at a time.

import { watcher } from "./api.js";
import { h, note, show, table } from "./dom.js";
import { link } from "./words.js";

/** `name` is both the screen's and its route's. `key` names the rows in the route's answer. */
export function pagedScreen(name, key, { instrument, before }, columns) {
  const element = h(`div.${name}`);
  const ifChanged = watcher();

  async function refresh() {
    const page = await ifChanged(name, { instrument, before });
    if (!page) return;
    show(element, h("section.panel",
      page[key].length ? table(columns, page[key]) : note("There is nothing here yet."),
      h("div.buttons",
        before && h("a", { href: link(name, { instrument }) }, "← Newest"),
        page.older && h("a", { href: link(name, { instrument, before: page.older }) }, "Older →"))));
  }

  return { element, refresh };
}
