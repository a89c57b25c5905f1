// The form of a wrapper: where its records are, their fields, their key, and what to claim of them.

import { button, byId, counted, fill, h, redraw, remover } from "../annotator/dom.js";
import { guarded, post } from "../annotator/server.js";
import { isSame, nameOf } from "../annotator/terms.js";
import { fieldsOf, recordOf, recordSettings, renameField } from "./settings.js";

const TYPES = ["", "text", "link", "number", "date", "duration", "truth"];
const SORTS = { tr: "A table", li: "A list" };
const RARE = ["start", "end", "split", "pattern", "map", "all", "optional"];

const words = (text) => text.split(/\s+/).filter(Boolean);
const lines = (text) => text.split("\n").map((line) => line.trim()).filter(Boolean);
const mapOf = (text) => Object.fromEntries(lines(text).map((line) => line.match(/^(.*?)\s*=\s*([^=]*)$/)?.slice(1)).filter(Boolean));
const labelled = (label, control, classes = "") => h(`label.field${classes}`, h("span", label), control);
const step = (number, title, ...content) => h("section.step", h("h3", h("span.number", `${number}`), title), content);

export class Form {
  open = 0;
  #result = h("p.remark", { role: "status" });
  #templates = h("datalist", { id: "templates" });

  constructor(bench, terms, lists) {
    Object.assign(this, { bench, terms, lists });
  }

  get record() {
    return this.bench.state.records[this.open];
  }

