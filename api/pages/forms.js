// Conveniences of the forms, which all work without them.

// A block of cells pasted into a grid fills it from that cell on. One that does not fit goes to the box for pasting.
document.addEventListener("paste", (event) => {
  const cell = event.target.closest(".value-grid td");
  const text = event.clipboardData.getData("text/plain").replace(/(\r?\n)+$/, "");
  if (!cell || !/[\t\n]/.test(text)) return;
  event.preventDefault();
  const block = text.split(/\r?\n/).map((line) => line.split("\t"));
  const rows = [...cell.closest("tbody").rows].slice(cell.parentElement.sectionRowIndex);
  const fieldAt = (row, column) => rows[row]?.cells[cell.cellIndex + column]?.firstElementChild;
  if (block.every((line, row) => fieldAt(row, line.length - 1))) {
    block.forEach((line, row) => line.forEach((value, column) => {
      const field = fieldAt(row, column);
      if (value.trim()) field.value = value.trim();
      markChange(field);
    }));
  } else {
    const box = cell.closest("fieldset").querySelector("textarea");
    box.value = text;
    box.focus();
  }
});

function markChange(field) {
  if (field.matches(".value-grid input") && field.value !== field.defaultValue) field.classList.add("changed");
}
document.addEventListener("input", (event) => markChange(event.target));

// A token is shown in the answer to the first click, which a second click would replace.
document.addEventListener("submit", (event) => {
  if (event.target.matches(".once")) event.submitter.disabled = true;
});
