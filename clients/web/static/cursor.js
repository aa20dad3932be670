// The keyboard in tables. Each is one stop for Tab; within it, the arrow keys move among the cells
// that can be clicked, and Enter or Space clicks.

const STEPS = { ArrowUp: -1, ArrowDown: 1, PageUp: -10, PageDown: 10 };

const choices = (row) => [...row.querySelectorAll("td.pick")];

// The first choice of the row that is nearest the middle of what the pane shows.
function entry(pane) {
  const middle = pane.scrollTop && pane.scrollTop + pane.clientHeight / 2;
  const distance = (cell) => Math.abs(cell.offsetTop - middle);
  return choices(pane).sort((a, b) => distance(a) - distance(b))[0];
}

function neighbour(cell, key) {
  const row = cell.parentNode;
  if (key in STEPS) {
    const all = row.parentNode.rows;
    const at = Math.min(Math.max(row.sectionRowIndex + STEPS[key], 0), all.length - 1);
    const distance = (each) => Math.abs(each.cellIndex - cell.cellIndex);
    return choices(all[at]).sort((a, b) => distance(a) - distance(b))[0];
  }
  const cells = choices(row).filter((each) => each.offsetParent); // a phone hides some columns
  return cells[cells.indexOf(cell) + (key === "ArrowLeft" ? -1 : 1)];
}

function pressed(event) {
  const { target, key, currentTarget: pane } = event;
  const isCell = target.matches("td.pick");
  if (event.altKey || event.ctrlKey || event.metaKey || event.shiftKey) return;
  if (isCell && (key === "Enter" || key === " ")) {
    if (!event.repeat) target.click();
  } else if (key in STEPS || key === "ArrowLeft" || key === "ArrowRight") {
    const next = isCell ? (neighbour(target, key) ?? target) : target === pane && entry(pane);
    if (!next) return;
    next.tabIndex = -1;
    next.focus();
    // Otherwise a click would focus it too, and take the arrow keys from the rest of the page.
    next.onblur = () => document.activeElement !== next && next.removeAttribute("tabindex");
  } else {
    return;
  }
  event.preventDefault();
  event.stopPropagation();
}

export function startCursor() {
  for (const pane of document.querySelectorAll(".scroll")) {
    pane.tabIndex = 0;
    pane.role = "group";
    pane.ariaLabel = pane.closest("section").querySelector("h2").textContent;
    pane.addEventListener("keydown", pressed);
  }
}