  draw(focus) {
    const { bench } = this;
    const { state } = bench;
    this.open = Math.min(this.open, state.records.length - 1);
    redraw(byId("form"), [
      h("div.card.fields",
        labelled("Name", this.#text("name", state, "name")),
        labelled("For the pages (* is any text)", this.#input("pages", state.pages.join(" "), (text) => (state.pages = words(text)), { placeholder: "all of the site" }))),
      this.terms.chooser(state.uses, {
        add: (ontology) => bench.change(() => this.#use(ontology), "ontology"),
        remove: (use) => bench.change(() => state.uses.splice(state.uses.indexOf(use), 1), "ontology"),
      }),
      state.records.map((record, index) => this.#record(record, index)),
      h("p", button("", "Add another kind of record", () => {
        this.open = state.records.length;
        bench.change(() => state.records.push(recordOf()), "select");
      }, { name: "add" })),
      this.#templates,
    ], focus);
    this.#showHints();
  }

  showResult({ total, error }) {
    const isBlank = !(this.record.select || this.record.start || this.record.end);
    this.#result.className = `remark ${isBlank ? "" : error ? "error" : total ? "good" : "warning"}`;
    fill(this.#result, !isBlank && (error || `${counted(total, "record")} on this page.`));
    this.#showHints();
  }

  /** Take an element of the page for the record or, once that is known, for one of its fields. */
  point = guarded(async (element) => {
    const { record, bench } = this;
    if (record.by === "selector" && record.select) {
      const { fields } = await post("wrappers/suggest", { page: bench.page, element, record: recordSettings(record) });
      const [field] = fieldsOf(fields);
      const isLike = (other) => ["column", "select", "attribute"].every((name) => (other[name] || "") === (field[name] || ""));
      const known = record.fields.findIndex(isLike);
      if (known >= 0) this.draw(`field-${known}-name`);
      else await bench.change(() => record.fields.push(field), `field-${record.fields.length}-name`);
    } else if (record.by === "selector") {
      const found = recordOf((await post("wrappers/suggest", { page: bench.page, element })).record);
      const { select, fields, key } = found;
      await bench.change(() => Object.assign(record, record.fields.length ? { select } : { select, fields, key }), "select");
    }
  });

  #showHints() {
    const { by, select, fields } = this.record;
    const pointing = select ? "Click a part of a record to make it a field." : "Click one row or item, and its like are found.";
    fill(byId("hint"), by === "selector" ? pointing : "Delimiters are looked for in the page’s source.");
    fill(this.#templates, ["me", ...fields.flatMap(({ name }) => [`{${name}}`, `#{${name}:slug}`])].map((value) => h("option", { value })));
  }

  #input(name, value, store, more = {}, tag = "input") {
    const input = h(tag, { name, value, autocomplete: "off", spellcheck: false, ...more });
    input.oninput = () => this.bench.typed(input, () => store(input.type === "checkbox" ? input.checked : input.value));
    return input;
  }

  #text(name, owner, setting, more) {
    return this.#input(name, owner[setting] ?? "", (text) => (owner[setting] = text), more);
  }

  #flag(label, name, owner, setting) {
    return h("label.inline", this.#input(name, "", (on) => (owner[setting] = on), { type: "checkbox", checked: !!owner[setting] }), label);
  }

  #record(record, index) {
    const { records } = this.bench.state;
    const isOpen = index === this.open;
    const title = records.length > 1 ? `Record ${index + 1}` : "Record";
    const header = button(".instance-name", [h("b", title), " ", record.categories.map((name) => h("span.badge.accent", name)), h("span.count", counted(record.fields.length, "field"))], () => {
      this.open = index;
      this.draw(`record-${index}`);
      this.onOpen();
    }, { name: `record-${index}`, ariaExpanded: isOpen });
    return h("section.card.instance.mono", h("h2", header), isOpen && h("div.stack",
      step(1, "Find them", this.#layout(record)),
      step(2, "Name their parts",
        record.fields.length > 0 && h("ul.plain", record.fields.map((field, n) => this.#field(record, field, n))),
        h("p", button(".small", "Add a field", () => this.bench.change(() => record.fields.push({ name: `field${record.fields.length + 1}` }), `field-${record.fields.length}-name`), { name: "add-field" }))),
      step(3, "Give each a key",
        labelled("Key templates, one a line. The first whose fields have values is used.",
          this.#input("key", record.key.join("\n"), (text) => (record.key = lines(text)), { rows: 2, placeholder: "#{name:slug}" }, "textarea"))),
      step(4, "Say what they are", this.#claims(record)),
      records.length > 1 && h("div.spread",
        this.#flag("A page may have none of these", "optional", record, "optional"),
        button(".quiet", "Remove this record", () => this.bench.change(() => records.splice(index, 1), "add")))));
  }

  #layout(record) {
    const way = (by, label) => h("label.inline", h("input", { type: "radio", name: "by", "data-name": `by-${by}`, checked: record.by === by,
      onchange: () => this.bench.change(() => (record.by = by), `by-${by}`) }), label);
    const setting = (label, name, placeholder) => labelled(label, this.#text(name, record, name, { placeholder }));
    const found = ({ element, tag, items, begins }) => button("", [h("b", `${SORTS[tag] ?? "A run"} of ${items}`), " ", h("small", begins)], () => this.point(element));
    return [
      h("div.cluster", { role: "radiogroup", ariaLabel: "How records are found" }, way("selector", "By CSS selector"), way("delimiters", "Between delimiters")),
      record.by === "selector"
        ? [setting("Selector", "select", "click a row in the page, or type one"),
          !record.select && this.lists.length > 0 && h("div.choices", h("p.eyebrow", "Found on this page"), this.lists.map(found))]
        : h("div.settings", setting("Record starts with", "start", "<tr>"), setting("Record ends with", "end", "</tr>"),
          setting("List starts with", "list_start", "optional"), setting("List ends with", "list_end", "optional")),
      this.#result,
    ];
  }

  #field(record, field, n) {
    const id = (setting) => `field-${n}-${setting}`;
    const setting = (label, name) => labelled(label, this.#text(id(name), field, name));
    const name = h("input", { name: id("name"), value: field.name, autocomplete: "off", spellcheck: false });
    name.oninput = () => {
      const isFree = /^[^{}:]+$/.test(name.value) && record.fields.every((other) => other === field || other.name !== name.value);
      name.ariaInvalid = !isFree;
      if (!isFree) return;
      this.bench.typed(name, () => renameField(record, field, name.value));
      this.#showTemplates(record);
    };
    name.onblur = () => Object.assign(name, { value: field.name, ariaInvalid: false });
    const type = h("select", { name: id("type"), onchange: () => this.bench.typed(type, () => (field.type = type.value)) },
      TYPES.map((value) => h("option", { value, selected: value === (field.type ?? "") }, value || "any")));
    const map = Object.entries(field.map ?? {}).map((pair) => pair.join(" = ")).join("\n");
    const where = record.by === "selector"
      ? [setting("Column", "column"), setting("Selector", "select"), setting("Attribute", "attribute")]
      : [setting("Starts with", "start"), setting("Ends with", "end")];
    const elsewhere = record.by === "selector" ? [setting("Starts with", "start"), setting("Ends with", "end")] : [setting("Selector", "select"), setting("Attribute", "attribute")];
    const rare = record.by === "selector" ? RARE : ["select", "attribute", ...RARE.slice(2)];
    return h("li.claim", { role: "listitem", ariaLabel: `Field ${n + 1}` },
      h("div.settings.usual", labelled("Field", name), where, labelled("Type", type)),
      remover(`field ${n + 1}`, () => this.bench.change(() => record.fields.splice(n, 1), "add-field")),
      h("details.said.small", { open: rare.some((each) => (each === "map" ? map : field[each])) },
        h("summary.muted", "Refine"),
        h("div.settings", elsewhere, setting("Split at", "split"), setting("Regular expression", "pattern"),
          labelled("Replace, one a line", this.#input(id("map"), map, (text) => (field.map = mapOf(text)), { rows: 2, placeholder: "Prof. = Professor" }, "textarea"), ".wide"),
          h("div.cluster.wide", this.#flag("Take every match", id("all"), field, "all"), this.#flag("May match nowhere", id("optional"), field, "optional")))));
  }

  /** A field's name has changed in them. Drawing the whole form would disturb the typing. */
  #showTemplates(record) {
    const show = (name, value) => (byId("form").querySelector(`[name="${name}"]`).value = value);
    show("key", record.key.join("\n"));
    record.categories.forEach((name, n) => show(`category-${n}`, name));
    record.relations.forEach(({ name, args }, n) => {
      show(`relation-${n}`, name);
      args.forEach((arg, position) => show(`arg-${n}-${position}`, arg));
    });
  }

  #claims(record) {
    const { bench, terms } = this;
    const category = (name, n) => h("li.claim",
      h("div.parts", h("span.muted", "Each is a"), h("div.argument", this.#input(`category-${n}`, name, (text) => (record.categories[n] = text), { ariaLabel: `Category ${n + 1}` }))),
      remover(`the category ${name}`, () => bench.change(() => record.categories.splice(n, 1), "add-category")));
    const addRelation = (term, own) => {
      const namesake = record.fields.find(({ name }) => name.toLowerCase() === nameOf(term.claim).toLowerCase());
      const other = term.slots.findIndex((_, position) => position !== own);
      const args = term.slots.map((_, position) => (position === own ? "me" : position === other && namesake ? `{${namesake.name}}` : ""));
      bench.change(() => record.relations.push({ name: this.#written(term), args }), `arg-${record.relations.length}-${Math.max(other, 0)}`);
    };
    const categories = () => record.categories.map((name) => this.#termNamed(name)?.iri);
    return [
      h("ul.plain.claims", record.categories.map(category), record.relations.map((relation, n) => this.#relation(record, relation, n))),
      h("div.cluster",
        terms.categoryPicker("Add a category", "add-category", (term) => bench.change(() => record.categories.push(this.#written(term)), "add-relation")),
        terms.relationPicker("Add a relation", "add-relation", categories, addRelation)),
      h("p.remark", h("code", "me"), " is the record, and ", h("code", "{field}"), " a field’s value, which may also stand in a term’s name."),
    ];
  }

  #relation(record, relation, n) {
    const slots = this.#termNamed(relation.name)?.slots ?? [];
    const args = relation.args.map((arg, position) => {
      const role = slots[position]?.label || slots[position]?.expects || "argument";
      const input = this.#input(`arg-${n}-${position}`, arg, (text) => {
        relation.args[position] = text;
        input.classList.toggle("me", text === "me");
      }, { ariaLabel: `${relation.name} ${position + 1}: ${role}`, placeholder: role, required: true, className: arg === "me" ? "me" : "" });
      input.setAttribute("list", "templates");
      return h("div.argument", input);
    });
    const name = h("div.argument", this.#text(`relation-${n}`, relation, "name", { ariaLabel: `Relation ${n + 1}` }));
    return h("li.claim",
      h("div.parts", args.length === 2 ? [args[0], name, args[1]] : [name, args]),
      remover(`the relation ${relation.name}`, () => this.bench.change(() => record.relations.splice(n, 1), "add-relation")),
      h("p.said.remark.warning.incomplete", "This is left out until it has all its arguments."));
  }

  /** The wrapper's use of an ontology, which is added if need be. */
  #use(reference) {
    const { uses } = this.bench.state;
    const used = uses.find((use) => isSame(use, reference));
    if (used) return used;
    const { ontology, version, url, language, prefix: stem } = this.terms.known(reference);
    let prefix = stem;
    for (let n = 2; uses.some((use) => use.prefix === prefix); n += 1) prefix = `${stem}${n}`;
    uses.push({ prefix, ontology, version, url, language });
    return uses.at(-1);
  }

  #written({ claim }) {
    const { prefix, language } = this.#use(claim);
    return `${prefix}${language === "shoe" ? "." : ":"}${nameOf(claim)}`;
  }

  #termNamed(written) {
    const [, prefix, name] = written.match(/^([^.:]*)[.:](.*)$/) ?? [];
    const use = this.bench.state.uses.find((each) => each.prefix === prefix);
    return use && this.terms.all.find(({ claim }) => isSame(claim, use) && nameOf(claim) === name);
  }
}
