// What both tools do: open a page, show it, keep the work, and undo.

import { complete } from "../completion.js";
import { button, byId, fill, h } from "./dom.js";
import { base64Of, guarded, post } from "./server.js";
import { Work } from "./work.js";

/**
 * Run a tool. `begin(opened)` gives the first state for a page, and `resume(bench, opened)` takes
 * over. It returns a function that brings the tool up to date with the state.
 */
export const run = guarded(async (tool, { begin, resume }) => {
  const id = new URLSearchParams(location.search).get("work");
  const work = id && (await Work.find(tool, id));
  if (!work) {
    await offerToOpen(tool, begin);
    if (id) throw new Error("that work is not in this browser. It may have been discarded");
    return;
  }
  const opened = await post(`${tool}/open`, { page: work.page });
  document.title = `${work.record.title} · ${document.title}`;
  fill(byId("page-title"), work.record.title);
  fill(
    byId("page-address"),
    opened.url.startsWith("file:") ? `${work.page.name}, with no address on the web` : opened.url,
  );
  byId("bench").hidden = false;
  const bench = new Bench(work, await showPreview(opened.preview));
  skipMenus(bench.preview, opened.title);
  await bench.start(await resume(bench, opened));
});

class Bench {
  #work;
  #update;

  constructor(work, preview) {
    this.#work = work;
    this.page = work.page;
    this.preview = preview;
  }

  get state() {
    return this.#work.state;
  }

  start(update) {
    this.#update = update;
    byId("undo").onclick = () => this.#travel("past", "future");
    byId("redo").onclick = () => this.#travel("future", "past");
    document.addEventListener("keydown", (event) => {
      const isUndo = event.key.toLowerCase() === "z" && (event.ctrlKey || event.metaKey);
      if (isUndo && !event.target.matches("input, textarea")) byId(event.shiftKey ? "redo" : "undo").click();
    });
    window.addEventListener("focus", async () => (await this.#work.isStale()) && location.reload());
    this.#showHistory();
    byId("actions").hidden = false;
    return update({});
  }

  /** A change to the form's shape. It is drawn again, with the focus on the control named `focus`. */
  change(alter, focus) {
    this.#work.change(alter);
    return this.#changed({ focus });
  }

  /** A change to the text of one control, which the form already shows. */
  typed(control, alter) {
    this.#work.change(alter, control);
    return this.#changed({ typing: true });
  }

  #travel(from, to) {
    this.#work.travel(from, to);
    return this.#changed({});
  }

  #changed(how) {
    this.#showHistory();
    this.#save();
    return this.#update(how);
  }

  async #save() {
    const failure = await this.#work.save().catch((error) => error);
    byId("unkept").hidden = !failure;
    fill(byId("unkept"), failure && `Download before you leave: ${failure.message}.`);
    window.onbeforeunload = failure ? (event) => event.preventDefault() : null;
  }

  #showHistory() {
    byId("undo").disabled = !this.#work.record.past.length;
    byId("redo").disabled = !this.#work.record.future.length;
  }
}

/** The server has left nothing in `markup` that runs or loads. The sandbox and the policy see to it again. */
function showPreview(markup) {
  const frame = byId("preview");
  const style = new URL(byId("tool").dataset.previewStyle, location.href);
  const policy = `default-src 'none'; style-src ${style.hostname.includes(":") ? "'self'" : style}; base-uri 'none'; form-action 'none'`;
  frame.srcdoc = `<!DOCTYPE html><html lang="en"><meta http-equiv="Content-Security-Policy" content="${policy}">
    <title>The page</title><link rel="stylesheet" href="${style}"><body tabindex="0">${markup}`;
  return new Promise((resolve) => {
    frame.onload = () => frame.contentDocument.URL === "about:srcdoc" && resolve(frame.contentDocument);
  });
}

/** Without the page's styles, its menus lie open, and may fill the frame. */
function skipMenus(preview, title) {
  const headings = [...preview.querySelectorAll("h1, h2")].filter((heading) => heading.textContent.trim());
  const heading =
    headings.find((each) => title.includes(each.textContent.trim())) ?? preview.querySelector("h1");
  const top = heading?.getBoundingClientRect().top;
  if (top > preview.defaultView.innerHeight / 2) preview.defaultView.scrollTo(0, top - 16);
}

async function offerToOpen(tool, begin) {
  async function open(page) {
    const opened = await post(`${tool}/open`, { page });
    const title = opened.title || page.name;
    const work = await Work.begin(tool, { ...page, url: opened.url }, title, begin(opened));
    location.assign(`?work=${work.record.id}`);
  }

  onSubmit(byId("upload"), async ({ file, address }) => {
    const [chosen] = file.files;
    await open({ name: chosen.name, url: address.value, content: await base64Of(chosen) });
  });
  const crawled = byId("crawled");
  const { url } = crawled.elements;
  if (url) {
    onSubmit(crawled, async () => open((await post("annotator/fetch", { url: url.value })).page));
    complete(url, ({ value }) => (url.value = value));
    if (url.value) crawled.querySelector("button").focus();
  }
  byId("opening").hidden = false;
  await listEarlierWork(tool);
}

function onSubmit(form, act) {
  form.onsubmit = async (event) => {
    event.preventDefault();
    const submit = form.querySelector("button");
    submit.disabled = true;
    await guarded(act)(form.elements);
    submit.disabled = false;
  };
}

async function listEarlierWork(tool) {
  const discard = guarded(async ({ id, title }) => {
    if (!confirm(`Discard your work on “${title}”?`)) return;
    await Work.discard(id);
    await listEarlierWork(tool);
  });
  const records = await Work.all(tool);
  byId("earlier").hidden = !records.length;
  fill(
    byId("earlier").querySelector("ul"),
    records.map((record) =>
      h(
        "li.lead",
        h("a", { href: `?work=${record.id}`, dir: "auto" }, record.title),
        h("p.address", record.url.replace("file:///", "")),
        h(
          "div.spread",
          h(
            "span.count",
            new Date(record.saved).toLocaleString([], { dateStyle: "medium", timeStyle: "short" }),
          ),
          button(".quiet.small", "Discard", () => discard(record), { ariaLabel: `Discard ${record.title}` }),
        ),
      ),
    ),
  );
}
