// Asks what to call a look, and saves it as a run.
import { h } from "../../dom.js";
import { post } from "../../link.js";
import { notice } from "../../notices.js";

const FIELDS = { title: "Title", eut: "EUT", serial: "Serial number", notes: "Notes" };

export function saveDialog() {
  const last = JSON.parse(sessionStorage.getItem("saved look") ?? "{}");
  const save = h("button.primary", "Save");
  const form = h(
    "form.stack",
    { onsubmit: (event) => (event.preventDefault(), store()) },
    h("h1", "Save as a run"),
    h("p.soft", "The last sweep, the max-hold and any frozen trace are kept, as the analyser gave them."),
    Object.entries(FIELDS).map(([name, title]) =>
      h("label", title, h("input", { name, maxlength: 5000, value: last[name], placeholder: name === "title" && "Ferrite on the USB lead" }))),
    h(".row", h("span.grow"), h("button", { type: "button", onclick: () => dialog.close() }, "Cancel"), save),
  );
  const dialog = h("dialog.card", form);

  async function store() {
    const given = Object.fromEntries(new FormData(form));
    sessionStorage.setItem("saved look", JSON.stringify({ eut: given.eut, serial: given.serial }));
    save.disabled = true;
    try {
      const { run } = await post("look/save", given);
      const close = () => notice("saved");
      const open = h("a", { href: `#runs/${encodeURIComponent(run)}`, onclick: close }, "Open it");
      notice("saved", "good", h("span", `Saved as ${run}. `, open), h("button", { onclick: close }, "Dismiss"));
      addEventListener("hashchange", close, { once: true });
    } finally {
      save.disabled = false;
      dialog.close();
    }
  }
  return dialog;
}
