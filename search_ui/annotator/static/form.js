// The form of instances. It is drawn at once when its shape changes, and what the server makes of
// it is painted in as that arrives, so that typing is never disturbed.

import { complete } from "../completion.js";
import { Claims, ME } from "./claims.js";
import { button, byId, counted, fill, h, redraw } from "./dom.js";
import { apiUrl } from "./server.js";
import { isSame } from "./terms.js";

export class Form {
  /** The server's last word on each instance and each claim. */
  verdicts = new WeakMap();
  painters = [];
  #open = 0;

  constructor(bench, terms, remarks) {
    Object.assign(this, { bench, terms, remarks, claims: new Claims(this) });
  }

  get instances() {
    return this.bench.state.instances;
  }

  verdictOn(instance) {
    return this.verdicts.get(instance) ?? { key: instance.key, name: instance.key, error: "" };
  }

  /** Show the answer to a check of the instances as they now are. */
  show(checked) {
    this.instances.forEach((instance, index) => {
      this.verdicts.set(instance, checked[index]);
      instance.claims.forEach((claim, n) => this.verdicts.set(claim, checked[index].claims[n]));
    });
    if (this.claims.learn()) this.draw();
    else this.painters.forEach((paint) => paint());
  }

  draw(focus) {
    const { bench, instances } = this;
    this.painters = [];
    redraw(
      byId("form"),
      [
        this.remarks,
        this.terms.chooser(bench.state.ontologies, {
          add: ({ ontology, version }) =>
            bench.change((state) => state.ontologies.push({ ontology, version }), "ontology"),
          remove: (gone) =>
            bench.change(
              (state) => (state.ontologies = state.ontologies.filter((each) => !isSame(each, gone))),
              "ontology",
            ),
        }),
        instances.map((instance, index) => this.#instance(instance, index)),
        h(
          instances.length ? "p" : "div.empty",
          !instances.length &&
            h("p", "An instance is something that the page is about: a person, a course, the page itself."),
          button("", "Add an instance", () => this.#addInstance(), { name: "add" }),
        ),
      ],
      focus,
    );
    this.painters.forEach((paint) => paint());
  }

  /** The first is the page itself, if that has an address. */
  #addInstance() {
    const { url } = this.bench.page;
    const taken = new Set(this.instances.flatMap((instance) => [instance.key, this.verdictOn(instance).key]));
    let number = this.instances.length + 1;
    while (taken.has(`#instance-${number}`) || taken.has(`${url}#instance-${number}`)) number += 1;
    const key = url.startsWith("http") && !taken.has(url) ? url : `#instance-${number}`;
    this.#open = this.instances.length;
    this.bench.change((state) => state.instances.push({ key, claims: [], delegates: [] }), "key");
  }

  #instance(instance, index) {
    const isOpen = index === this.#open;
    const name = `instance-${index}`;
    const toggle = () => {
      this.#open = isOpen ? -1 : index;
      this.draw(name);
    };
    const header = button(".instance-name", "", toggle, { name, ariaExpanded: isOpen });
    const isFaulty = (claim) =>
      this.verdicts.get(claim)?.remarks.some(({ severity }) => severity === "error");
    this.painters.push(() => {
      const { name, error } = this.verdictOn(instance);
      const faults = instance.claims.filter(isFaulty).length + Boolean(error);
      fill(
        header,
        h("b", { dir: "auto" }, name),
        " ",
        this.claims.categoriesOf(instance).map(({ label }) => h("span.badge.accent", label)),
        faults > 0 && h("span.badge.error", `${faults} to mend`),
        h("span.count", counted(instance.claims.length, "claim")),
      );
    });
    return h("section.card.instance", h("h2", header), isOpen && this.#body(instance, index));
  }

  #body(instance, index) {
    const { bench } = this;
    const delegates = h("input", { name: "delegates", value: instance.delegates.join(" ") });
    delegates.oninput = () =>
      bench.typed(delegates, () => (instance.delegates = delegates.value.split(/\s+/).filter(Boolean)));
    return h(
      "div.stack",
      this.#key(instance),
      this.claims.list(instance),
      h(
        "div.cluster.adders",
        this.claims.adders(instance),
        button(".quiet", "Remove the instance", () =>
          bench.change((state) => state.instances.splice(index, 1), "add"),
        ),
      ),
      h(
        "details.small",
        { open: instance.delegates.length > 0 },
        h("summary.muted", "Delegation"),
        h("label.field", h("span", "Keys of instances that may make claims on its behalf"), delegates),
      ),
    );
  }

  #key(instance) {
    const input = h("input", {
      id: "key",
      name: "key",
      value: instance.key,
      autocomplete: "off",
      spellcheck: false,
      "aria-describedby": "key-remark",
      "data-complete": apiUrl("annotator/entities"),
    });
    const remark = h("p.remark.error", { id: "key-remark", ariaLive: "polite" });
    const field = h(
      "div.field",
      h("span", h("label", { htmlFor: "key" }, "Key"), ": the URL that stands for it"),
      h("div.completing", input),
      remark,
    );
    let pointers = [];
    input.onfocus = () => (pointers = this.#pointersTo(instance));
    input.oninput = () =>
      this.bench.typed(input, () => {
        instance.key = input.value.trim();
        for (const [claim, position] of pointers) claim.args[position] = instance.key;
      });
    complete(input, ({ value }) => {
      input.value = value;
      input.oninput();
    });
    this.painters.push(() => {
      const { error } = this.verdictOn(instance);
      if (error !== remark.textContent) fill(remark, error);
      input.ariaInvalid = Boolean(error);
    });
    return field;
  }

  /** The arguments that give an instance's key, which follow when that changes. */
  #pointersTo(instance) {
    const { key, error } = this.verdictOn(instance);
    const points = (claim, arg, position) => {
      const value = this.verdicts.get(claim)?.values[position];
      return value ? value.kind === "key" && value.text === key && arg !== ME : arg && arg === instance.key;
    };
    const claims = error ? [] : this.instances.flatMap((each) => each.claims);
    return claims.flatMap((claim) =>
      claim.args.flatMap((arg, position) => (points(claim, arg, position) ? [[claim, position]] : [])),
    );
  }
}
