// The lines under the header. Each has a name, and a new one replaces the last of that name.
import { h, sentence } from "./dom.js";

const shown = new Map();

export function notice(name, kind, ...children) {
  const element = kind && h(`.notice.${kind}`, children);
  shown.get(name)?.remove();
  shown.set(name, element || null);
  if (element) document.getElementById("notices").append(element);
}

export function showError(error, name = "error") {
  const close = h("button", { onclick: () => notice(name) }, "Dismiss");
  notice(name, "bad", h("span", { role: "alert" }, sentence(error.message ?? error)), close);
}
