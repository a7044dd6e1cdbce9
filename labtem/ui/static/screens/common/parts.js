// What the Live look and Runs screens both show.
import { fill, h, styleSheet } from "../../dom.js";

await styleSheet(new URL("parts.css", import.meta.url));

export const TONES = { pass: "good", fail: "bad", inconclusive: "warn", error: "bad" };

export const decibels = (value, signed = false) =>
  Number.isFinite(value) ? (signed && value >= 0.05 ? "+" : "") + value.toFixed(1).replace(/^-(0\.0)$/, "$1").replace("-", "−") : "–";

export const verdictTag = (verdict) => (verdict ? h(`span.tag.${TONES[verdict] ?? "warn"}`, verdict.toUpperCase()) : null);

export const markTags = (mark) =>
  mark.split(" ").filter(Boolean).map((word) => h(word === "SIMULATED" ? "span.tag" : "span.tag.warn", word));

/** Fills `element` only if `key` has changed, so that a button is not replaced under a finger. */
export function refill(element, key, children) {
  const text = JSON.stringify(key);
  if (element.shownKey !== text) fill(element, children());
  element.shownKey = text;
}

export function switcher(element, titles, chosen, choose) {
  refill(element, [titles, chosen], () =>
    titles.length > 1 && titles.map((title) => h("button", { "aria-pressed": String(title === chosen), onclick: () => choose(title) }, title)));
}

/** Rows of cells that are written in place. `onPick` is given the `key` of a row that is clicked. */
export class Readout {
  element = h("table.readout");
  #head = h("tr"); #body = h("tbody"); #keys = []; #onPick;

  constructor(onPick) {
    this.#onPick = onPick;
    fill(this.element, h("thead", this.#head), this.#body);
  }

  /** rows: [{key, cells, over}] */
  show(headings, rows) {
    refill(this.#head, headings, () => headings.map((heading) => h("th", heading)));
    refill(this.#body, [headings, rows.length], () => rows.map((_, index) => {
      const pick = () => this.#onPick(this.#keys[index]);
      return h("tr", { tabindex: 0, onclick: pick, onkeydown: ({ key }) => key === "Enter" && pick() }, headings.map(() => h("td")));
    }));
    this.#keys = rows.map((row) => row.key);
    rows.forEach(({ cells, over }, index) => {
      const row = this.#body.rows[index];
      row.classList.toggle("over", Boolean(over));
      cells.forEach((text, column) => (row.cells[column].textContent = text));
    });
    this.element.hidden = !rows.length;
  }
}

export function showPeaks(readout, view, peaks) {
  const limited = peaks.some((peak) => peak.limit != null);
  const remarked = peaks.some((peak) => peak.remark);
  const headings = ["Frequency", view.unit, limited && "Margin", remarked && "Note"];
  readout.show(headings.filter(Boolean), peaks.map(({ frequency_hz, label, level, limit, remark }) => ({
    key: frequency_hz,
    over: limit != null && level > limit,
    cells: [label, decibels(level), limited && decibels((limit ?? NaN) - level, true), remarked && remark].filter((cell) => cell !== false),
  })));
}

export const familyList = (families) => families.length > 0 && [h("h2", "Harmonic families"), h("ul.families", families.map((text) => h("li", text)))];

export function tableCard({ title, header, rows, rows_left_out, caption, numeric_from }) {
  const cell = (tag) => (text, column) => h(column >= numeric_from ? `${tag}.number` : tag, text);
  return h(
    "section.card.stack",
    h("h2", title),
    rows.length > 0 && h(".wide", h("table", h("thead", h("tr", header.map(cell("th")))), h("tbody", rows.map((row) => h("tr", row.map(cell("td"))))))),
    rows_left_out > 0 && h("p.soft", `The report has ${rows_left_out} more.`),
    caption && h("p.soft.small", caption),
  );
}

export const pictureCard = ({ caption, source }) => h("figure.card", h("img", { src: source, alt: caption }), h("figcaption.soft.small", caption));
