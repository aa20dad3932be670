// The exchange's own lists: resting complex orders, trades, and the floor's requests.

import { figure, instrument, met, side, time } from "./columns.js";
import { element } from "./dom.js";
import { Grid } from "./grid.js";

const marks = (row) =>
  [row.mine && "mine", row.customer && "customer", row.aon && "AON"].filter(Boolean).join(" ");

const RESTING = [
  instrument,
  { title: "Strategy", width: 80, kind: "left dim", text: (row) => row.name },
  side,
  figure("Open", "open", 52),
  figure("Net", "price", 60),
  { title: "", width: 100, kind: "left accent", text: marks },
];

const TRADES = [
  time,
  instrument,
  figure("Size", "quantity", 42),
  figure("Price", "price", 56),
  met,
];

const REQUESTS = [
  {
    ...instrument,
    text: (row) => `${row.label} ${row.side} ${row.price} ${row.open}`,
    nodes: (row) => [row.label, progress(row)],
  },
  figure("Size", "quantity", 48),
  { title: "Left", width: 44, text: (row) => `${row.seconds} s` },
];

function progress({ side, price, open }) {
  if (!side) return element("div", "dim", "Request for a market");
  return element("div", "accent", `Facilitation: customer ${side}s at ${price}, ${open} to share`);
}

export function startActivity() {
  new Grid("resting", RESTING, (row) => (row.mine ? "mine" : ""));
  new Grid("trades", TRADES);
  new Grid("requests", REQUESTS);
}
