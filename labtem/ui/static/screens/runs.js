// #runs is the list; #runs/NAME one run; #runs/A/B two compared; #runs//health the self-check.
import { fill, h, sentence, styleSheet } from "../dom.js";
import { showList } from "./runs/list.js";
import { showComparison, showHealth, showRun } from "./runs/open.js";

await styleSheet(new URL("runs/runs.css", import.meta.url));

export function show(root, [first, second]) {
  const back = () => h("a.button", { href: "#runs" }, "← Runs");
  const chosen = first ? (second ? showComparison : showRun) : second ? showHealth : showList;
  const cleanUps = [];
  const screen = { root, back, onLeave: (cleanUp) => (root.isConnected ? cleanUps.push(cleanUp) : cleanUp()) };
  fill(root, h("p.soft", "Reading…"));
  chosen(screen, first, second).catch((error) => fill(root, h(".row", back()), h(".card.bad", { role: "alert" }, sentence(error.message))));
  return () => cleanUps.forEach((cleanUp) => cleanUp());
}
