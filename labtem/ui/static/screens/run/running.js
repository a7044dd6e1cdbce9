// A run that is going on: the prompt or the placement on the left, the readings on the right.
import { fill, h } from "../../dom.js";
import { current, send, subscribe } from "../../link.js";
import { picture } from "./picture.js";
import { previewCard } from "./preview.js";
import { keyed, promptFor } from "./prompt.js";

const UNREAD_MS = 400; // a key this soon after a prompt appears was meant for something else
const LATE_MS = 3000; // and for this long, Enter is still taken for an upset

export const eutLine = ({ name, serial }) => [name, serial && `no. ${serial}`].filter(Boolean).join(", ");

export function showRunning(root) {
  const [title, status, bar] = [h(".title"), h(".status"), h("progress", { "aria-label": "Readings taken" })];
  const [panel, notes] = [h("fieldset.card.panel"), h(".notes")];
  const [preview, closePreview] = previewCard();
  fill(root, h(".running", h(".heading", title, status, bar), panel, preview, notes));
  let panelShows, notesShown, panelSince;

  function update() {
    const [run, { activity }] = [current("run"), current("bench")];
    if (!run || run.ending) return;
    fill(title, h("h2", run.title), h("span.soft", eutLine(run.eut)));
    fill(status, h("b", stageOf(run)), run.total > 0 && h("span.soft", `${run.done} of ${run.total} readings`, run.done < run.total && ` · about ${run.left} left`));
    Object.assign(bar, { max: run.total || 1, value: run.done });
    panel.disabled = !activity?.yours || activity.stopping || !current("linked");
    if (String(run.notes) !== notesShown) fill(notes, noted(run.notes));
    notesShown = String(run.notes);

    const shows = run.prompt?.id ?? JSON.stringify([run.stage, run.placement?.number, run.exposed, activity?.stopping]);
    if (shows === panelShows) return;
    [panelShows, panelSince] = [shows, performance.now()];
    panel.classList.toggle("asking", Boolean(run.prompt));
    fill(panel, run.prompt ? promptFor(run) : measuring(run, activity?.stopping));
    panel.querySelector("[data-focus]")?.focus();
  }

  function onKey(event) {
    const { prompt } = current("run") ?? {};
    const [key, sinceMs] = [event.key.toLowerCase(), performance.now() - panelSince];
    if (panel.disabled || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key === "enter" && prompt?.may_mark && sinceMs < LATE_MS && !event.target.matches("input")) {
      event.preventDefault();
      return send("upset");
    }
    if (prompt && key === "enter" && (event.repeat || sinceMs < UNREAD_MS)) return event.preventDefault();
    // At a prompt, Enter on a button presses that button. In an exposure it is always the upset.
    if (prompt && event.target.matches(key === "enter" ? "input, select, button, a, summary" : "input, select")) return;
    const button = [...panel.querySelectorAll("[data-key]")].find(({ dataset }) => dataset.key === key);
    if (!button || event.repeat || (prompt && sinceMs < UNREAD_MS)) return;
    event.preventDefault();
    button.click();
  }

  const stops = [...["run", "bench", "linked"].map((topic) => subscribe(topic, update)), closePreview];
  addEventListener("keydown", onKey);
  return () => {
    stops.forEach((stop) => stop());
    removeEventListener("keydown", onKey);
  };
}

const stageOf = ({ stage, position }) => (position ? `${stage}, position ${position}` : stage);

function measuring({ stage, placement, eut, watched, exposed, enclosure }, stopping) {
  const upset = keyed(".upset", "enter", "Upset", () => send("upset"));
  upset.disabled = !exposed;
  return [
    h("h1", stopping ? "Stopping…" : watched && exposed ? "Watch the EUT" : `${stage}…`),
    placement && h(".picture.quiet", picture(placement, eut.size)),
    h(placement ? "p.soft" : "p.soft.alone", placement ? `Placement ${placement.number} of ${placement.count}. Leave the ${enclosure} shut.` : `Leave the ${enclosure} shut.`),
    watched && [upset, h("p.caption", "Keep this screen in view. If it is closed or hidden, RF goes off.")],
  ];
}

function noted(notes) {
  return notes.length > 0 && h("details", h("summary", notes.at(-1), notes.length > 1 && ` (${notes.length - 1} more)`), notes.map((text) => h("p", text)));
}
