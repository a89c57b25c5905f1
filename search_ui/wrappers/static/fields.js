// The rows of a record's fields.

import { button, byId, h, remover } from "../annotator/dom.js";
import { controlsFor, input, labelled, lines } from "./controls.js";
import { renameField } from "./settings.js";

const TYPES = ["", "text", "link", "number", "date", "duration", "quantity", "truth"];
const PLACES = {
  column: "Column",
  select: "Selector",
  attribute: "Attribute",
  start: "Starts with",
  end: "Ends with",
};
const USUAL = { selector: ["column", "select", "attribute"], delimiters: ["start", "end"] };

const mapOf = (text) =>
  Object.fromEntries(
    lines(text)
      .map((line) => line.match(/^(.*?)\s*=\s*([^=]*)$/)?.slice(1))
      .filter(Boolean),
  );

export function fieldList(bench, record) {
  const { fields } = record;
  function add() {
    let number = fields.length + 1;
    while (fields.some(({ name }) => name === `field${number}`)) number += 1;
    bench.change(() => fields.push({ name: `field${number}` }), `field-${fields.length}-name`);
  }
  return [
    fields.length > 0 &&
      h(
        "ul.plain",
        fields.map((field, n) => row(bench, record, field, n)),
      ),
    h("p", button(".small", "Add a field", add, { name: "add-field" })),
  ];
}

function row(bench, record, field, n) {
  const prefix = `field-${n}-`;
  const { text, flag } = controlsFor(bench, field, prefix);
  const place = (setting) => text(PLACES[setting], setting);
  const usual = USUAL[record.by];
  const rare = Object.keys(PLACES).filter((setting) => !usual.includes(setting));

  const options = TYPES.map((value) =>
    h("option", { value, selected: value === (field.type ?? "") }, value || "any"),
  );
  const type = h("select", { name: `${prefix}type` }, options);
  type.onchange = () => bench.typed(type, () => (field.type = type.value));

  const pairs = Object.entries(field.map ?? {})
    .map((pair) => pair.join(" = "))
    .join("\n");
  const area = { tag: "textarea", rows: 2, placeholder: "Prof. = Professor" };
  const map = input(bench, `${prefix}map`, pairs, (typed) => (field.map = mapOf(typed)), area);

  const isRefined =
    pairs !== "" || [...rare, "split", "pattern", "all", "optional"].some((setting) => field[setting]);
  const refinements = h(
    "div.settings",
    rare.map(place),
    text("Split at", "split"),
    text("Regular expression", "pattern"),
    labelled("Replace, one a line", map, ".wide"),
    h("div.cluster.wide", flag("Take every match", "all"), flag("May match nowhere", "optional")),
  );
  return h(
    "li.claim",
    { ariaLabel: `Field ${n + 1}` },
    h(
      "div.settings.usual",
      labelled("Field", nameInput(bench, record, field, prefix)),
      usual.map(place),
      labelled("Type", type),
    ),
    remover(`field ${n + 1}`, () => bench.change(() => record.fields.splice(n, 1), "add-field")),
    h("details.said.small", { open: isRefined }, h("summary.muted", "Refine"), refinements),
  );
}

function nameInput(bench, record, field, prefix) {
  const name = h("input", {
    name: `${prefix}name`,
    value: field.name,
    autocomplete: "off",
    spellcheck: false,
  });
  name.oninput = () => {
    const isFree = record.fields.every((other) => other === field || other.name !== name.value);
    const isGood = isFree && /^[^{}:]+$/.test(name.value);
    name.ariaInvalid = !isGood;
    if (!isGood) return;
    bench.typed(name, () => renameField(record, field, name.value));
    showTemplates(record);
  };
  name.onblur = () => Object.assign(name, { value: field.name, ariaInvalid: false });
  return name;
}

/** A field's name has changed in them. Drawing the whole form would disturb the typing. */
function showTemplates({ key, categories, relations }) {
  const show = (name, value) => (byId("form").querySelector(`[name="${name}"]`).value = value);
  show("key", key.join("\n"));
  categories.forEach((name, n) => show(`category-${n}`, name));
  relations.forEach(({ name, args }, n) => {
    show(`relation-${n}`, name);
    args.forEach((arg, position) => show(`arg-${n}-${position}`, arg));
  });
}
