// The verdict with its report, or why the run stopped and how to go on.
import { fill, h, sentence, table } from "../../dom.js";
import { fileUrl, post } from "../../link.js";
import { previewCard } from "./preview.js";
import { eutLine } from "./running.js";

const KINDS = {
  pass: ["PASS", "good"], fail: ["FAIL", "bad"], inconclusive: ["INCONCLUSIVE", "warn"], done: ["Done", "info"],
  paused: ["Paused", "info"], stopped: ["Stopped", "warn"], fault: ["Fault", "bad"],
};

export function showEnding(root, { title, eut, ending, notes }) {
  const [word, tone] = KINDS[ending.kind];
  const finished = Boolean(ending.tables);
  const reasons = ending.kind === "paused" ? [] : ending.reasons.map(sentence);
  if (!finished && ending.folder) reasons.push("The readings so far are kept.");
  const [preview, closePreview] = previewCard({ plotOnly: finished });
  const said = h("div");
  const actions = h(".row",
    ending.run && (finished ? outputs(ending.run, said) : h("button.primary", { onclick: () => post("run/resume", { run: ending.run }) }, "Resume")),
    h("button", { onclick: () => post("run/clear") }, "New run"),
  );
  const warnings = finished ? ending.warnings : notes;
  fill(root, h(".ending.stack",
    h("section.card.verdict",
      h(`.word.${tone}`, h("h1", word), ending.mark && h("small", ending.mark)),
      h(".stack",
        h(".title", h("h2", title), h("span.soft", eutLine(eut))),
        h(".reasons", reasons.map((text) => h("p", text))),
        actions, said,
        ending.folder && h("p.caption", ending.run || ending.folder),
      ),
    ),
    preview,
    ending.tables?.map(({ title, headings, rows, more, caption }) => h(
      "section.card.stack", h("h2", title), h(".scrolls", table(headings ?? [], rows)),
      h("p.caption", more > 0 && `The report has ${more} more. `, caption),
    )),
    warnings.length > 0 && h("section.card.stack", h("h2", "Notes"), warnings.map((text) => h("p", text))),
  ));
  return closePreview;
}

function outputs(run, said) {
  const link = (classes, file, label) => h(`a.button${classes}`, { href: fileUrl(file), target: "_blank", rel: "noopener" }, label);
  const pdf = h("button", { onclick: makePdf }, "Make the PDF");

  async function makePdf() {
    fill(pdf, "Making the PDF…").disabled = true;
    try {
      const { file, warnings } = await post("run/pdf", { run });
      pdf.replaceWith(link("", file, "Open the PDF"));
      fill(said, warnings.map((text) => h("p.remark.warn", text)));
    } finally {
      fill(pdf, "Make the PDF").disabled = false;
    }
  }

  return [link(".primary", `${run}/report.html`, "Open the report"), pdf, h("a.button", { href: `#runs/${encodeURIComponent(run)}` }, "Look closer")];
}
