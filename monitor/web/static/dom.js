// Building the page. A string always becomes a text node, so no name can ever be taken for markup.

const present = (children) => children.flat(Infinity).filter((child) => child || child === 0);

/** `h("a.button", {href}, "text")`. An attribute or a child that is null or false is left out. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  const attributes = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element[name] = value;
    else if (value || value === 0) element.setAttribute(name, value === true ? "" : value);
  }
  element.classList.add(...classes);
  element.append(...present(children));
  return element;
}

/** Changes only what differs, so that an update loses no click, focus, selection or scroll position. */
export function show(parent, ...children) {
  const fresh = present(children).map((child) => (child instanceof Node ? child : new Text(child)));
  while (parent.childNodes.length > fresh.length) parent.lastChild.remove();
  fresh.forEach((node, n) => (parent.childNodes[n] ? patch(parent.childNodes[n], node) : parent.append(node)));
}

function patch(old, fresh) {
  if (old.nodeName !== fresh.nodeName) return old.replaceWith(fresh);
  if (old instanceof Text) return old.data !== fresh.data && old.replaceWith(fresh);
  for (const name of old.getAttributeNames()) if (!fresh.hasAttribute(name)) old.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
  old.onclick = fresh.onclick;
  show(old, ...fresh.childNodes);
}

export const button = (label, onclick, attributes) => h("button", { type: "button", onclick, ...attributes }, label);

export const panel = (title, ...children) => h("section.panel", h("h2", title), children);

export const note = (...text) => h("p.note", text);

/** From pairs of a label and what stands beside it. A pair that is false is left out. */
export const facts = (...pairs) =>
  h("dl.facts", pairs.filter(Boolean).map(([label, ...value]) => [h("dt", label), h("dd", value)]));

/** A column is `{title, cell(row), kind, foot}`. `kind` is the class of its cells. */
export function table(columns, rows) {
  const line = (tag, content) => columns.map((column) => h(tag, { class: column.kind }, content(column)));
  const feet = columns[0].foot ?? [];
  return h("div.scroll", { tabindex: 0 }, h("table",
    h("thead", h("tr", line("th", (column) => column.title))),
    h("tbody", rows.map((row) => h("tr", line("td", (column) => column.cell(row))))),
    h("tfoot", feet.map((_, n) => h("tr", line("td", (column) => column.foot?.[n]))))));
}
