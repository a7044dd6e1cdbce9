import { fill, h } from "../dom.js";

export function show(root) {
  fill(root, h(".card", h("h1", "Run")));
}
