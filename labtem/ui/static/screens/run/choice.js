// Choosing a sequence, and filling in the EUT.
import { fill, h, sentence } from "../../dom.js";
import { current, get, post } from "../../link.js";
import { drafted, form } from "./draft.js";

const SIDES = ["Width", "Height", "Depth"];

export function showChoice(root) {
  const list = h(".sequences", { role: "radiogroup", "aria-label": "Sequence" });
  const heading = h("h1", "What to measure");
  const side = h("section.card.setup");
  fill(root, h(".choice", h("section.card.stack", heading, list), side));
  let chosen;

  async function choose(sequence) {
    chosen = sequence;
    sessionStorage.setItem("sequence", sequence.name);
    fill(side, h("h1", sequence.title), h("p.soft", "Checking it against the bench…"));
    const shown = await get("run/plan", { sequence: sequence.name }).then(
      (plan) => setup(sequence, plan),
      (error) => h(".stack", h("h1", sequence.title), h("p.remark.bad", { role: "alert" }, error.message)),
    );
    if (chosen === sequence) fill(side, shown);
  }

  get("run/sequences").then(({ shipped, sequences }) => {
    const first = sequences.find(({ name }) => name === sessionStorage.getItem("sequence")) ?? sequences[0];
    if (shipped) heading.after(h("p.soft", "This folder has no sequence, so these are labtem's own. ", h("code", "labtem init ."), " copies them here to edit."));
    fill(list, sequences.map((sequence) => h(
      "label.sequence",
      h("input", { type: "radio", name: "sequence", value: sequence.name, checked: sequence === first, onchange: () => choose(sequence) }),
      h("span", sequence.title === sequence.kind ? [h("b", sequence.file), h("small", sequence.kind)] : [h("b", sequence.title), h("small", sequence.file)]),
    )));
    list.querySelector(":checked").focus();
    return choose(first);
  });
}

function setup(sequence, plan) {
  const field = (label, name, tag = "input") => h("label", label, drafted(sequence.name, name, tag, { maxlength: 5000 }, plan.details[name]));
  const size = SIDES.map((side, i) => drafted(sequence.name, side, "input", { placeholder: "10 cm" }, plan.details["eut.size"][i] ?? ""));
  const problem = h("p.remark.bad", { role: "alert", hidden: true });
  const canMeasure = current("bench").can_measure;

  async function start(fields) {
    const details = Object.fromEntries(Object.keys(plan.details).map((name) => [name, fields[name]?.value]));
    details["eut.size"] = size.some(({ value }) => value.trim()) ? size.map(({ value }) => value) : "";
    await post("run/start", { sequence: sequence.name, details }).catch((error) => {
      fill(problem, sentence(error.message)).hidden = false;
    });
  }

  const fact = (value, name) => h(".figure", h("small", name), h("b", value));
  const made = form(
    ".stack", start,
    h("h1", sequence.title),
    h(".figures", fact(plan.duration, "About"), fact(String(plan.placements), "Hand placements"), fact(String(plan.readings), "Readings")),
    h(".fields",
      field("EUT", "eut.name"), field("Serial number", "eut.serial"), field("Operator", "report.operator"),
      SIDES.map((side, i) => h("label", side, size[i])),
      field("Customer", "report.customer"), field("Report number", "report.number"),
      h(".wide", field("Notes: mode, cables, what was changed", "eut.notes", "textarea")),
    ),
    plan.warnings.map((text) => h("p.remark.warn", text)),
    problem,
    h(".row",
      h("button.primary.large", { disabled: !canMeasure }, plan.asks_first ? "Start" : "Start: the cell is shut"),
      h("span.soft", canMeasure ? `on ${plan.bench}` : "To measure, start labtem ui with --bench FILE or --simulate."),
    ),
    plan.information.length > 0 && h("details", h("summary", "More about this plan"), plan.information.map((text) => h("p.soft", text))),
  );
  // With no prompt to follow, Enter at the end of a name would turn RF on or move an axis.
  if (!plan.asks_first) made.addEventListener("keydown", (event) => event.key === "Enter" && event.target.matches("input") && event.preventDefault());
  return made;
}
