// The Knowledge Annotator. Its state is {ontologies, instances, notation}, as the API takes them.

import { run } from "./bench.js";
import { byId, countInTab, counted, fill, h, notices, offerFile, showTab } from "./dom.js";
import { Form } from "./form.js";
import { bytesOf, guarded, latest, post } from "./server.js";
import { isSame, Terms } from "./terms.js";

const NOTATIONS = { shoe: "SHOE", "json-ld": "JSON-LD" };

function begin({ instances }) {
  const ontologies = [];
  for (const { ontology, version } of instances.flatMap((instance) => instance.claims)) {
    if (!ontologies.some((other) => isSame(other, { ontology, version })))
      ontologies.push({ ontology, version });
  }
  return {
    ontologies: ontologies.filter(({ ontology }) => ontology !== "base-ontology"),
    instances,
    notation: "",
  };
}

async function resume(bench, opened) {
  const terms = await Terms.load();
  const form = new Form(bench, terms, remarksOn(opened));
  const write = () => post("annotator/write", { page: bench.page, ...bench.state });
  const showChanges = latest(
    () => write().catch((error) => ({ error })),
    (written) => drawChanges(written, bench.state),
  );
  const check = latest(
    () => post("annotator/check", { url: bench.page.url, instances: bench.state.instances }),
    ({ instances }) => {
      form.show(instances);
      drawWords(instances);
      if (!byId("changes").hidden) showChanges();
    },
  );

  const usual = opened.notations.map((notation) => NOTATIONS[notation]).join(" and ");
  const options = { "": usual ? `${usual}, as it is` : "Whichever suits", ...NOTATIONS };
  if (opened.notations.length === 1) delete options[opened.notations[0]];
  const notation = fill(
    byId("notation"),
    Object.entries(options).map(([value, text]) => h("option", { value }, text)),
  );
  notation.onchange = () => bench.change((state) => (state.notation = notation.value));

  byId("changes").addEventListener("shown", () => showChanges());
  byId("download").onclick = guarded(async () => {
    offerFile(bench.page.name, bytesOf((await write()).content));
    showTab("changes");
  });
  bench.preview.addEventListener("click", ({ target }) => {
    const selected = bench.preview.getSelection().toString().trim().replace(/\s+/g, " ");
    const link = target.closest("[data-url]");
    if (selected) form.claims.offer({ text: selected });
    else if (link) form.claims.offer({ text: link.textContent.trim(), url: link.dataset.url });
  });

  return guarded(async ({ typing, focus }) => {
    check({ soon: typing });
    if (typing) return;
    notation.value = bench.state.notation;
    await terms.choose(bench.state.ontologies);
    form.draw(focus);
  });
}

function drawChanges({ changes, error }, { instances, notation }) {
  const lines = (sort, text) => text.trim() && h(sort, text.replace(/^[\r\n]+|\s+$/g, ""));
  const versioned = instances.some(({ claims }) => claims.some(({ version }) => version));
  fill(
    byId("changes"),
    error
      ? h("p.notice.error", `${error.message}.`)
      : [
          notation === "json-ld" &&
            versioned &&
            h(
              "p.notice",
              "JSON-LD says neither which version of an ontology a claim commits to, nor which instance makes it.",
            ),
          h(
            "p.muted.small",
            changes.length
              ? "Every other byte stays as it is."
              : "None: a download is the page as you opened it.",
          ),
          changes.map(({ line, removed, added }) => [
            h("p.eyebrow", `Line ${line}`),
            h("pre.change", lines("del", removed), lines("ins", added)),
          ]),
        ],
  );
}

function remarksOn({ problems, fixed }) {
  const serious = problems.filter(({ severity }) => severity !== "note");
  return [
    fixed > 0 &&
      h(
        "p.notice",
        `The page makes ${counted(fixed, "more claim")} in markup that stays as it is, such as microdata, RDFa or Open Graph.`,
      ),
    serious.length > 0 &&
      h(
        "details.notice.warning",
        h("summary", `${counted(serious.length, "problem")} in the page as you opened it`),
        notices(serious),
      ),
  ];
}

function drawWords(instances) {
  const speaking = instances.filter(({ claims }) => claims.length);
  const implied = (claims) => [...new Set(claims.flatMap(({ implies }) => implies))];
  countInTab("words", speaking.flatMap(({ claims }) => claims).length);
  fill(
    byId("words"),
    !speaking.length && h("p.muted", "The page claims nothing yet."),
    speaking.map(({ name, claims }) => [
      h("h2", { dir: "auto" }, name),
      h(
        "ul.plain.sentences",
        claims.map(({ sentence }) => h("li", sentence)),
        implied(claims).map((sentence) => h("li", sentence, " ", h("span.badge.inferred", "follows"))),
      ),
    ]),
  );
}

run("annotator", { begin, resume });
