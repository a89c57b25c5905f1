// The form of a wrapper: where its records are, their fields, their key, and what to claim of them.

import { button, byId, counted, fill, h, redraw } from "../annotator/dom.js";
import { guarded, post } from "../annotator/server.js";
import { controlsFor, input, labelled, lines } from "./controls.js";
import { fieldList } from "./fields.js";
import { Mapping } from "./mapping.js";
import { fieldsOf, recordOf, recordSettings } from "./settings.js";

const SORTS = { tr: "A table", li: "A list" };

const step = (number, title, ...content) =>
  h("section.step", h("h3", h("span.number", `${number}`), title), content);

export class Form {
  open = 0;
  #result = h("p.remark", { role: "status" });
  #templates = h("datalist", { id: "templates" });

  /** `lists` are those found on the page. `onOpen` is called when another record is shown. */
  constructor(bench, terms, lists, onOpen) {
    Object.assign(this, { bench, terms, lists, onOpen, mapping: new Mapping(bench, terms) });
  }

  get record() {
    return this.bench.state.records[this.open];
  }

  draw(focus) {
    const { bench } = this;
    const { state } = bench;
    this.open = Math.min(this.open, state.records.length - 1);
    const setPages = (text) => (state.pages = text.split(/\s+/).filter(Boolean));
    const pages = input(bench, "pages", state.pages.join(" "), setPages, { placeholder: "all of the site" });
    const ontologies = this.terms.chooser(state.uses, {
      add: (ontology) => bench.change(() => this.mapping.use(ontology), "ontology"),
      remove: (use) => bench.change(() => state.uses.splice(state.uses.indexOf(use), 1), "ontology"),
    });
    const addRecord = () => {
      this.open = state.records.length;
      bench.change(() => state.records.push(recordOf()), "select");
    };
    const parts = [
      h(
        "div.card.fields",
        controlsFor(bench, state).text("Name", "name"),
        labelled("For the pages (* is any text)", pages),
        controlsFor(bench, state).text("Language, if the page states none", "language"),
      ),
      ontologies,
      state.records.map((record, index) => this.#record(record, index)),
      h("p", button("", "Add another kind of record", addRecord, { name: "add" })),
      this.#templates,
    ];
    redraw(byId("form"), parts, focus);
    this.#showHints();
  }

  showResult({ total, error }) {
    const { select, start, end } = this.record;
    this.#result.className = `remark ${error ? "error" : total ? "good" : "warning"}`;
    fill(this.#result, (select || start || end) && (error || `${counted(total, "record")} on this page.`));
    this.#showHints();
  }

  /** Take an element of the page for the record or, once that is known, for one of its fields. */
  point = guarded(async (element) => {
    const { record, bench } = this;
    if (record.by !== "selector") return;
    const suggest = (more) => post("wrappers/suggest", { page: bench.page, element, ...more });
    if (!record.select) {
      const { select, fields, key } = recordOf((await suggest()).record);
      const taken = record.fields.length ? { select } : { select, fields, key };
      return bench.change(() => Object.assign(record, taken), "select");
    }
    const [field] = fieldsOf((await suggest({ record: recordSettings(record) })).fields);
    const isLike = (other) =>
      ["column", "select", "attribute"].every((name) => (other[name] || "") === (field[name] || ""));
    const known = record.fields.findIndex(isLike);
    if (known >= 0) return this.draw(`field-${known}-name`);
    return bench.change(() => record.fields.push(field), `field-${record.fields.length}-name`);
  });

  #showHints() {
    const { by, select, fields } = this.record;
    const pointing = select
      ? "Click a part of a record to make it a field."
      : "Click one row or item to find them all.";
    fill(byId("hint"), by === "selector" ? pointing : "Delimiters are looked for in the page’s source.");
    const templates = ["me", ...fields.flatMap(({ name }) => [`{${name}}`, `#{${name}:slug}`])];
    fill(
      this.#templates,
      templates.map((value) => h("option", { value })),
    );
  }

  #record(record, index) {
    const isOpen = index === this.open;
    const name = `record-${index}`;
    const show = () => {
      this.open = index;
      this.draw(name);
      this.onOpen();
    };
    const title = [
      h("b", this.bench.state.records.length > 1 ? `Record ${index + 1}` : "Record"),
      record.categories.map((category) => h("span.badge.accent", category)),
      h("span.count", counted(record.fields.length, "field")),
    ];
    const header = button(".instance-name", title, show, { name, ariaExpanded: isOpen });
    return h("section.card.instance.mono", h("h2", header), isOpen && this.#steps(record, index));
  }

  #steps(record, index) {
    const { bench } = this;
    const { records } = bench.state;
    const area = { tag: "textarea", rows: 2, placeholder: "#{name:slug}" };
    const key = input(bench, "key", record.key.join("\n"), (text) => (record.key = lines(text)), area);
    const remove = () => bench.change(() => records.splice(index, 1), "add");
    return h(
      "div.stack",
      step(1, "Find them", this.#layout(record)),
      step(2, "Name their parts", fieldList(bench, record)),
      step(
        3,
        "Give each a key",
        labelled("Templates, one a line. The first whose fields have values is used.", key),
      ),
      step(4, "Say what they are", this.mapping.of(record)),
      h(
        "div.spread.small",
        controlsFor(bench, record).flag("A page may have none of these", "optional"),
        records.length > 1 && button(".quiet", "Remove this record", remove),
      ),
    );
  }

  #layout(record) {
    const { text } = controlsFor(this.bench, record);
    const way = (by, label) => {
      const onchange = () => this.bench.change(() => (record.by = by), by);
      return h(
        "label.inline",
        h("input", { type: "radio", name: "by", "data-name": by, checked: record.by === by, onchange }),
        label,
      );
    };
    const ways = [way("selector", "By CSS selector"), way("delimiters", "Between delimiters")];
    const found = this.lists.map(({ element, tag, items, begins }) =>
      button("", [h("b", `${SORTS[tag] ?? "A run"} of ${items}`), " ", h("small", begins)], () =>
        this.point(element),
      ),
    );
    const selector = () => [
      text("Selector", "select", "click a row in the page, or type one"),
      !record.select && found.length > 0 && h("div.choices", h("p.eyebrow", "Found on this page"), found),
    ];
    const delimiters = () =>
      h(
        "div.settings",
        text("Record starts with", "start", "<tr>"),
        text("Record ends with", "end", "</tr>"),
        text("List starts with", "list_start", "optional"),
        text("List ends with", "list_end", "optional"),
      );
    return [
      h("div.cluster", { role: "radiogroup", ariaLabel: "How records are found" }, ways),
      record.by === "selector" ? selector() : delimiters(),
      this.#result,
    ];
  }
}
