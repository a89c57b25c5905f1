// The page works without this. It adds completion, zoom, and highlighting without a new request.

import { complete } from "../completion.js";
import { centreOf, zoomable } from "./window.js";

const byId = (kind, id) => document.getElementById(`${kind}-${id}`);
const all = (selector) => [...document.querySelectorAll(selector)];

const form = document.getElementById("inquiry");
for (const input of all("[data-complete]")) {
  complete(input, (value) => {
    form.elements[input.dataset.for].add(new Option(value.name, value.is, false, true));
    input.value = "";
    form.requestSubmit();
  });
}

const frame = document.querySelector(".window");
if (frame) {
  const reveal = zoomable(frame, document.querySelector(".zoom"));
  highlightTraces(reveal);
  selectNodes();
  walkNodes();
}

/** Give a class to these elements and to no other. */
function only(name, elements) {
  for (const element of all(`.canvas .${name}`)) element.classList.remove(name);
  for (const element of elements) element.classList.add(name);
}

function endsOf(step) {
  return [byId("node", step.dataset.start), byId("node", step.dataset.end)];
}

/** The open path or loop is lit, or for the moment the one under the pointer. */
function highlightTraces(reveal) {
  const open = () => document.querySelector(".trace[open]");

  function light(trace) {
    const steps = (trace?.dataset.steps.match(/\d+/g) ?? []).map((id) => byId("step", id));
    const nodes = steps.flatMap(endsOf);
    only("lit", [...steps, ...nodes]);
    return nodes;
  }

  function share(path) {
    const download = document.getElementById("export");
    const [page, file] = [new URL(location), new URL(download.href)];
    for (const url of [page, file]) url.searchParams.set("path", path);
    history.replaceState(null, "", page);
    download.href = file;
  }

  let current = open();
  for (const trace of all(".trace")) {
    trace.addEventListener("pointerenter", () => light(trace));
    trace.addEventListener("pointerleave", () => light(open()));
    trace.addEventListener("toggle", () => {
      if (open() === current) return;
      current = open();
      reveal(light(current));
      share(current?.dataset.path ?? 0);
    });
  }
  reveal(current ? light(current) : [byId("node", 0)]);
}

/** A click on a box, or on an arrow, opens the card with its steps and their pages. */
function selectNodes() {
  function select(id) {
    const [node, card] = [byId("node", id), byId("about", id)];
    only("selected", [node, card, ...all(`.step:is([data-start="${id}"], [data-end="${id}"])`)]);
    const [nodeX, frameX] = [node, frame].map((each) => centreOf(each.getBoundingClientRect()).x);
    card.classList.toggle("aside", nodeX > frameX);
    card.focus();
  }

  function close() {
    const node = document.querySelector(".node.selected");
    only("selected", []);
    if (document.querySelector(".about:target")) location.hash = "graph"; // the URL opened it
    node?.focus({ preventScroll: true });
  }

  const canvas = frame.closest(".canvas");
  canvas.addEventListener("click", (event) => {
    const part = event.target.closest(".picture .node, .picture .step, .picture, [data-close]");
    if (!part) return;
    event.preventDefault();
    const id = part.dataset.process ?? part.id.split("-")[1];
    if (id) select(id);
    else close();
  });
  canvas.addEventListener("keydown", ({ key }) => key === "Escape" && close());
}

/** The boxes are one stop for Tab. Up and down follow the steps; left and right stay in the row. */
function walkNodes() {
  const nodes = all(".picture .node"); // in reading order
  const rove = (current) => nodes.forEach((node) => node.setAttribute("tabindex", node === current ? 0 : -1));
  const x = (node) => centreOf(node.getBoundingClientRect()).x;

  function nearest(node, here, there) {
    const steps = all(`.step[data-${here}="${node.id.split("-")[1]}"]`);
    const others = steps.map((step) => byId("node", step.dataset[there]));
    return others.sort((a, b) => Math.abs(x(a) - x(node)) - Math.abs(x(b) - x(node)))[0];
  }

  const moves = {
    ArrowDown: (node) => nearest(node, "start", "end"),
    ArrowUp: (node) => nearest(node, "end", "start"),
    ArrowLeft: (node) => nodes[nodes.indexOf(node) - 1],
    ArrowRight: (node) => nodes[nodes.indexOf(node) + 1],
  };
  rove(document.querySelector(".picture .node.lit") ?? nodes[0]);
  frame.addEventListener("focusin", ({ target }) => nodes.includes(target) && rove(target));
  frame.addEventListener("keydown", (event) => {
    if (!nodes.includes(event.target) || !(event.key in moves) || event.altKey) return;
    event.preventDefault();
    moves[event.key](event.target)?.focus();
  });
}
