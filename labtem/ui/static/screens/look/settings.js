// The live look's settings. A change takes effect at once, unless labtem refuses it.
import { fill, h, sentence } from "../../dom.js";
import { post } from "../../link.js";

const RBWS = ["200 Hz", "1 kHz", "9 kHz", "10 kHz", "30 kHz", "100 kHz", "120 kHz", "300 kHz", "1 MHz", "3 MHz"];
const ATTENUATIONS = ["0 dB", "10 dB", "20 dB", "30 dB", "40 dB"];

export class LookSettings {
  element; #fields; #bands; #inForce = ""; #sweeping = false;
  #refusal = h("p.bad.refusal", { role: "alert", hidden: true });
  #go = h("button.primary.go", { type: "button", onclick: () => (this.#sweeping ? post("stop") : this.#send("look/start")) }, "Start");

  constructor(offer, saveButton) {
    const options = (values, none) => [none && h("option", { value: "" }, none), values.map((value) => h("option", value))];
    const fields = {
      start: ["From", h("input", { size: 7, autocomplete: "off" })],
      stop: ["To", h("input", { size: 7, autocomplete: "off" })],
      rbw: ["RBW", h("select", options(RBWS, "CISPR"))],
      detector: ["Detector", h("select", options(offer.detectors))],
      attenuation: ["Attenuation", h("select", options(ATTENUATIONS))],
      channel: ["Channel", h("select", options(offer.channels))],
      limit: ["Limit", h("select", options(offer.limits, "none"))],
      distance: ["Distance", h("select", options(["3 m", "10 m", "30 m"], "as listed"))],
    };
    this.#fields = Object.fromEntries(Object.entries(fields).map(([name, [, field]]) => [name, field]));
    this.#bands = offer.bands.map(({ name, start, stop }) => {
      const onclick = () => (this.#write({ start, stop, rbw: "" }), this.#send("look/choose"));
      return [h("button", { type: "button", title: `${start} to ${stop}`, onclick }, name), start, stop];
    });
    this.element = h(
      "section.card.settings",
      { onchange: () => this.#send("look/choose") },
      h(".band", { role: "group", "aria-label": "CISPR band" }, h("span", "CISPR band"), h(".switcher", this.#bands.map(([button]) => button))),
      Object.entries(fields).map(([name, [title, field]]) => {
        field.name = name;
        return h(`label.${name}-field`, { hidden: name === "channel" && offer.channels.length < 2 }, title, field);
      }),
      h(".row.actions", saveButton, this.#go),
      this.#refusal,
    );
    this.#write(offer.defaults);
  }

  /** The choices in force, which may have come from another browser. */
  show(choices) {
    if (!choices || JSON.stringify(choices) === this.#inForce) return;
    this.#inForce = JSON.stringify(choices);
    this.#write(choices, document.activeElement);
  }

  showBench({ activity }) {
    this.#sweeping = activity?.screen === "look";
    fill(this.#go, this.#sweeping ? "Pause" : "Start");
    this.#go.classList.toggle("primary", !this.#sweeping);
    this.#go.disabled = Boolean(activity?.stopping);
  }

  #write(choices, beingTyped) {
    for (const [name, value] of Object.entries(choices)) {
      if (this.#fields[name] !== beingTyped) this.#fields[name].value = value;
    }
    const { start, stop } = this.#fields;
    for (const [button, ...ends] of this.#bands) button.setAttribute("aria-pressed", String(ends) === String([start.value, stop.value]));
  }

  async #send(path) {
    for (const field of [this.#fields.start, this.#fields.stop]) {
      if (/^\s*[\d.]+\s*$/.test(field.value)) field.value = `${field.value.trim()} MHz`; // as on the axis
    }
    this.#write({});
    const choices = Object.fromEntries(Object.entries(this.#fields).map(([name, field]) => [name, field.value]));
    try {
      await post(path, { choices });
      this.#refusal.hidden = true;
    } catch (error) {
      const meanwhile = this.#sweeping ? " The look goes on as it was." : "";
      fill(this.#refusal, sentence(error.message.replace(/^(start|stop)(?=[: ])|(?<=above )start/gm, (key) => (key === "stop" ? "To" : "From"))) + meanwhile).hidden = false;
    }
  }
}
