// Conveniences for every page. Each page works without them.

import { complete } from "./completion.js";

const FOCUS = "shoehorn-focus";
const GAP = 16;

// A control marked data-submit applies at once, and has the focus again on the next page.
document.addEventListener("change", ({ target }) => {
  if (!target.matches("[data-submit]") || !target.form) return;
  if (!target.closest(".popover")) sessionStorage.setItem(FOCUS, target.name);
  target.form.requestSubmit();
});
document.getElementsByName(sessionStorage.getItem(FOCUS))[0]?.focus({ preventScroll: true });
sessionStorage.removeItem(FOCUS);

// What is empty or left as it was by default stays out of the URL, which people will share.
const DEFAULTS = { versions: "compatible", inference: "full" };
document.addEventListener("formdata", ({ target, formData }) => {
  if (target.getAttribute("method")?.toLowerCase() === "post") return;
  const entries = [...formData];
  for (const [name] of entries) formData.delete(name);
  for (const [name, value] of entries) {
    if (value !== "" && value !== DEFAULTS[name]) formData.append(name, value);
  }
});

// The search box completes its last word.
for (const box of document.querySelectorAll("[data-completions]")) {
  const find = async (typed, signal) => {
    const url = new URL(box.dataset.completions, location.href);
    url.searchParams.set("q", typed);
    const response = await fetch(url, { signal });
    const { completions = [] } = await response.json();
    return completions.filter((name) => name !== typed).map((name) => ({ name }));
  };
  const choose = ({ name }) => {
    box.value = name;
    box.form.requestSubmit();
  };
  complete(box, choose, find);
}

const openPopovers = () => document.querySelectorAll(".popover[open]");

document.addEventListener("click", ({ target }) => {
  for (const popover of openPopovers()) popover.open = popover.contains(target);
});

// A panel that would leave the window is moved back into it.
document.addEventListener("toggle", ({ target }) => {
  const panel = target.matches(".popover[open]") && target.querySelector(".panel");
  if (!panel || target.closest(".masthead")) return;
  panel.style.left = "0";
  const excess = panel.getBoundingClientRect().right + GAP - document.documentElement.clientWidth;
  panel.style.left = `${-Math.max(excess, 0)}px`;
}, true);

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    for (const popover of openPopovers()) {
      popover.open = false;
      popover.querySelector("summary").focus();
    }
  } else if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) {
    event.target.closest("textarea")?.form?.requestSubmit();
  } else if (event.key === "/" && !event.target.matches("input, textarea, select")) {
    const box = document.querySelector("[data-shortcut='/']");
    box?.focus();
    if (box) event.preventDefault();
  }
});

// <input data-filter="ID"> hides the list items under that element that lack its text.
// An item's data-text, if it has one, stands for its own.
document.addEventListener("input", ({ target }) => {
  if (!target.dataset.filter) return;
  const squeezed = (text) => text.toLowerCase().replace(/\s+/g, "");
  const wanted = squeezed(target.value);
  const list = document.getElementById(target.dataset.filter);
  const matches = (item) => squeezed(item.dataset.text ?? item.textContent).includes(wanted);
  for (const item of list.querySelectorAll("li")) {
    item.hidden = ![item, ...item.querySelectorAll("li")].some(matches);
  }
  for (const branch of list.querySelectorAll("details")) {
    branch.dataset.wasOpen ??= branch.open;
    branch.open = wanted !== "" || branch.dataset.wasOpen === "true";
  }
});
