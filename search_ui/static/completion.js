const PAUSE_MS = 120;

const fetchFrom = (address) => async (typed, signal) => {
  const url = new URL(address, location.href);
  url.searchParams.set("q", typed);
  const response = await fetch(url, { signal });
  return response.ok ? (await response.json()).values : [];
};

/**
 * Make an input a combobox, as the ARIA authoring practices describe one.
 *
 * `find(typed, signal)` resolves to [{name, value}], and `choose` is called with one of those.
 * By default they are the "values" that the input's data-complete URL gives.
 */
export function complete(input, choose, find = fetchFrom(input.dataset.complete)) {
  const list = Object.assign(document.createElement("ul"), { id: `list-${input.name}`, role: "listbox" });
  list.ariaLabel = "Suggestions";
  input.after(list);
  input.role = "combobox";
  input.ariaAutoComplete = "list";
  input.setAttribute("aria-controls", list.id);
  let found = [];
  let active = -1;
  let timer, fetching;

  function activate(index) {
    active = index;
    [...list.children].forEach((option, n) => (option.ariaSelected = n === active));
    input.setAttribute("aria-activedescendant", list.children[active]?.id ?? "");
  }

  function show(values) {
    found = values;
    list.replaceChildren(...values.map(optionFor));
    list.hidden = values.length === 0;
    input.ariaExpanded = !list.hidden;
    activate(-1);
  }

  function optionFor(value, index) {
    const option = Object.assign(document.createElement("li"), { id: `${list.id}-${index}`, role: "option" });
    option.append(value.name);
    if (found.some((other) => other !== value && other.name === value.name)) {
      option.append(Object.assign(document.createElement("small"), { textContent: value.value }));
    }
    option.addEventListener("mousedown", (event) => event.preventDefault()); // keeps the focus
    option.addEventListener("click", () => take(value));
    return option;
  }

  function close() {
    clearTimeout(timer);
    fetching?.abort();
    show([]);
  }

  function take(value) {
    close();
    choose(value);
  }

  async function suggest() {
    fetching?.abort();
    fetching = new AbortController();
    try {
      show(await find(input.value, fetching.signal));
    } catch (error) {
      if (error.name !== "AbortError") show([]); // what was typed can still be searched for
    }
  }

  input.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(suggest, PAUSE_MS);
  });
  input.addEventListener("click", suggest);
  input.addEventListener("blur", close);
  input.addEventListener("keydown", (event) => {
    const move = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (move && list.hidden) suggest();
    else if (move) activate((Math.max(active, Math.min(-move, 0)) + move + found.length) % found.length);
    else if (event.key === "Enter" && active >= 0) take(found[active]);
    else if (event.key === "Escape") close();
    else return;
    event.preventDefault();
  });
  show([]);
}
