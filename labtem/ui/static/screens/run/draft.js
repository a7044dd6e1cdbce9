// Fields whose typed text outlives a reload.
import { h } from "../../dom.js";

/** `scope` names the form, so that a draft never turns up in another. */
export function drafted(scope, name, tag, attributes = {}, initial = "") {
  const key = `draft ${scope} ${name}`;
  const field = h(tag, { name, autocomplete: "off", ...attributes, oninput: () => sessionStorage.setItem(key, field.value) });
  field.value = sessionStorage.getItem(key) ?? initial;
  return field;
}

export function form(classes, onSubmit, ...children) {
  const onsubmit = (event) => {
    event.preventDefault();
    return onSubmit(event.target.elements);
  };
  return h(`form${classes}`, { onsubmit }, children);
}
