const text = document.getElementById("text");

// A term from the list goes in at the caret.
document.getElementById("terms").addEventListener("click", ({ target }) => {
  const atom = target.closest("button")?.textContent;
  if (!atom) return;
  const joint = /\)\s*$/.test(text.value.slice(0, text.selectionStart)) ? ", " : "";
  text.setRangeText(joint + atom, text.selectionStart, text.selectionEnd, "end");
  text.focus();
});

// The caret starts at the error, if there is one, and otherwise at the end.
const { line, column } = text.dataset;
const before = text.value.split("\n").slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, 0);
text.selectionStart = line ? before + (column - 1) : text.value.length;
if (line || !text.value) text.focus();
