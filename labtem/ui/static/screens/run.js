// The Run screen shows one of three things: the choice of a sequence, the run, or how it ended.
import { fill, styleSheet } from "../dom.js";
import { subscribe } from "../link.js";
import { loadPlotly } from "../plot.js";
import { showChoice } from "./run/choice.js";
import { showEnding } from "./run/ending.js";
import { showRunning } from "./run/running.js";

await styleSheet(new URL("run/run.css", import.meta.url));

export function show(root) {
  let shown, leave;
  loadPlotly(); // now, lest it stall the page during an exposure
  const update = (run) => {
    const view = !run ? showChoice : run.ending ? showEnding : showRunning;
    if (view === shown && view !== showEnding) return;
    leave?.();
    shown = view;
    leave = view(fill(root), run);
  };
  const unsubscribe = subscribe("run", update);
  if (!shown) update(null);
  return () => {
    unsubscribe();
    leave?.();
  };
}
