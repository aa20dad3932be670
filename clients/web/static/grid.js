// Shows a table of the store, and touches only the cells that have changed.
//
// A column has a `title`, and may have a `width` in pixels and a `kind` (its classes). `text(row)`
// gives a cell's content, or `nodes(row)` does, anew whenever `text` differs. `tone(row)` adds
// classes, and `pick(row)` is what a click does. `spoken` is a fuller title for a screen reader.

import { byId, element } from "./dom.js";
import { listen, rows } from "./store.js";

export class Grid {
  constructor(name, columns, rowTone = () => "") {
    Object.assign(this, { name, columns, rowTone, table: byId(name), lines: new Map() });
    const widths = columns.map(({ kind }) => element("col", shared(kind)));
    columns.forEach(({ width }, at) => width && (widths[at].style.width = `${width}px`));
    const titles = columns.map(heading);
    this.body = element("tbody");
    this.table.append(
      element("colgroup", "", ...widths),
      element("thead", "", element("tr", "", ...titles)),
      this.body,
    );
    this.table.classList.add("no-rows");
    this.body.addEventListener("click", (event) => this.#clicked(event));
    listen([name], (keys) => this.draw(keys));
  }

  draw(keys = this.lines.keys()) {
    let moved = false;
    for (const key of keys) {
      const row = rows(this.name).get(key);
      if (row === undefined) {
        this.lines.get(key)?.node.remove();
        this.lines.delete(key);
      } else {
        const line = this.lines.get(key) ?? this.#add(key);
        moved ||= line.row?.rank !== row.rank;
        this.#fill(line, row);
      }
    }
    if (moved) this.#sort();
    this.table.classList.toggle("no-rows", this.lines.size === 0);
  }

  // The element of the row for which `distance` is least.
  nearest(distance) {
    return [...this.lines.values()].sort((a, b) => distance(a.row) - distance(b.row))[0]?.node;
  }

  #add(key) {
    const node = element("tr", "", ...this.columns.map(() => element("td")));
    const line = { node, texts: [] };
    node.dataset.key = key;
    this.lines.set(key, line);
    return line;
  }

  #fill(line, row) {
    line.row = row;
    setClass(line.node, this.rowTone(row));
    this.columns.forEach((column, at) => {
      const cell = line.node.cells[at];
      const text = String(column.text(row));
      if (text !== line.texts[at]) {
        line.texts[at] = text;
        if (column.nodes) cell.replaceChildren(...column.nodes(row));
        else cell.textContent = text;
      }
      const classes = [column.kind, column.tone?.(row), column.pick && "pick"];
      setClass(cell, classes.filter(Boolean).join(" "));
    });
  }

  #sort() {
    let next = this.body.firstChild;
    const ranked = [...this.lines.values()].sort((a, b) => compare(a.row.rank, b.row.rank));
    for (const { node } of ranked) {
      if (node === next) next = next.nextSibling;
      else this.body.insertBefore(node, next);
    }
  }

  #clicked({ target }) {
    const cell = target.closest("td");
    const line = this.lines.get(cell?.parentNode.dataset.key);
    if (line) this.columns[cell.cellIndex]?.pick?.(line.row);
  }
}

// The classes that a column's cells share with its heading: alignment, and how soon it is dropped.
const shared = (kind = "") => kind.match(/\b(left|centre|second|third)\b/g)?.join(" ");

function heading({ title, spoken = title ? "" : "Actions", kind }) {
  const cell = element("th", shared(kind), title || element("span", "unseen", spoken));
  if (title && spoken) cell.ariaLabel = spoken;
  return cell;
}

function setClass(node, name) {
  if (node.className !== name) node.className = name;
}

// A rank is a number, or a list to be compared item by item.
function compare(a, b) {
  if (!Array.isArray(a)) return a - b;
  const at = a.findIndex((item, index) => item !== b[index]);
  return at < 0 ? 0 : a[at] < b[at] ? -1 : 1;
}
