// A plot that zooms. It keeps every point, and draws as many as its width can show.
import { h } from "./dom.js";
import { thin } from "./thin.js";

export const COLOURS = ["#1f66b3", "#d97a16", "#2b8a57", "#8456b8", "#0f8f9c", "#a8567d", "#7a7f2a", "#66707c"];
export const LIMIT_COLOUR = "#c22f2f";
const CONFIG = { displayModeBar: false, doubleClick: false, showTips: false, scrollZoom: false };
const STRONG_LABEL = { bgcolor: "#1c232c", arrowcolor: "#1c232c", borderpad: 2, font: { size: 12, color: "#fff" } };
const EDGE_PX = 24; // a label nearer the edge than this is set inward
let loading;

/** Plotly is large, so it is fetched when first wanted. */
export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => reject(new Error("the plotting library could not be loaded"));
    document.head.append(h("script", { src: "plotly.js", onload: resolve, onerror }));
  });
  return loading;
}

/** Plotly reads tags, entities and %{…} in any text that it is given. */
export function plain(text) {
  return String(text ?? "").replace(/[&<>%$]/g, (character) => `&#${character.charCodeAt(0)};`);
}

export class Plot {
  #element; #figure; #zoom = {}; #drawn; #next; #observer; #listening; #closed; #onZoom;

  /** `element` needs a height. `onZoom` is given the x range, or nothing for the whole. */
  constructor(element, { onZoom } = {}) {
    this.#element = element;
    this.#onZoom = onZoom;
    element.classList.add("plot");
    this.#observer = new ResizeObserver(() => this.#figure && this.#redraw());
    this.#observer.observe(element);
    loadPlotly();
  }

  /**
   * figure: {traces, labels, xTitle, yTitle, logX, xScale, xRange, yRange}; only `traces` is needed.
   * trace: {name, x, y, kind: "line" | "limit" | "points", colour, width, dash, symbol, hidden, id};
   * x ascends. One that the user has hidden is known by its `id`, a word, or else by its place.
   * label: {x, y, text, strong, below}. Each x is divided by `xScale` for the axis: 1e6 shows hertz as MHz.
   * The zoom stays. Resolves once this figure, or a later one, is on the screen.
   */
  draw(figure) {
    this.#figure = figure;
    return this.#redraw();
  }

  /** With no range, shows everything. */
  zoom(xRange, yRange) {
    this.#zoom = { x: xRange, y: yRange };
    this.#onZoom?.(xRange);
    return this.#redraw();
  }

  close() {
    this.#closed = true;
    this.#observer.disconnect();
    if (this.#listening) Plotly.purge(this.#element);
  }

  #redraw() {
    this.#next ??= Promise.allSettled([loadPlotly(), this.#drawn]).then(() => {
      this.#next = null;
      return (this.#drawn = this.#render());
    });
    return this.#next;
  }

  async #render() {
    const { clientWidth: width, clientHeight: height } = this.#element;
    if (this.#closed || !this.#figure || !width) return;
    const { traces, labels = [], logX = false, xScale = 1 } = this.#figure;
    const [from, to] = this.#zoom.x ?? this.#figure.xRange ?? extent(traces, logX);
    const onAxis = (x) => (logX ? Math.log10(x / xScale) : x / xScale);
    const yRange = this.#zoom.y ?? this.#figure.yRange;
    const axis = (title) => ({ title: { text: plain(title), standoff: 8 }, gridcolor: "#e8ebef", zeroline: false, automargin: true });
    const data = traces.map((trace, index) => {
      const points = thin(trace.x, trace.y, from, to, Math.ceil(width), logX);
      return styled(trace, index, points.x.map((x) => x / xScale), points.y);
    });
    const anchorAt = (x) => {
      const pixel = (width * (onAxis(x) - onAxis(from))) / (onAxis(to) - onAxis(from));
      return pixel < EDGE_PX ? "left" : pixel > width - EDGE_PX ? "right" : "center";
    };
    const layout = {
      width, height,
      margin: { l: 56, r: 16, t: 30, b: 44 },
      font: { family: getComputedStyle(document.body).fontFamily, size: 13, color: "#39424e" },
      xaxis: { ...axis(this.#figure.xTitle), type: logX ? "log" : "linear", range: [onAxis(from), onAxis(to)], exponentformat: "none", ...(logX && logTicks(from / xScale, to / xScale)) },
      yaxis: { ...axis(this.#figure.yTitle), ...(yRange ? { range: [...yRange] } : { autorange: true }) },
      showlegend: traces.length > 1,
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", uirevision: "kept" },
      hovermode: "closest",
      annotations: labels.filter(({ x }) => x >= from && x <= to).map(({ x, y, text, strong, below }) => (
        { x: onAxis(x), y, text: plain(text), xanchor: anchorAt(x), ax: 0, ay: below ? 20 : -20, arrowhead: 0, arrowwidth: 1, arrowcolor: "#8b95a1", font: { size: 12 }, ...(strong && STRONG_LABEL) }
      )),
    };
    await Plotly.react(this.#element, data, layout, CONFIG);
    if (!this.#listening) this.#listen();
  }

  #listen() {
    this.#listening = true;
    this.#element.on("plotly_doubleclick", () => this.zoom());
    this.#element.on("plotly_relayout", (change) => {
      const { logX, xScale = 1 } = this.#figure;
      const changed = (name) => Object.keys(change).some((key) => key.startsWith(`${name}.range`));
      const { xaxis, yaxis } = this.#element.layout;
      if (!changed("xaxis") && !changed("yaxis")) return;
      const x = changed("xaxis") ? xaxis.range.map((end) => (logX ? 10 ** end : end) * xScale) : this.#zoom.x;
      this.zoom(x, changed("yaxis") ? [...yaxis.range] : this.#zoom.y);
    });
  }
}

function extent(traces, logX) {
  const measured = traces.filter((trace) => trace.x.length && trace.kind !== "limit");
  const spanned = measured.length ? measured : traces.filter((trace) => trace.x.length);
  if (!spanned.length) return [1, 10];
  const from = Math.min(...spanned.map(({ x }) => (logX ? x.find((value) => value > 0) ?? 1 : x[0])));
  const to = Math.max(...spanned.map(({ x }) => x.at(-1)));
  return to > from ? [from, to] : [from * 0.9, from * 1.1 || 1];
}

/** Plotly would mark 200 as a small 2. */
function logTicks(from, to) {
  if (to / from < 8) return {};
  const steps = to / from > 3000 ? [1] : [1, 2, 3, 5];
  const tickvals = [];
  for (let power = Math.floor(Math.log10(from)); power <= Math.log10(to); power++) {
    tickvals.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  return { tickvals, ticktext: tickvals.map(String) };
}

function styled(trace, index, x, y) {
  const limit = trace.kind === "limit";
  const color = trace.colour ?? (limit ? LIMIT_COLOUR : COLOURS[index % COLOURS.length]);
  return {
    type: "scatter", x, y,
    name: plain(trace.name),
    visible: trace.hidden ? "legendonly" : true,
    mode: trace.kind === "points" ? "markers" : "lines",
    line: { color, width: trace.width ?? (limit ? 2 : 1), dash: trace.dash, simplify: false },
    marker: { color, size: 8, symbol: trace.symbol ?? "circle" },
    uid: trace.id,
    hovertemplate: "%{x:.6~g}, %{y:.4~g}",
  };
}
