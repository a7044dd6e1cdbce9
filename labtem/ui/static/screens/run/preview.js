// The procedure's picture of the readings so far.
import { fill, h } from "../../dom.js";
import { subscribe } from "../../link.js";
import { COLOURS, LIMIT_COLOUR, Plot } from "../../plot.js";

const STYLES = {
  main: { colour: COLOURS[0] },
  latest: { colour: "#f0b26b" },
  background: { colour: "#b9c1cb" },
  limit: { kind: "limit" },
  points: { kind: "points", colour: COLOURS[0] },
  faults: { kind: "points", colour: LIMIT_COLOUR },
};

/** Returns the card, and how to close it. */
export function previewCard({ plotOnly = false } = {}) {
  const [warning, figures, area, caption, listing] = [h("p.remark.warn"), h(".figures"), h(".trace"), h("p.caption"), h(".listing")];
  const card = h("section.card.preview", plotOnly ? [area, caption] : [warning, figures, area, caption, listing]);
  const plot = new Plot(area);
  const unsubscribe = subscribe("preview", async (preview) => {
    card.hidden = !preview?.quantity && !preview?.warning;
    if (!preview) return;
    fill(warning, preview.warning).hidden = !preview.warning;
    fill(figures, preview.figures.map(([name, value]) => h(".figure", h("small", name), h("b", value)))).hidden = !preview.figures.length;
    fill(caption, preview.caption);
    fill(listing, preview.listing && listed(preview.listing));
    await plot.draw(figure(preview));
    card.dispatchEvent(new CustomEvent("drawn", { bubbles: true, detail: preview }));
  });
  return [card, () => (unsubscribe(), plot.close())];
}

function figure({ quantity, span_hz: span, frequency_hz: shared, curves, labels, from_zero: fromZero }) {
  const spots = curves.some(({ kind }) => kind === "points") || shared?.length < 100;
  const traces = curves.map(({ name, kind, values, frequency_hz: own }) => (
    { name, x: own ?? shared, y: values, ...(spots && !own && { kind: "points" }), ...STYLES[kind] }
  ));
  const highest = fromZero && Math.max(...curves.map(({ values }) => values.reduce((a, b) => Math.max(a, b), 0)));
  const room = spots || span?.[0] === span?.[1] ? 1.02 : 1;
  return {
    traces,
    labels: labels.map(({ frequency_hz: x, value: y, text }) => ({ x, y, text })),
    logX: span?.[1] > 4 * span?.[0],
    xScale: 1e6,
    xRange: span && [span[0] / room, span[1] * room],
    yRange: fromZero ? [0, 1.15 * highest] : undefined,
    xTitle: "Frequency (MHz)",
    yTitle: quantity,
  };
}

function listed({ title, rows }) {
  return [
    h("h2", title),
    h(".tiles", rows.map(({ cells, tone }) => h(
      `.tile${tone ? `.${tone}` : ""}`,
      cells.map((cell, i) => h(i === cells.length - 1 ? "b" : "span", cell)),
    ))),
  ];
}
