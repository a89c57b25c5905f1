// The rows of an instance's claims, each with its sentence and whatever is wrong with it.

import { complete } from "../completion.js";
import { fill, h, remover } from "./dom.js";
import { get } from "./server.js";
import { isSame, nameOf, takesKey } from "./terms.js";

export const ME = "me";
const MOST_OWN = 6;
const EXAMPLES = { number: "3.5", date: "2001-03-04", duration: "PT1H30M", key: "a name or a URL" };
const ANY = { kinds: [], categories: [], expects: "anything" };

const signatureOf = ({ ontology, version, category, relation }) =>
  JSON.stringify([ontology, version, category, relation]);

export class Claims {
  #checkedTerms = new Map();
  #guessed = false;
  #field = null;

  constructor(form) {
    this.form = form;
  }

  /** Take the terms from the form's verdicts. Tells whether any had to be guessed until now. */
  learn() {
    for (const claim of this.form.instances.flatMap(({ claims }) => claims)) {
      this.#checkedTerms.set(signatureOf(claim), this.form.verdicts.get(claim).term);
    }
    const guessed = this.#guessed;
    this.#guessed = false;
    return guessed;
  }

  /** Put something from the page into the field that last had the focus, if that is empty. */
  offer({ text, url }) {
    const { input, slot } = this.#field ?? {};
    if (!input?.isConnected || input.value) return;
    input.value = url && takesKey(slot) ? url : text;
    input.focus();
    input.oninput();
  }

  categoriesOf(instance) {
    return instance.claims
      .filter(({ category, args }) => category && [ME, instance.key].includes(args[0]))
      .map((claim) => this.#termOf(claim));
  }

  list(instance) {
    return (
      instance.claims.length > 0 &&
      h(
        "ul.plain.claims",
        instance.claims.map((claim, n) => this.#row(instance, claim, n)),
      )
    );
  }

  adders(instance) {
    const add = (term, own = 0) => {
      const args = term.slots.map((slot, position) =>
        position === own ? ME : slot.kinds.join() === "truth" ? "YES" : "",
      );
      const first = args.findIndex((arg) => arg !== ME);
      const focus = first < 0 ? "add-relation" : `arg-${instance.claims.length}-${first}`;
      this.form.bench.change(() => instance.claims.push({ ...term.claim, args }), focus);
    };
    return [
      this.#picker(instance, "category", "Add a category", "add-category", add),
      this.#picker(instance, "relation", "Add a relation", "add-relation", add),
    ];
  }

  #picker(instance, sort, label, name, choose) {
    const { terms } = this.form;
    if (sort === "category") return terms.categoryPicker(label, name, choose);
    return terms.relationPicker(label, name, () => this.categoriesOf(instance).map(({ iri }) => iri), choose);
  }

  #termOf(claim) {
    const isIt = (term) =>
      isSame(term.claim, claim) &&
      term.claim.category === claim.category &&
      term.claim.relation === claim.relation;
    const term = this.#checkedTerms.get(signatureOf(claim)) ?? this.form.terms.all.find(isIt);
    this.#guessed ||= !term;
    return term ?? { label: nameOf(claim), slots: [] };
  }

  #row(instance, claim, n) {
    const { bench, verdicts, painters } = this.form;
    const term = this.#termOf(claim);
    const swap = (other) =>
      bench.change(() => {
        instance.claims[n] = {
          ...other.claim,
          args: other.slots.map((_, position) => claim.args[position] ?? ""),
        };
      }, `term-${n}`);
    const picker = this.#picker(
      instance,
      claim.category ? "category" : "relation",
      term.label,
      `term-${n}`,
      swap,
    );
    picker.firstChild.title = term.description || nameOf(claim);
    const args = claim.args.map((_, position) => this.#argument(instance, claim, n, position));
    const said = h("div.said", { id: `said-${n}`, ariaLive: "polite" }, h("p.remark", "…"));
    painters.push(() => {
      if (!verdicts.has(claim)) return;
      const { sentence, remarks } = verdicts.get(claim);
      const lines = [
        h("p.remark", sentence),
        ...remarks.map(({ severity, message }) => h(`p.remark.${severity}`, message)),
      ];
      // A screen reader announces whatever is replaced.
      if (lines.map((line) => line.textContent).join("") !== said.textContent) fill(said, lines);
    });
    const is = h("span.muted", /^[aeio]|^un(?!i)/i.test(term.label) ? "is an" : "is a");
    const parts = claim.category
      ? [args, is, picker]
      : args.length === 2
        ? [args[0], picker, args[1]]
        : [picker, args];
    const remove = () => bench.change(() => instance.claims.splice(n, 1), "add-relation");
    return h("li.claim", h("div.parts", parts), remover(`the claim ${term.label}`, remove), said);
  }

  #argument(instance, claim, n, position) {
    const { bench, verdicts, painters } = this.form;
    const term = this.#termOf(claim);
    const slot = term.slots[position] ?? ANY;
    const input = controlFor(slot, claim.args[position]);
    Object.assign(input, {
      name: `arg-${n}-${position}`,
      ariaLabel: `${term.label} ${position + 1}: ${input.title}`,
    });
    input.setAttribute("aria-describedby", `said-${n}`);
    input.oninput = () => bench.typed(input, () => (claim.args[position] = input.value));
    input.onfocus = () => (this.#field = { input, slot });
    painters.push(() => {
      if (input !== document.activeElement) input.value = claim.args[position]; // a key may have changed
      const remarks = verdicts.get(claim)?.remarks ?? [];
      input.ariaInvalid = remarks.some(
        (remark) => remark.position === position && remark.severity === "error",
      );
      input.classList.toggle("me", input.value === ME && takesKey(slot));
    });
    const box = h("div.completing.argument", input);
    if (takesKey(slot) && input.tagName === "INPUT") {
      const choose = ({ value }) => {
        input.value = value;
        input.oninput();
      };
      complete(input, choose, (typed, signal) => this.#entities(instance, slot, typed, signal));
    }
    return box;
  }

  /** The page's own instances, and then the store's. */
  async #entities(instance, slot, typed, signal) {
    const { form } = this;
    const narrowing = [
      ...form.terms.names.map((name) => ["ontology", name]),
      ...slot.categories.map((iri) => ["category", iri]),
    ];
    const { values } = await get("annotator/entities", [["q", typed], ...narrowing], signal);
    const own = form.instances.map((each) => {
      const { name, key } = form.verdictOn(each);
      return each === instance
        ? { name: `${name} (this instance)`, value: ME, key }
        : { name, value: each.key || key, key };
    });
    const matching = own.filter(({ name, value }) =>
      `${name} ${value}`.toLowerCase().includes(typed.trim().toLowerCase()),
    );
    return [
      ...matching.slice(0, MOST_OWN),
      ...values.filter(({ value }) => matching.every(({ key }) => key !== value)),
    ];
  }
}

function controlFor({ kinds, label, expects }, value) {
  const [kind] = kinds.length === 1 ? kinds : [];
  const title = label || expects;
  if (kind === "truth" && ["YES", "NO"].includes(value)) {
    return h("select", { title }, h("option", { value: "YES" }, "yes"), h("option", { value: "NO" }, "no"));
  }
  const placeholder = EXAMPLES[kind] ? `${title}: ${EXAMPLES[kind]}` : title;
  // An input would drop the line breaks.
  return h(/[\r\n]/.test(value) ? "textarea" : "input", {
    title,
    placeholder,
    value,
    autocomplete: "off",
    dir: "auto",
  });
}
