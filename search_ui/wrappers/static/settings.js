// Between a wrapper's settings, which are shaped like its file, and the state that the form edits.
// There, fields and prefixes are lists, so that a name can be retyped without losing its place.

const DELIMITERS = ["list_start", "list_end", "start", "end"];

export function stateOf({ name, pages, language = "", use, record }) {
  const uses = Object.entries(use).map(([prefix, used]) =>
    typeof used === "string"
      ? { prefix, ontology: used, version: "", language: "owl" }
      : { prefix, ontology: used.id, version: used.version, url: used.url, language: "shoe" },
  );
  return { name, pages, language, uses, records: record.map(recordOf) };
}

export function recordOf({ fields = {}, key = [], categories = [], relations = [], ...layout } = {}) {
  const by = DELIMITERS.some((name) => layout[name]) ? "delimiters" : "selector";
  return { ...layout, by, key, categories, relations, fields: fieldsOf(fields) };
}

export const fieldsOf = (fields) => Object.entries(fields).map(([name, field]) => ({ name, ...field }));

export function settingsOf({ name, pages, language, uses, records }) {
  const use = uses.map(({ prefix, ontology, version, url, language }) => [
    prefix,
    language === "shoe" ? { id: ontology, version, url: url ?? "" } : ontology,
  ]);
  return { name, pages, language, use: Object.fromEntries(use), record: records.map(recordSettings) };
}

/** A relation that still lacks an argument is left out, and the form says so. */
export function recordSettings({ by, fields, relations, ...rest }) {
  const unused = by === "selector" ? DELIMITERS : ["select"];
  return {
    ...Object.fromEntries(Object.entries(rest).filter(([name]) => !unused.includes(name))),
    relations: relations.filter(({ args }) => args.every(Boolean)),
    fields: Object.fromEntries(fields.map(({ name, ...field }) => [name, field])),
  };
}

/** Rename a field, and with it every {field} in the record's templates. */
export function renameField(record, field, name) {
  const follow = (template) =>
    template
      .replaceAll(`{${field.name}}`, () => `{${name}}`)
      .replaceAll(`{${field.name}:`, () => `{${name}:`);
  record.key = record.key.map(follow);
  record.categories = record.categories.map(follow);
  for (const relation of record.relations)
    Object.assign(relation, { name: follow(relation.name), args: relation.args.map(follow) });
  field.name = name;
}
