// Builds elements. A string always becomes text, never markup.

/** h("button.primary", {onclick, disabled: true}, "Go on"). Null and false children are left out. */
export function h(name, ...rest) {
  const [tag, ...classes] = name.split(".");
  const element = document.createElement(tag || "div");
  element.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) element.addEventListener(key.slice(2), value);
    else if (value !== false && value != null) element.setAttribute(key, value === true ? "" : value);
  }
  return fill(element, ...rest);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child != null && child !== false));
  return element;
}

export function table(headings, rows) {
  return h(
    "table",
    h("thead", h("tr", headings.map((heading) => h("th", heading)))),
    h("tbody", rows.map((row) => h("tr", row.map((cell) => h("td", cell))))),
  );
}

/** Adds a screen's own style sheet: styleSheet(new URL("run.css", import.meta.url)). */
export function styleSheet(url) {
  const link = h("link", { rel: "stylesheet", href: url });
  document.head.append(link);
  return new Promise((resolve) => (link.onload = link.onerror = resolve));
}

export function hertz(value, digits = 6) {
  const [scale, unit] = [[1e9, "GHz"], [1e6, "MHz"], [1e3, "kHz"]].find(([s]) => value >= s) ?? [1, "Hz"];
  return `${Number((value / scale).toPrecision(digits))} ${unit}`;
}

export function sentence(text) {
  const fileOrKey = /^\S*[./\\_]\w/.test(text); // keeps its case
  return (fileOrKey ? text : text.charAt(0).toUpperCase() + text.slice(1)) + (/[.?!]$/.test(text) ? "" : ".");
}
