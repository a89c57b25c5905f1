// The editor works without this, but then takes no lock.

const RENEW_AFTER_MS = 60_000;

const form = document.getElementById("editor");
const script = form.elements.script;
let unsaved = "unsaved" in form.dataset;
let lockedAt = -Infinity;

// Typing takes the lock and keeps it, so a page that is only left open blocks nobody.
async function lock() {
  if (performance.now() - lockedAt < RENEW_AFTER_MS) return;
  lockedAt = performance.now();
  const headers = { "X-CSRF-Token": form.elements.csrf.value };
  const response = await fetch(form.dataset.lock, { method: "POST", headers }).catch(() => null);
  if (!response) return;
  const notice = document.getElementById("lock");
  notice.hidden = response.ok;
  if (!response.ok) notice.textContent = `${(await response.json()).error.message}.`;
}

function changed() {
  unsaved = true;
  lock();
}

form.addEventListener("input", changed);
form.addEventListener("submit", () => { unsaved = false; });
window.addEventListener("beforeunload", (event) => unsaved && event.preventDefault());

const showButtons = () => {
  for (const button of form.querySelectorAll("[data-add], [data-remove]")) button.hidden = false;
};
showButtons();

function goTo({ line, column }) {
  const above = script.value.split("\n").slice(0, line - 1);
  const offset = above.reduce((sum, text) => sum + text.length + 1, 0) + Number(column) - 1;
  script.focus();
  script.setSelectionRange(offset, offset);
}

form.addEventListener("click", ({ target }) => {
  if (target.matches("[data-add]")) {
    const template = form.querySelector("template");
    template.before(template.content.cloneNode(true));
    showButtons();
    template.previousElementSibling.querySelector("select").focus();
  } else if (target.matches("[data-remove]")) {
    target.closest(".statement-row").remove();
    form.querySelector("[data-add]").focus();
    changed();
  } else if (script && target.matches("[data-line]")) {
    goTo(target.dataset);
  }
});

// After a preview or a refusal, the cursor is at the first mistake, or else the verdict is in view.
const mistake = script && form.querySelector(".notice.error [data-line]");
const review = document.getElementById("review");
if (mistake) {
  goTo(mistake.dataset);
} else if (review) {
  review.focus({ preventScroll: true });
  if (review.getBoundingClientRect().top > innerHeight / 2) review.scrollIntoView();
}
