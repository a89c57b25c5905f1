// Choosing ontologies, and their terms from a list.

import { button, fill, h, remover } from "./dom.js";
import { get } from "./server.js";

const MOST_LISTED = 150;
const fetched = new Map();

export const isSame = (one, other) => one.ontology === other.ontology && one.version === other.version;
export const nameOf = (claim) => claim.category ?? claim.relation;
export const takesKey = (slot) => !slot.kinds.length || slot.kinds.includes("key");

/** The server's ontologies, and the terms of those that are chosen. */
export class Terms {
  #byIri = new Map();
  all = [];
  names = [];

  static async load() {
    return Object.assign(new Terms(), await get("annotator/ontologies"));
  }

  known(reference) {
    return this.ontologies.find((ontology) => isSame(ontology, reference));
  }

  /** Each reference is {ontology, version}. */
  async choose(references) {
    const names = references.map((reference) => this.known(reference)?.name).filter(Boolean);
    const lists = await Promise.all(names.map(termsOf));
    const distinct = new Map(lists.flat().map((term) => [JSON.stringify(term.claim), term]));
    this.names = names;
    this.all = [...distinct.values()].sort((a, b) => a.label.localeCompare(b.label));
    this.#byIri = new Map(this.all.map((term) => [term.iri, term]));
  }

  /** These categories and all above them, by IRI. */
  above(categories) {
    const found = new Set(categories);
    for (const iri of found) this.#byIri.get(iri)?.parents.forEach((parent) => found.add(parent));
    return found;
  }

  /** The chosen ontologies as chips, and a list from which to add one. */
  chooser(references, { add, remove }) {
    const labelOf = (reference) =>
      this.known(reference)?.name ?? [reference.ontology, reference.version].filter(Boolean).join("@");
    const others = this.ontologies.filter(
      (ontology) => !references.some((chosen) => isSame(chosen, ontology)),
    );
    return h(
      "section.card.ontologies",
      h("h2.eyebrow", "Ontologies"),
      h(
        "div.cluster",
        references.map((reference) =>
          h(
            "span.chip",
            labelOf(reference),
            !this.known(reference) && h("span.badge.warning", "not on this server"),
            remover(labelOf(reference), () => remove(reference)),
          ),
        ),
        others.length > 0 &&
          picker("Add an ontology", "ontology", () => [["", others]], {
            describe: (ontology) => [ontology.name, ontology.language === "shoe" ? "SHOE" : "RDF"],
            choose: add,
          }),
      ),
      !this.ontologies.length &&
        h(
          "p.muted.small",
          "This server has no ontology yet. Publish one in the wiki, or run ",
          h("code", "shoehorn ontology add"),
          ".",
        ),
    );
  }

  categoryPicker(label, name, choose) {
    const categories = () => [["", this.all.filter((term) => term.claim.category)]];
    const describe = ({ label, parents, description }) => {
      const above = parents.map((iri) => this.#byIri.get(iri)?.label.toLowerCase()).filter(Boolean);
      return [label, above.length > 0 && `a kind of ${above.join(", ")}`, description];
    };
    return picker(label, name, categories, { describe, choose });
  }

  /** `categories()` are those of the instance. `choose` also gets the position that suits it. */
  relationPicker(label, name, categories, choose) {
    const suits = (term, above) =>
      term.slots.findIndex((slot) => slot.categories.some((iri) => above.has(iri)));
    const groups = () => {
      const above = this.above(categories());
      const relations = this.all.filter((term) => term.claim.relation);
      const at = Map.groupBy(relations, (term) => Math.min(suits(term, above), 1));
      if (at.size === 1 && at.has(-1)) return [["", relations]];
      return [
        ["What it can have", at.get(0)],
        ["What can point to it", at.get(1)],
        ["Others", at.get(-1)],
      ];
    };
    return picker(label, name, groups, {
      describe: (term) => [term.label, term.slots.map((slot) => slot.expects).join(" → "), term.description],
      choose: (term) => {
        const position = suits(term, this.above(categories()));
        choose(term, position >= 0 ? position : term.slots.findIndex(takesKey));
      },
    });
  }
}

function termsOf(ontology) {
  if (!fetched.has(ontology)) {
    const terms = get("annotator/terms", { ontology }).then(({ terms }) => terms);
    terms.catch(() => fetched.delete(ontology));
    fetched.set(ontology, terms);
  }
  return fetched.get(ontology);
}

/** A list that opens under a button and narrows as one types. `groups()` gives [heading, items] pairs. */
function picker(label, name, groups, { describe, choose }) {
  const squeezed = (text) => text.toLowerCase().replace(/\s+/g, "");
  const filter = h("input", {
    type: "search",
    placeholder: "Type to narrow the list",
    ariaLabel: "Narrow the list",
    oninput: list,
  });
  const choices = h("div.choices");
  const summary = h("summary", { "data-name": name }, label);
  const details = h("details.popover.picker", summary, h("div.panel", { onkeydown: move }, filter, choices));

  function choice(item) {
    const [title, aside, description] = describe(item);
    const take = () => {
      details.open = false;
      choose(item);
    };
    return button(
      "",
      [h("b", title), " ", aside && h("span.count", aside), description && h("small", description)],
      take,
    );
  }

  function list() {
    const wanted = squeezed(filter.value);
    const titleOf = (item) => squeezed(describe(item)[0]);
    const rank = (item) => (titleOf(item) === wanted ? 0 : titleOf(item).startsWith(wanted) ? 1 : 2);
    const found = groups().map(([heading, items = []]) => [
      heading,
      items.filter((item) => titleOf(item).includes(wanted)).sort((a, b) => rank(a) - rank(b)),
    ]);
    // Enter takes the first, which must be the one whose whole name was typed.
    const isExact = ([, [first]]) => Boolean(first) && rank(first) === 0;
    found.sort((a, b) => isExact(b) - isExact(a));
    fill(
      choices,
      found.map(
        ([heading, items]) =>
          items.length > 0 && [
            heading && h("p.eyebrow", heading),
            items.slice(0, MOST_LISTED).map(choice),
            items.length > MOST_LISTED &&
              h("p.muted.small", `${items.length - MOST_LISTED} more: type to find them.`),
          ],
      ),
    );
    if (!choices.children.length)
      fill(choices, h("p.muted.small", wanted ? "Nothing has that name." : "Add an ontology first."));
  }

  function move(event) {
    const stops = [filter, ...choices.querySelectorAll("button")];
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === filter) stops[1]?.click();
    else return;
    event.preventDefault();
  }

  // The toggle event comes too late for somebody who types on at once.
  summary.onclick = (event) => {
    event.preventDefault();
    details.open = !details.open;
    if (!details.open) return;
    filter.value = "";
    list();
    filter.focus();
  };
  return details;
}
