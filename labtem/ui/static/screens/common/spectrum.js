// Draws a view that labtem sends. A zoom asks for that stretch again, in finer detail.
import { COLOURS, LIMIT_COLOUR, Plot } from "../../plot.js";
import { indexAt } from "../../thin.js";

const STYLES = {
  main: { colour: COLOURS[0] },
  hold: { colour: COLOURS[1] },
  other: { colour: COLOURS[1] },
  before: { colour: "#8b95a1" },
  noise: { colour: "#aab2bc" },
  ambient: { colour: "#9b59b6" },
  limit: { kind: "limit" },
  bars: { colour: "rgba(43, 138, 87, 0.45)", width: 9 },
  final: { kind: "points", colour: COLOURS[1], symbol: "diamond" },
};
const BACK_TO_FRONT = ["bars", "noise", "ambient", "before", "other", "part", "hold", "main", "limit", "final"];
const LABEL_WIDTH_PX = 76;
const MOST_LABELS = 10;
const CLICK_REACH_PX = 12;
const DOUBLE_CLICK_MS = 300;
const DEEPEST_DB = 100;

export class Spectrum {
  #element; #plot; #view; #zoom; #yRange; #markers = [];

  /** `onZoom` should fetch the view again with `query`. `onClick` is given the nearest top's hertz. */
  constructor(element, { onZoom, onClick }) {
    this.#element = element;
    this.#plot = new Plot(element, { onZoom: (range) => ((this.#zoom = range), onZoom()) });
    if (onClick) this.#hearClicks(onClick);
  }

  /** Plotly's own need a point under the pointer, and a line's stem has none. */
  #hearClicks(onClick) {
    let waiting = null;
    this.#element.addEventListener("click", ({ target, clientX, isTrusted }) => {
      if (isTrusted || !target.matches(".nsewdrag")) return; // Plotly sends its own, if it was no drag
      const { left, width } = target.getBoundingClientRect();
      const [[from, to], part] = [this.#range, (clientX - left) / width];
      const hz = this.#logX ? from * (to / from) ** part : from + (to - from) * part;
      clearTimeout(waiting);
      waiting = waiting ? null : setTimeout(() => ((waiting = null), onClick(this.#topNear(hz))), DOUBLE_CLICK_MS);
    });
  }

  get query() {
    return { zoom: this.#zoom?.join(",") ?? "" };
  }

  get zoomed() {
    return Boolean(this.#zoom);
  }

  get #whole() {
    const [from, to] = this.#view.span_hz;
    const room = this.#view.traces[0].listed ? 1.05 : 1;
    return [from / room, to * room];
  }

  get #range() {
    return this.#zoom ?? this.#whole;
  }

  get #logX() {
    return this.#view.span_hz[1] > 8 * this.#view.span_hz[0];
  }

  #pixel(hz) {
    const along = this.#logX ? Math.log : (value) => value;
    const [from, to] = this.#range.map(along);
    return ((along(hz) - from) / (to - from)) * (this.#element.clientWidth - 72);
  }

  /** Those in view, the most important first. */
  get peaks() {
    const [from, to] = this.#range;
    return this.#view.peaks.filter((peak) => peak.frequency_hz >= from && peak.frequency_hz <= to);
  }

  #topNear(hz) {
    const { traces } = this.#view;
    const { frequency_hz, level } = traces.find((trace) => trace.kind === "hold") ?? traces[0];
    const near = (row) => Math.abs(this.#pixel(frequency_hz[row]) - this.#pixel(hz)) <= CLICK_REACH_PX;
    let top = Math.min(indexAt(frequency_hz, hz), level.length - 1);
    level.forEach((value, row) => value > level[top] && near(row) && (top = row));
    return frequency_hz[top];
  }

  /** With no frequency, shows everything. */
  zoomTo(hz) {
    const half = Math.min(hz / 50, (this.#view.span_hz[1] - this.#view.span_hz[0]) / 20 || Infinity);
    return this.#plot.zoom(hz && [hz - half, hz + half]);
  }

  /** Lets the level axis shrink. It otherwise only grows, so that a live trace does not jump. */
  rescale() {
    this.#yRange = null;
  }

  /** markers: [{x, y, text}]. Resolves once it is on the screen. */
  async draw(view, markers = []) {
    const last = this.#view;
    [this.#view, this.#markers] = [view, markers];
    const moved = last && String(last.span_hz) !== String(view.span_hz);
    if (moved || last?.title !== view.title) this.rescale();
    if (moved && this.#zoom) this.#plot.zoom();
    else if (last && last.unit !== view.unit) this.#plot.zoom(this.#zoom);
    let parts = 0;
    const traces = view.traces
      .map((trace) => styled(trace, trace.kind === "part" ? parts++ : 0))
      .sort((a, b) => a.depth - b.depth);
    const [low, high] = levelRange(view.traces);
    this.#yRange = [Math.min(low, this.#yRange?.[0] ?? low), Math.max(high, this.#yRange?.[1] ?? high)];
    await this.#plot.draw({
      traces, labels: this.#labels(), logX: this.#logX, xScale: 1e6, xRange: this.#whole,
      xTitle: "Frequency (MHz)", yTitle: `${view.axis} (${view.unit})`, yRange: this.#yRange,
    });
  }

  #labels() {
    const labels = this.#markers.map((marker) => ({ ...marker, strong: true }));
    for (const { frequency_hz: x, level: y, label: text, remark } of this.peaks) {
      if (remark === "ambient") continue;
      const crowded = labels.some((other) => Math.abs(this.#pixel(other.x) - this.#pixel(x)) < LABEL_WIDTH_PX);
      if (!crowded && labels.length < MOST_LABELS) labels.push({ x, y, text, below: this.#view.unit === "dB" && y < 0 });
    }
    return labels;
  }

  close() {
    this.#plot.close();
  }
}

function styled({ name, kind, listed, frequency_hz: x, level: y }, part) {
  const style = { name, id: name.replace(/\W/g, ""), x, y, depth: BACK_TO_FRONT.indexOf(kind), ...STYLES[kind] };
  if (kind === "part") {
    style.colour = COLOURS[part % COLOURS.length];
    if (!listed) style.dash = [undefined, "dot", "dash"][Math.floor(part / COLOURS.length) % 3];
  }
  if (kind === "limit" && /, peak\b/.test(name)) style.dash = "dash";
  if (listed && kind === "limit") return { ...style, kind: "points", colour: LIMIT_COLOUR, symbol: "line-ew-open" };
  return listed ? { ...style, kind: "points" } : style;
}

/** In steps of 5 dB, with room for a label, and no tick in the corner. */
function levelRange(traces) {
  let [low, high] = [Infinity, -Infinity];
  for (const { kind, level } of traces) {
    for (const value of level) {
      if (value < low && kind !== "bars") low = value;
      if (value > high) high = value;
    }
  }
  if (!(high >= low)) return [0, 10];
  low = Math.max(low, high - DEEPEST_DB);
  return [Math.floor((low - 2) / 5) * 5 - 1, Math.ceil((high + 2 + (high - low) / 12) / 5) * 5];
}

/** Calls `work` now, or once more when the call that is under way ends. */
export function oneAtATime(work) {
  let [busy, again] = [false, false];
  return async () => {
    again = true;
    if (busy) return;
    busy = true;
    try {
      while (again) {
        again = false;
        await work();
      }
    } finally {
      busy = false;
    }
  };
}
