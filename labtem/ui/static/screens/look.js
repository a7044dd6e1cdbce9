// Live look: one position, sweeping on.
import { fill, h, hertz, sentence, styleSheet } from "../dom.js";
import { current, get, post, subscribe } from "../link.js";
import { LookSettings } from "./look/settings.js";
import { saveDialog } from "./look/save.js";
import { decibels, familyList, Readout, refill, showPeaks, switcher } from "./common/parts.js";
import { oneAtATime, Spectrum } from "./common/spectrum.js";

await styleSheet(new URL("look/look.css", import.meta.url));

const MOST_MARKERS = 4;
const MOST_PEAKS = 12;
// How this page shows the look. It outlasts a reload.
const shown = { view: "", hold: true, markers: [], ...JSON.parse(sessionStorage.getItem("look") ?? "{}") };

export function show(root) {
  let leave;
  get("look/offer").then(
    (offer) => root.isConnected && (leave = showLook(root, offer)),
    (error) => fill(root, h(".card.stack", h("h1", "Live look"), h("p", sentence(error.message)))),
  );
  return () => leave && leave();
}

function showLook(root, offer) {
  let frame = null;
  const refresh = oneAtATime(async () => {
    const { view, hold, markers } = shown;
    frame = await get("look/frame", { view, hold, markers, ...spectrum.query });
    const began = performance.now();
    if (root.isConnected) await draw(markers);
    // A slow computer skips sweeps, and keeps half its time for the buttons.
    if (frame.phase === "sweeping") await new Promise((rested) => setTimeout(rested, performance.now() - began));
  });
  const change = (values) => {
    sessionStorage.setItem("look", JSON.stringify(Object.assign(shown, values)));
    return refresh();
  };
  const mark = (hz) => change({ markers: [...shown.markers.filter((other) => other !== hz), hz].slice(-MOST_MARKERS) });
  const markNextPeak = () => {
    const isFree = (peak) => shown.markers.every((hz) => Math.abs(hz / peak.frequency_hz - 1) > 1e-3);
    const peak = spectrum.peaks.toSorted((a, b) => b.level - a.level).find(isFree);
    return mark(peak?.frequency_hz ?? highestIn(frame.view));
  };
  const resetHold = () => post("look/reset").then(() => spectrum.rescale());
  const freeze = () => post("look/freeze", { trace: frame.frozen ? "" : shown.hold ? "hold" : "last" });

  const dialog = saveDialog();
  const buttons = {
    hold: h("button", { onclick: () => change({ hold: !shown.hold }) }, "Max-hold"),
    reset: h("button", { onclick: resetHold, title: "Start the max-hold anew" }, "Reset"),
    freeze: h("button", { onclick: freeze, title: "Keep this trace, to compare with" }, "Freeze"),
    whole: h("button", { onclick: () => spectrum.zoomTo(), hidden: true }, "Zoom out"),
    // Not modal, which would put Stop out of reach.
    save: h("button", { onclick: () => dialog.show() }, "Save as a run"),
    peak: h("button", { onclick: markNextPeak }, "Peak search"),
    clear: h("button", { onclick: () => change({ markers: [] }) }, "Clear"),
  };
  const settings = new LookSettings(offer, buttons.save);
  const [views, state, alerts, note, families, more] = [h(".switcher"), h("span.state"), h(".alerts"), h("p.soft.small"), h("div"), h("div")];
  const hint = h("p.soft.small", "Click a line to mark it. Drag to zoom.");
  const noPeaks = h("p.soft.small", "No line stands clear of the noise.");
  const plot = h("div");
  const empty = h(".empty", h("h1", "See what the EUT emits, as you change it"), h("p.soft", "Put it in the cell, switch it on and press Start. No source is turned on, and no verdict is given."));
  const markerTable = new Readout((hz) => change({ markers: shown.markers.filter((other) => other !== hz) }));
  const peakTable = new Readout(mark);
  markerTable.element.classList.add("markers");
  markerTable.element.title = "Click a marker to remove it";
  fill(
    root,
    settings.element,
    h(
      ".with-side",
      h("section.card", h(".row", views, h(".switcher", buttons.hold, buttons.reset), buttons.freeze, buttons.whole, h("span.grow"), state), alerts, empty, plot, note),
      h("aside.card", h(".row", h("h2.grow", "Markers"), buttons.peak, buttons.clear), hint, markerTable.element, more, families, h("h2", "Peaks"), noPeaks, peakTable.element),
    ),
    dialog,
  );
  const spectrum = new Spectrum(plot, { onZoom: refresh, onClick: mark });

  async function draw(markers) {
    const { view, phase, sweeps, warnings, overloaded, simulated } = frame;
    settings.show(frame.choices);
    for (const button of Object.values(buttons)) button.disabled = !view;
    buttons.hold.setAttribute("aria-pressed", shown.hold);
    buttons.freeze.setAttribute("aria-pressed", frame.frozen);
    buttons.whole.hidden = !spectrum.zoomed;
    state.dataset.phase = phase;
    const count = `${sweeps} ${sweeps === 1 ? "sweep" : "sweeps"}`;
    const words = { connecting: "Waiting for the first sweep…", sweeping: count, stopped: view ? `Stopped, ${count}` : "" };
    fill(state, words[phase], view && simulated && !current("bench").simulated && h("span.tag", "SIMULATED"));
    const [urgent, others] = [true, false].map((wanted) => warnings.filter((text) => /overload|MAY STILL/i.test(text) === wanted));
    refill(alerts, [urgent, overloaded], () => urgent.map((text) => h(overloaded ? "p.bad" : "p.warn", { role: "alert" }, text)));
    refill(more, others, () => others.map((text) => h("p.warn.small", text)));
    [empty.hidden, plot.hidden, hint.hidden, noPeaks.hidden] = [Boolean(view), !view, markers.length > 0, true];
    if (!view) return;
    switcher(views, frame.views, view.title, (title) => change({ view: title }));
    note.textContent = view.note;
    const labels = showMarkers(markerTable, view, markers);
    await spectrum.draw(view, labels);
    showPeaks(peakTable, view, spectrum.peaks.slice(0, MOST_PEAKS));
    noPeaks.hidden = spectrum.peaks.length > 0;
    refill(families, view.families, () => familyList(view.families));
    root.dataset.version = frame.version;
  }

  const unsubscribe = [subscribe("look", refresh), subscribe("bench", (bench) => settings.showBench(bench))];
  refresh();
  return () => {
    unsubscribe.forEach((stop) => stop());
    spectrum.close();
  };
}

