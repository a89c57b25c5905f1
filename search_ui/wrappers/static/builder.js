// Running SHOE: a form for a wrapper, and what that reads from the page at every keystroke.

import { run } from "../annotator/bench.js";
import { byId, countInTab, counted, fill, h, notices, offerFile, showTab } from "../annotator/dom.js";
import { base64Of, guarded, latest, post } from "../annotator/server.js";
import { Terms } from "../annotator/terms.js";
import { Form } from "./form.js";
import { recordOf, settingsOf, stateOf } from "./settings.js";

function begin({ url, title }) {
  const { pathname, search } = new URL(url);
  return {
    name: title || "Wrapper",
    pages: url.startsWith("file:") ? [] : [pathname + search],
    language: "",
    uses: [],
    records: [recordOf()],
  };
}

async function resume(bench, opened) {
  const terms = await Terms.load();
  const form = new Form(bench, terms, opened.lists, show);
  const attempt = () => post("wrappers/run", { page: bench.page, wrapper: settingsOf(bench.state) });
  let trial = null;

  function show() {
    const sighting = trial?.records[form.open];
    if (!sighting) return;
    form.showResult(sighting);
    mark(bench.preview, sighting);
    drawRows(sighting, form.record);
    drawClaims(trial);
    drawFile(trial);
  }
  const tryIt = latest(attempt, (found) => {
    trial = found;
    show();
  });

  byId("source").addEventListener("shown", () => fill(byId("source"), h("pre", opened.source)), {
    once: true,
  });
  bench.preview.body.classList.add("pointing");
  bench.preview.addEventListener("click", ({ target }) => {
    const element = target.closest("[data-n]");
    if (element) form.point(Number(element.dataset.n));
  });
  byId("download").onclick = guarded(async () => {
    const { file, error } = await attempt();
    if (!file) throw new Error(`the wrapper is not finished: ${error}`);
    offerFile(file.name, file.toml);
    showTab("file");
  });
  byId("wrapper-file").onchange = guarded(async ({ target }) => {
    const [file] = target.files;
    const content = await base64Of(file);
    target.value = "";
    const { wrapper } = await post("wrappers/read", { name: file.name, content });
    await bench.change((state) => Object.assign(state, stateOf(wrapper)));
  });

  return guarded(async ({ typing, focus }) => {
    if (!typing) {
      await terms.choose(bench.state.uses);
      form.draw(focus);
    }
    tryIt({ soon: typing });
  });
}

function mark(preview, { elements, field_elements }) {
  const [records, parts] = [elements, field_elements].map((numbers) => new Set(numbers));
  for (const { classList, dataset } of preview.querySelectorAll("[data-n]")) {
    classList.toggle("record", records.has(Number(dataset.n)));
    classList.toggle("part", parts.has(Number(dataset.n)));
  }
  const view = preview.defaultView;
  const boxes = [...preview.querySelectorAll(".record")].map((record) => record.getBoundingClientRect());
  const isInView = ({ top, bottom }) => bottom > 0 && top < view.innerHeight;
  if (boxes.length && !boxes.some(isInView)) view.scrollBy(0, boxes[0].top - view.innerHeight / 4);
}

const onlyFirst = (shown, total, noun) =>
  shown < total && h("p.muted.small.rest", `These are the first ${shown} of ${counted(total, noun)}.`);

function drawRows({ rows, total }, { fields }) {
  const names = [...new Set(fields.map(({ name }) => name))];
  const cell = (values) =>
    h(
      "td",
      { dir: "auto" },
      values?.length ? values.map((value) => h("div", value)) : h("span.missing", "–"),
    );
  countInTab("rows", total);
  fill(
    byId("rows"),
    rows.length && names.length
      ? h(
          "table",
          h(
            "thead",
            h(
              "tr",
              names.map((name) => h("th", { scope: "col" }, name || "–")),
            ),
          ),
          h(
            "tbody",
            rows.map((row) =>
              h(
                "tr",
                names.map((name) => cell(row[name])),
              ),
            ),
          ),
        )
      : h("p.muted.rest", rows.length ? "The records have no fields yet." : "No records yet."),
    onlyFirst(rows.length, total, "record"),
  );
}

const unfinished = (error) => h("p.muted", `Nothing yet: ${error}.`);

function drawClaims({ claims, total, problems, error }) {
  countInTab("claims", total);
  byId("claims-tab").classList.toggle(
    "troubled",
    problems.some(({ severity }) => severity !== "note"),
  );
  fill(
    byId("claims"),
    error
      ? unfinished(error)
      : [
          notices(problems),
          h(
            "ul.plain.sentences",
            claims.map(({ sentence, args }) => h("li", { title: args.join(", ") }, sentence)),
          ),
          onlyFirst(claims.length, total, "claim"),
        ],
  );
}

function drawFile({ file, error }) {
  fill(
    byId("file"),
    !file
      ? unfinished(error)
      : [
          h(
            "p.small",
            "Save the wrapper beside ",
            h("code", "shoehorn.toml"),
            ", and add these lines there so that crawls apply it:",
          ),
          h("pre", file.site),
          h("p.eyebrow.filename", file.name),
          h("pre", file.toml),
        ],
  );
}

run("wrappers", { begin, resume });
