// What a wrapper claims of each record: its categories and relations, and the prefixes for them.

import { h, remover } from "../annotator/dom.js";
import { isSame, nameOf } from "../annotator/terms.js";
import { input } from "./controls.js";

export class Mapping {
  constructor(bench, terms) {
    Object.assign(this, { bench, terms });
  }

  /** The wrapper's use of an ontology, which is added if need be. */
  use(reference) {
    const { uses } = this.bench.state;
    const used = uses.find((use) => isSame(use, reference));
    if (used) return used;
    const { ontology, version, url, language, prefix: stem } = this.terms.known(reference);
    let prefix = stem;
    for (let n = 2; uses.some((use) => use.prefix === prefix); n += 1) prefix = `${stem}${n}`;
    uses.push({ prefix, ontology, version, url, language });
    return uses.at(-1);
  }

  of(record) {
    const { bench, terms } = this;
    const addCategory = (term) =>
      bench.change(() => record.categories.push(this.#written(term)), "add-relation");
    const addRelation = (term, own) => this.#addRelation(record, term, own);
    const categories = () => record.categories.map((name) => this.#termNamed(name)?.iri);
    const rows = [
      record.categories.map((name, n) => this.#category(record, name, n)),
      record.relations.map((relation, n) => this.#relation(record, relation, n)),
    ];
    return [
      h("ul.plain.claims", rows),
      h(
        "div.cluster",
        terms.categoryPicker("Add a category", "add-category", addCategory),
        terms.relationPicker("Add a relation", "add-relation", categories, addRelation),
      ),
      h(
        "p.remark",
        "“me” is the record, and {field} a field’s value, which may also stand in a term’s name.",
      ),
    ];
  }

  #addRelation(record, term, own) {
    const args = term.slots.map((_, position) => (position === own ? "me" : ""));
    const other = Math.max(args.indexOf(""), 0);
    const namesake = record.fields.find(
      ({ name }) => name.toLowerCase() === nameOf(term.claim).toLowerCase(),
    );
    if (namesake && args[other] === "") args[other] = `{${namesake.name}}`;
    const focus = `arg-${record.relations.length}-${other}`;
    this.bench.change(() => record.relations.push({ name: this.#written(term), args }), focus);
  }

  #category({ categories }, name, n) {
    const store = (text) => (categories[n] = text);
    const control = input(this.bench, `category-${n}`, name, store, { ariaLabel: `Category ${n + 1}` });
    return h(
      "li.claim",
      h("div.parts", h("span.muted", "Each is a"), h("div.argument", control)),
      remover(`the category ${name}`, () => this.bench.change(() => categories.splice(n, 1), "add-category")),
    );
  }

  #relation({ relations }, relation, n) {
    const { bench } = this;
    const slots = this.#termNamed(relation.name)?.slots ?? [];
    const args = relation.args.map((arg, position) => {
      const role = slots[position]?.label || slots[position]?.expects || "argument";
      const more = {
        ariaLabel: `${relation.name} ${position + 1}: ${role}`,
        placeholder: role,
        required: true,
      };
      const control = input(
        bench,
        `arg-${n}-${position}`,
        arg,
        (text) => (relation.args[position] = text),
        more,
      );
      control.setAttribute("list", "templates");
      control.onblur = () => control.classList.toggle("me", control.value === "me");
      control.onblur();
      return h("div.argument", control);
    });
    const store = (text) => (relation.name = text);
    const name = h(
      "div.argument",
      input(bench, `relation-${n}`, relation.name, store, { ariaLabel: `Relation ${n + 1}` }),
    );
    return h(
      "li.claim",
      h("div.parts", args.length === 2 ? [args[0], name, args[1]] : [name, args]),
      remover(`the relation ${relation.name}`, () =>
        bench.change(() => relations.splice(n, 1), "add-relation"),
      ),
      h("p.said.remark.warning.incomplete", "This is left out until it has all its arguments."),
    );
  }

  #written({ claim }) {
    const { prefix, language } = this.use(claim);
    return `${prefix}${language === "shoe" ? "." : ":"}${nameOf(claim)}`;
  }

  #termNamed(written) {
    const [, prefix, name] = written.match(/^([^.:]*)[.:](.*)$/) ?? [];
    const use = this.bench.state.uses.find((each) => each.prefix === prefix);
    return use && this.terms.all.find(({ claim }) => isSame(claim, use) && nameOf(claim) === name);
  }
}