function highestIn({ traces: [{ frequency_hz, level }] }) {
  return frequency_hz[level.reduce((top, value, row) => (value > level[top] ? row : top), 0)];
}

/** Returns the markers' labels for the plot. The change is of the last sweep, from the frozen one. */
function showMarkers(readout, view, markers) {
  const column = (kind) => view.traces.findIndex((trace) => trace.kind === kind);
  const [now, hold, frozen] = ["main", "hold", "before"].map(column);
  const levels = view.markers.map((row) => row.map((level) => level ?? NaN));
  readout.show(
    ["Marker", "Now", hold >= 0 && "Hold", frozen >= 0 && "Change"].filter(Boolean),
    markers.map((hz, index) => ({
      key: hz,
      cells: [
        `M${index + 1}  ${view.peaks.find((peak) => Math.abs(peak.frequency_hz / hz - 1) < 1e-4)?.label ?? hertz(hz, 5)}`,
        decibels(levels[index][now]),
        hold >= 0 && decibels(levels[index][hold]),
        frozen >= 0 && decibels(levels[index][now] - levels[index][frozen], true),
      ].filter(Boolean),
    })),
  );
  const labels = markers.map((x, index) => ({ x, y: levels[index][Math.max(now, hold)], text: `M${index + 1}` }));
  return labels.filter(({ y }) => Number.isFinite(y));
}
