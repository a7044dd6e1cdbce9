// One run, two compared, and the self-check's nights.
import { fill, h } from "../../dom.js";
import { current, get, post } from "../../link.js";
import { familyList, markTags, pictureCard, Readout, refill, showPeaks, switcher, tableCard, TONES } from "../common/parts.js";
import { oneAtATime, Spectrum } from "../common/spectrum.js";

const MOST_PEAKS = 14;

function heading(screen, { title, subtitle, mark }, ...actions) {
  return h(".row.heading", screen.back(), h(".grow", h("h1", title, " ", markTags(mark)), h("p.soft.small", subtitle)), actions);
}

function banner(tone, word, [first, ...rest], open) {
  const more = rest.length > 0 && h("details", { open }, h("summary", `${rest.length} more`), h("ul", rest.map((text) => h("li", text))));
  return h(`section.verdict.${tone}`, h("b", word), h(".grow", h("p", first), more));
}

// A pass is shown with all that it leaves unjudged.
const verdictBanner = ({ verdict, reasons }) => (verdict ? banner(TONES[verdict] ?? "warn", verdict.toUpperCase(), reasons, verdict === "pass") : null);

const warningCard = (warnings) => warnings.length > 0 && h("section.card.stack", h("h2", "Warnings"), h("ul", warnings.map((text) => h("li", text))));

/** The views that `path` gives, with their peaks beside them. */
function explorer(screen, path, query) {
  let chosen = "";
  const [views, plot, note, families] = [h(".switcher"), h("div"), h("p.soft.small"), h("div")];
  const peaks = new Readout((hz) => spectrum.zoomTo(hz));
  const whole = h("button", { onclick: () => spectrum.zoomTo(), hidden: true }, "Zoom out");
  const hint = h("span.soft.small", "Drag, or pick a peak, to zoom. Click a name to hide its trace.");
  const refresh = oneAtATime(async () => {
    const { view, views: titles } = await get(path, { ...query, view: chosen, ...spectrum.query });
    switcher(views, titles, view.title, (title) => ((chosen = title), refresh()));
    note.textContent = view.note;
    whole.hidden = !spectrum.zoomed;
    refill(families, view.families, () => familyList(view.families));
    await spectrum.draw(view);
    showPeaks(peaks, view, spectrum.peaks.slice(0, MOST_PEAKS));
  });
  const spectrum = new Spectrum(plot, { onZoom: refresh });
  screen.onLeave(() => spectrum.close());
  refresh();
  return h(
    ".with-side.explorer",
    h("section.card", h(".row", views, whole, h("span.grow"), hint), plot, note),
    h("aside.card", families, h("h2", "Peaks"), peaks.element),
  );
}

export async function showRun(screen, run) {
  const opened = await get("runs/open", { run });
  const report = (form, words) => h("a.button", { href: `api/runs/report?${new URLSearchParams({ run, form })}`, target: "_blank" }, words);
  const resume = async () => {
    await post("run/resume", { run });
    location.hash = "run";
  };
  const pictures = h(".stack");
  fill(
    screen.root,
    heading(screen, opened, !opened.complete && h("button.primary", { onclick: resume, disabled: !current("bench").can_measure }, "Resume"), report("html", "Report"), report("pdf", "PDF")),
    verdictBanner(opened),
    opened.has_views ? explorer(screen, "runs/view", { run }) : pictures,
    opened.tables.map(tableCard),
    warningCard(opened.warnings),
    h("p.soft.small", run),
  );
  if (!opened.has_views) fill(pictures, (await get("runs/pictures", { run })).map(pictureCard));
}

export async function showComparison(screen, a, b) {
  const compared = await get("compare/open", { a, b });
  const swap = h("a.button", { href: `#runs/${encodeURIComponent(b)}/${encodeURIComponent(a)}` }, "Swap A and B");
  const report = h("a.button", { href: `api/compare/report?${new URLSearchParams({ a, b })}`, target: "_blank" }, "Report");
  fill(
    screen.root,
    heading(screen, compared, swap, report),
    compared.unlike.length > 0 && banner("warn", "NOT MEASURED ALIKE", compared.unlike, true),
    compared.summary && h("p.summary", compared.summary),
    explorer(screen, "compare/view", { a, b }),
    compared.tables.map(tableCard),
    warningCard(compared.warnings),
  );
}

export async function showHealth(screen) {
  const pages = await get("runs/health", { charts: true });
  if (!pages.length) throw new Error("no self-check is on record");
  fill(screen.root, pages.map((page) => [heading(screen, page), verdictBanner(page), page.pictures.map(pictureCard), page.tables.map(tableCard)]));
}
