// What every screen has around it: the tabs, the RF state, Stop, and who is in control.
import { fill, h } from "./dom.js";
import { connect, current, post, send, subscribe } from "./link.js";
import { notice, showError } from "./notices.js";

// The address #name/rest opens screens/name.js. The first is the default.
const SCREENS = {
  run: "Run",
  look: "Live look",
  runs: "Runs",
};
const RF_WORDS = { on: "RF ON", off: "RF off", unknown: "RF unknown" };
const byId = (id) => document.getElementById(id);
let leave = null;
let visits = 0;
let shownError = "";
let shownControl = "";

async function showScreen() {
  const [asked, ...rest] = location.hash.slice(1).split("/");
  const name = Object.hasOwn(SCREENS, asked) ? asked : Object.keys(SCREENS)[0];
  const visit = ++visits;
  const screen = await import(`./screens/${name}.js`);
  if (visit !== visits) return;
  leave?.();
  fill(
    document.querySelector("nav"),
    Object.entries(SCREENS).map(([key, title]) => h("a", { href: `#${key}`, "aria-current": key === name && "page" }, title)),
  );
  document.body.dataset.screen = name;
  const root = h(`.screen.${name}`);
  fill(document.querySelector("main"), root);
  leave = screen.show(root, rest.map(decodeURIComponent));
}

function showRf() {
  const bench = current("bench");
  const linked = current("linked");
  const state = linked && bench ? bench.rf : "unknown";
  let detail = "";
  if (!linked) detail = "no link to labtem";
  else if (state === "on") detail = `keep the ${current("run")?.enclosure ?? "cell"} shut`;
  else if (bench.activity) detail = state === "off" ? "confirmed" : "not confirmed off";
  else if (bench.rf_at) detail = state === "off" ? `confirmed at ${clock(bench.rf_at)}` : "check by hand";
  else detail = state === "off" ? "not connected" : bench.can_measure ? "Stop turns it off" : "no bench";
  byId("rf").dataset.state = state;
  fill(byId("rf"), h("b", RF_WORDS[state]), h("small", detail));
  document.title = state === "on" ? "RF ON · labtem" : "labtem";
}

const clock = (seconds) => new Date(seconds * 1000).toTimeString().slice(0, 5);

function showBench(bench) {
  showRf();
  fill(byId("bench-name"), bench.name, bench.simulated && h("span.tag", "SIMULATED"));
  byId("stop").classList.toggle("armed", Boolean(bench.activity));
  if (bench.error !== shownError) bench.error ? showError(bench.error, "bench") : notice("bench");
  shownError = bench.error;
  showControl(bench.activity);
}

function showControl(activity) {
  const state = !activity ? "" : activity.yours ? "yours" : activity.abandoned ? "abandoned" : "theirs";
  // Kept over a reload, after which this page takes back what it had.
  const wasOurs = sessionStorage.getItem("control") === "yours";
  if (state === "yours" || !state) sessionStorage.setItem("control", state);
  if (state === shownControl) return;
  shownControl = state;
  if (state === "abandoned") {
    const take = h("button", { onclick: () => post("control") }, "Take control");
    notice("control", "warn", h("span", `The browser that controlled ${activity.title} has gone.`), take);
    if (wasOurs) post("control").catch(() => {});
  } else if (state === "theirs") {
    notice("control", "info", h("span", `Another browser controls ${activity.title}. You can watch, and stop it.`));
  } else notice("control");
}

function stop() {
  send("stop"); // by both ways, since either may be blocked
  post("stop").catch(() => showError("labtem does not answer, so nothing was stopped. Turn RF off by hand"));
}

byId("stop").addEventListener("click", stop);
addEventListener("keydown", (event) => event.key === "Escape" && stop(), true);
addEventListener("unhandledrejection", (event) => showError(event.reason));
addEventListener("hashchange", showScreen);
subscribe("bench", showBench);
subscribe("linked", (linked) => {
  showRf();
  notice("link", !linked && "bad", h("span", "The link to labtem is lost, so what is shown may be old. Trying again…"));
});
connect();
const first = subscribe("bench", () => {
  first();
  showScreen();
});
