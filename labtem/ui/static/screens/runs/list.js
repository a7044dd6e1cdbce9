// The working folder's runs. Verdicts that labtem has yet to work out arrive as it does so.
import { fill, h, sentence } from "../../dom.js";
import { current, get, post, subscribe } from "../../link.js";
import { markTags, refill, verdictTag } from "../common/parts.js";
import { oneAtATime } from "../common/spectrum.js";

const PAGE_ROWS = 100;
const kept = { search: "", picked: [] }; // while one is opened

const address = (...names) => `#runs/${names.map(encodeURIComponent).join("/")}`;
const markOf = (run) => [run.simulated && "SIMULATED", !run.complete && !run.problem && "INCOMPLETE"].filter(Boolean).join(" ");

/** In the computer's own time zone. */
function when(stamp) {
  const at = new Date(stamp);
  return isNaN(at) ? "" : new Date(at - at.getTimezoneOffset() * 60e3).toISOString().slice(0, 16).replace("T", " ");
}

/** A verdict's word finds that verdict, and not "bypass" in a title. -word leaves runs out. */
function matches(run, words) {
  const text = [run.eut, run.serial, run.title, run.name, when(run.started), run.procedure, run.verdict, markOf(run), run.problem].join("\n").toLowerCase();
  const has = (word) => (["pass", "fail", "inconclusive"].includes(word) ? run.verdict === word : text.includes(word));
  return words.every((word) => (/^-./.test(word) ? !has(word.slice(1)) : has(word)));
}

export async function showList({ root, onLeave }) {
  const runs = new Map((await get("runs/list")).map((run) => [run.name, run]));
  kept.picked = kept.picked.filter((name) => runs.has(name));
  let most = PAGE_ROWS;
  const oninput = () => ((kept.search = search.value), (most = PAGE_ROWS), draw());
  const search = h("input.grow", { type: "search", value: kept.search, oninput, "aria-label": "Search", placeholder: "Search by EUT, serial number, title, date, procedure or verdict" });
  const olderFirst = (a, b) => runs.get(a).started.localeCompare(runs.get(b).started);
  const compare = h("button.primary", { onclick: () => (location.hash = address(...kept.picked.toSorted(olderFirst))) });
  const [body, count, health] = [h("tbody"), h("span.soft"), h("div.stack", { hidden: true })];
  const more = h("button", { onclick: () => ((most += PAGE_ROWS), draw()) }, "Show more");
  const headings = [h("th"), h("th", "Started"), h("th", "Run"), h("th.eut", "EUT"), h("th.procedure", "Procedure"), h("th.outcome", "Verdict")];
  const list = h("table.list", h("thead", h("tr", headings)), body);
  fill(root, health, h("section.card.stack", h(".row", search, compare), list, h(".row", count, more)));
  const rows = new Map();

  const found = () => [...runs.values()].filter((run) => matches(run, kept.search.toLowerCase().split(/\s+/)));
  const unjudged = () => [...new Set([...found(), ...runs.values()])].filter((run) => run.verdict === null);

  function pick(name, wanted) {
    kept.picked = [...kept.picked.filter((other) => other !== name), ...(wanted ? [name] : [])].slice(-2);
    draw();
  }

  function row(run) {
    if (!rows.has(run.name)) {
      const onclick = ({ target }) => !target.closest("a, label") && !runs.get(run.name).problem && (location.hash = address(run.name));
      rows.set(run.name, h("tr", { onclick }));
    }
    const element = rows.get(run.name);
    refill(element, run, () => cells(run, pick));
    element.querySelector("input").checked = kept.picked.includes(run.name);
    return element;
  }

  function draw() {
    const matching = found();
    const shown = matching.slice(0, most).map(row);
    if (shown.length !== body.rows.length || shown.some((element, index) => element !== body.rows[index])) fill(body, shown);
    const [waiting, total] = [unjudged().length, `${runs.size} ${runs.size === 1 ? "run" : "runs"}`];
    const until = current("bench").activity ? ", which waits until the bench is free" : "";
    count.textContent = !runs.size
      ? "There is no run in this folder yet. Take one on the Run screen, or save a live look."
      : `${matching.length < runs.size ? `${matching.length} of ` : ""}${total}${waiting ? `; ${waiting} still to be judged${until}` : ""}`;
    [list.hidden, more.hidden] = [!matching.length, matching.length <= most];
    compare.disabled = kept.picked.length < 2;
    compare.textContent = ["Tick two to compare", "Tick one more", "Compare"][kept.picked.length];
  }

  // Analysis would take time from a measurement.
  const judge = oneAtATime(async () => {
    while (root.isConnected && !current("bench").activity && unjudged().length) {
      const names = unjudged().slice(0, PAGE_ROWS).map((run) => run.name);
      for (const run of await post("runs/judge", { runs: names })) runs.set(run.name, run);
      draw();
    }
  });
  onLeave(subscribe("bench", () => (draw(), judge())));
  if (matchMedia("(pointer: fine)").matches) search.focus({ preventScroll: true });
  const pages = await get("runs/health").catch((error) => [{ title: "Last self-check", subtitle: "", mark: "", reasons: [sentence(error.message)] }]);
  fill(health, pages.map(healthLine)).hidden = !pages.length;
}

function cells(run, pick) {
  const onchange = ({ target }) => pick(run.name, target.checked);
  const tick = h("input", { type: "checkbox", disabled: Boolean(run.problem), onchange, "aria-label": `Compare ${run.title || run.name}` });
  const title = run.title || (run.problem ? run.name : sentence(run.procedure).slice(0, -1));
  return [
    h("td.tick", h("label", tick)),
    h("td.when", when(run.started)),
    h("td.words", run.problem ? h("b", title) : h("a", { href: address(run.name) }, title), h(".soft.small", run.problem ? sentence(run.problem) : run.name)),
    h("td.words", run.eut, h(".soft.small", run.serial)),
    h("td.procedure", run.procedure),
    h("td", run.problem ? h("span.tag.bad", "CANNOT OPEN") : run.verdict === null ? h("span.soft.small", "judging…") : verdictTag(run.verdict), markTags(markOf(run))),
  ];
}

function healthLine({ title, subtitle, mark, verdict, reasons }) {
  return h(
    "section.card.row.health",
    h("h2", title), verdictTag(verdict), markTags(mark), h("span.soft", subtitle),
    h("span.grow.reason", { title: reasons[0] }, reasons[0]),
    h("a.button", { href: address("", "health") }, "Charts"),
  );
}
