// Making elements. Text is only ever added as text.

export const byId = (id) => document.getElementById(id);

/** h("p.muted", {title: "…"}, "text", child). A name with a hyphen is an attribute. */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const element = document.createElement(tag);
  if (classes.length) element.classList.add(...classes);
  const properties = children[0]?.constructor === Object ? children.shift() : {};
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-")) element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(Boolean));
  return element;
}

const nameOf = (control) => control?.name || control?.dataset.name;

/** Fill an element afresh, and give the focus to the control named `focus`, or the one that had it. */
export function redraw(element, children, focus = nameOf(document.activeElement)) {
  const { selectionStart: from, selectionEnd: to, name } = document.activeElement ?? {};
  fill(element, children);
  const control = focus && element.querySelector(`[name="${focus}"], [data-name="${focus}"]`);
  if (!control) return;
  control.focus();
  if (focus === name && from != null) control.setSelectionRange?.(from, to);
}

export const button = (classes, text, onclick, more = {}) =>
  h(`button${classes}`, { type: "button", onclick, ...more }, text);

export const remover = (what, onclick) =>
  button(".quiet.remove", "×", onclick, { ariaLabel: `Remove ${what}`, title: "Remove" });

export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export function notices(problems) {
  return problems.map(({ severity, message, line, suggestion }) =>
    h(`p.notice.${severity}`, line && `Line ${line}: `, message, suggestion && ` (${suggestion})`),
  );
}

export function offerFile(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  h("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

export function showTab(id) {
  const chosen = byId(`${id}-tab`);
  for (const tab of chosen.parentElement.children) {
    tab.ariaSelected = tab === chosen;
    tab.tabIndex = tab === chosen ? 0 : -1;
    byId(tab.getAttribute("aria-controls")).hidden = tab !== chosen;
  }
  byId(id).dispatchEvent(new Event("shown"));
}

export const countInTab = (id, count) =>
  fill(byId(`${id}-tab`).querySelector(".count"), count && count.toLocaleString("en"));

for (const list of document.querySelectorAll("[role=tablist]")) {
  const tabs = [...list.children];
  const show = (tab) => showTab(tab.getAttribute("aria-controls"));
  tabs.forEach((tab, index) => {
    tab.onclick = () => show(tab);
    tab.onkeydown = ({ key }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (!step) return;
      const next = tabs.at((index + step) % tabs.length);
      show(next);
      next.focus();
    };
  });
  show(tabs[0]);
}
