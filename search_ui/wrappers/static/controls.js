// Inputs that keep the wrapper's state in step with what is typed.

import { h } from "../annotator/dom.js";

export const lines = (text) =>
  text
    .split("\n")
    .map((line) => line.trim())
    .filter(Boolean);

export const labelled = (label, control, classes = "") =>
  h(`label.field${classes}`, h("span", label), control);

export function input(bench, name, value, store, { tag = "input", ...more } = {}) {
  const control = h(tag, { name, value, autocomplete: "off", spellcheck: false, ...more });
  const typed = () => (control.type === "checkbox" ? control.checked : control.value);
  control.oninput = () => bench.typed(control, () => store(typed()));
  return control;
}

/** Controls for the settings of one object. Their names start with `prefix`. */
export function controlsFor(bench, owner, prefix = "") {
  const bound = (setting, more) =>
    input(bench, prefix + setting, owner[setting] ?? "", (value) => (owner[setting] = value), more);
  return {
    text: (label, setting, placeholder = "") => labelled(label, bound(setting, { placeholder })),
    flag: (label, setting) =>
      h("label.inline", bound(setting, { type: "checkbox", checked: Boolean(owner[setting]) }), label),
  };
}
