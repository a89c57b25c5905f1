// The form works without this. It adds completion by name, and keeps the focus where work goes on.

import { complete } from "../completion.js";

const ADDED = "shoehorn-added";
const form = document.getElementById("builder");

function choose(input, value) {
  const name = input.name.replace(/text$/, "is");
  const chosen = Object.assign(document.createElement("input"), { type: "hidden", name, value: value.is });
  input.value = "";
  form.append(chosen);
  form.requestSubmit();
  chosen.remove(); // or Back would return to a form that holds it unseen
}

for (const input of form.querySelectorAll("[data-complete]")) {
  complete(input, (value) => choose(input, value));
}

for (const adder of form.querySelectorAll(".adder")) {
  const filter = adder.querySelector("[data-filter]");
  adder.addEventListener("toggle", () => adder.open && filter.focus());
  filter.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    adder.querySelector("li:not([hidden]) button")?.click();
  });
}

form.addEventListener("submit", ({ submitter }) => sessionStorage.setItem(ADDED, submitter?.name ?? ""));
const added = document.getElementById(sessionStorage.getItem(ADDED));
(added?.querySelector(".argument input") ?? added?.querySelector("select"))?.focus();
sessionStorage.removeItem(ADDED);
