// What the operator is asked to do or say.
import { fill, h } from "../../dom.js";
import { send } from "../../link.js";
import { drafted, form } from "./draft.js";
import { picture } from "./picture.js";

const KEY_NAMES = { enter: "Enter" };

/** A button that running.js also presses for its key. */
export const keyed = (classes, key, label, onclick) => h(`button${classes}`, { type: "button", "data-key": key, onclick }, label, h("kbd", { "aria-hidden": "true" }, KEY_NAMES[key] ?? key.toUpperCase()));

/** Face names and "on" or "off" stand out. */
const stressed = (text) => text.split(/\b(TOP|BOTTOM|FRONT|BACK|LEFT|RIGHT|(?<=EUT )o(?:n|ff)(?=\.))\b/).map((part, i) => (i % 2 ? h("b", part) : part));

export function promptFor(run) {
  const answer = (data) => send("answer", { prompt: run.prompt.id, ...data });
  return { do: instructions, upset: upsetNote, probe: probeReading }[run.prompt.kind](run, answer);
}

function instructions({ prompt, placement, eut, watched, enclosure }, answer) {
  const places = placement && prompt.instructions.includes(placement.words);
  const last = !prompt.instructions.length;
  const choose = (choice) => () => answer({ choice });
  const aside = h("div");

  function askReason() {
    const reason = drafted(prompt.id, "reason", "input", { required: true });
    fill(aside, form(
      ".row.reason", () => answer({ choice: "set-aside", reason: reason.value }),
      h("label", "Why do the readings since the last prompt not count? The report prints this.", reason),
      h("button", "Set aside and repeat"),
    ));
    reason.focus();
  }

  return [
    h("h1", places ? `${placement.again ? "Back to placement" : "Placement"} ${placement.number} of ${placement.count}` : last ? "That was the last reading" : "Before the next reading"),
    places && h(".picture", picture(placement, eut.size)),
    h(places ? ".words" : ".words.alone", last ? h("p", "Finish to see the result, or repeat the readings since the last prompt.") : prompt.instructions.map((text) => h("p", stressed(text)))),
    aside,
    // Where Enter marks an upset, a late one must not turn RF on.
    keyed(".primary.large", watched ? "g" : "enter", last ? "Finish" : `Go on: the ${enclosure} is shut`, choose("continue")),
    h(".row.others",
      prompt.can_repeat && keyed("", "r", "Repeat", choose("repeat")),
      prompt.can_repeat && keyed("", "s", "Set aside", askReason),
      keyed("", "p", "Pause", choose("pause")),
    ),
    prompt.may_mark && h("button.late", { type: "button", onclick: () => send("upset") }, "Upset in the step just ended"),
  ];
}

function upsetNote({ prompt }, answer) {
  const criteria = { "": "Not judged", A: "A: it worked as specified", B: "B: it recovered by itself", C: "C: it needed a reset" };
  return form(
    ".stack", ({ text, criterion }) => answer({ text: text.value, criterion: criterion.value }),
    h("h1", "The upset is stored"),
    h("label", "What happened? The report prints this.", drafted(prompt.id, "text", "input", { "data-focus": true, maxlength: 5000 })),
    h("label", "Performance criterion", h("select", { name: "criterion" }, Object.entries(criteria).map(([value, words]) => h("option", { value }, words)))),
    h("button.primary.large", "Save"),
  );
}

function probeReading({ prompt, enclosure }, answer) {
  const parts = ["x", "y", "z"].map((axis, i) => drafted(prompt.id, axis, "input", { type: "number", min: 0, step: "any", required: true, "data-focus": !i }));
  return form(
    ".stack", () => answer({ field_v_m: parts.map((part) => part.valueAsNumber) }),
    h("h1", "Read the probe"),
    h("p.remark.bad", `RF is on. Keep the ${enclosure} shut.`),
    h(".fields", parts.map((part) => h("label", `${part.name} (V/m)`, part))),
    h("button.primary.large", "Save"),
  );
}
