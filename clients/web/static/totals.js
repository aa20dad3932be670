// Says how long each list really is, since the page holds only part of a long one.

import { byId, setText } from "./dom.js";
import { listen, lone, rows } from "./store.js";

// Other rows are listed too, such as finished orders, but only these are counted.
const COUNTED = {
  orders: (row) => row.open,
  positions: (row) => !row.total,
  requests: (row) => row.kind !== "ended" && row.kind !== "opening",
};

function draw() {
  for (const [name, total] of Object.entries(lone("totals") ?? {})) {
    const isOrders = name === "orders";
    const shown = [...rows(name).values()].filter(COUNTED[name] ?? (() => true)).length;
    const count = `${shown < total ? `${shown} of ` : ""}${total.toLocaleString("en-US")}`;
    setText(byId(`${name}-total`), total ? count + (isOrders ? " open" : "") : "");
  }
}

export const startTotals = () => listen(["totals"], draw);
