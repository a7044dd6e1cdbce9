// The procedure's picture of the readings so far.
import { fill, h } from "../../dom.js";
import { current, subscribe } from "../../link.js";
import { COLOURS, LIMIT_COLOUR, Plot } from "../../plot.js";

const LABEL_PX = 80;
const STYLES = {
  main: { colour: COLOURS[0] },
  latest: { colour: "#f0b26b" },
  background: { colour: "#b9c1cb" },
  ambient: { colour: "#9b59b6" },
  limit: { kind: "limit" },
  points: { kind: "points", colour: COLOURS[0] },
  faults: { kind: "points", colour: LIMIT_COLOUR },
};

/** Returns the card, and how to close it. */
export function previewCard({ plotOnly = false } = {}) {
  const [warning, figures, area, caption, listing] = [h("p.remark.warn"), h(".figures"), h(".trace"), h("p.caption"), h(".listing")];
  const card = h("section.card.preview", plotOnly ? [area, caption] : [warning, figures, area, caption, listing]);
  const plot = new Plot(area);
  // From a prompt until the next step has its own, the figures are not what is in the cell.
  const standsStill = () => Boolean(current("run")?.prompt || current("run")?.ending);
  const unwatch = subscribe("run", () => standsStill() && figures.classList.add("past"));
  const unsubscribe = subscribe("preview", async (preview) => {
    figures.classList.toggle("past", standsStill());
    card.hidden = !preview?.quantity && !preview?.warning;
    if (!preview) return;
    fill(warning, preview.warning).hidden = !preview.warning;
    fill(figures, preview.figures.map(([name, value]) => h(".figure", h("small", name), h("b", value)))).hidden = !preview.figures.length;
    fill(caption, preview.caption);
    fill(listing, preview.listing && listed(preview.listing));
    const curves = preview.curves.filter(({ kind }) => !plotOnly || kind !== "latest");
    await plot.draw(figure({ ...preview, curves }, area.clientWidth));
    card.dispatchEvent(new CustomEvent("drawn", { bubbles: true, detail: preview }));
  });
  return [card, () => (unwatch(), unsubscribe(), plot.close())];
}

function figure({ quantity, span_hz: span, frequency_hz: shared, curves, labels, from_zero: fromZero }, width) {
  const spots = curves.some(({ kind }) => kind === "points") || shared?.length < 100;
  const traces = curves.map(({ name, kind, values, frequency_hz: own }) => (
    { name, x: own ?? shared, y: values, ...(spots && !own && { kind: "points" }), ...STYLES[kind] }
  ));
  const logX = span?.[1] > 4 * span?.[0];
  const along = (x) => (logX ? Math.log(x) : x);
  const pixelsApart = (a, b) => (width * Math.abs(along(a.frequency_hz) - along(b.frequency_hz))) / (along(span[1]) - along(span[0]));
  const uncrowded = labels.filter((label, i) => labels.slice(0, i).every((worse) => pixelsApart(label, worse) > LABEL_PX));
  const room = spots || span?.[0] === span?.[1] ? 1.02 : 1;
  return {
    traces,
    labels: uncrowded.map(({ frequency_hz: x, value: y, text }) => ({ x, y, text })),
    logX,
    xScale: 1e6,
    xRange: span && [span[0] / room, span[1] * room],
    yRange: yRange(curves, fromZero),
    xTitle: "Frequency (MHz)",
    yTitle: quantity,
  };
}

/** Left to the plot, but for a scale from zero, and for a limit that has nothing under it yet. */
function yRange(curves, fromZero) {
  if (!curves.length || (!fromZero && curves.some(({ kind }) => kind !== "limit"))) return undefined;
  const highest = Math.max(...curves.map(({ values }) => values.reduce((most, value) => (value > most ? value : most), 0)));
  return fromZero ? [0, 1.15 * highest] : [highest - 50, highest + 5];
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
