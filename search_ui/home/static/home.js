// Fills in the suggested questions, if the page came before they were ready.

const list = document.querySelector(".suggestions.awaited");
const answer = await fetch(`api/${location.search}`);
const { questions = [] } = answer.ok ? await answer.json() : {};
for (const { title, url } of questions) {
  const link = Object.assign(document.createElement("a"), {
    className: "chip",
    href: url,
    dir: "auto",
    textContent: title,
  });
  list.appendChild(document.createElement("li")).append(link);
}
