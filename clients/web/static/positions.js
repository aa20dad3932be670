// My positions, each class under its totals, and closing those that are ticked as one spread.

import { instrument } from "./columns.js";
import { button, byId, element, setText } from "./dom.js";
import { amend, load, negated } from "./draft.js";
import { Grid } from "./grid.js";
import { SHARES, dollars, parsePrice } from "./prices.js";
import { listen, rows } from "./store.js";

const LOT = Number(SHARES);
const WHOLE_DOLLARS = new Intl.NumberFormat("en-US", {
  style: "currency",
  currency: "USD",
  maximumFractionDigits: 0,
});
const unticked = new Set(); // symbols

const toneOf = (number) => (number > 0 ? "buy" : number < 0 ? "sell" : "");
const gcd = (a, b) => (b ? gcd(b, a % b) : Math.abs(a));

// A large sum gives up its cents, to fit its column.
function amount(text) {
  if (Math.abs(text) < 10_000) return dollars(parsePrice(text));
  return WHOLE_DOLLARS.format(text);
}

const money = (title, field) => ({
  title,
  kind: "wraps",
  text: (row) => (row[field] ? amount(row[field]) : "–"),
});
const greek = (title, field) => ({ title, kind: "wraps", text: (row) => row[field] || "–" });

function tick({ symbol, label, held }) {
  if (!held) return [];
  const box = Object.assign(element("input"), { type: "checkbox", checked: !unticked.has(symbol) });
  box.ariaLabel = `Include ${label} when closing`;
  box.onchange = () => (box.checked ? unticked.delete(symbol) : unticked.add(symbol));
  return [box];
}

function closer({ underlying, held }) {
  const title = `Close the ticked positions in ${underlying} as one order`;
  return held ? [button("Close", () => close(underlying), title)] : [];
}

// It only fills in the ticket, where the price is chosen and the order is sent.
function close(underlying) {
  const ticked = [...rows("positions").values()]
    .filter((row) => row.underlying === underlying && !row.total)
    .filter((row) => row.held && !unticked.has(row.symbol))
    .sort((a, b) => (a.rank.at(-1) < b.rank.at(-1) ? -1 : 1));
  const problem = obstacleTo(ticked);
  setText(byId("positions-problem"), problem);
  if (problem) return;
  const units = ticked.map((row) => (row.shares ? row.held / LOT : row.held)).reduce(gcd, 0);
  const legs = ticked.map((row) => [row.symbol, row.held / units]);
  // What is owned is sold and what is owed is bought back, so that the price is positive.
  const isOwed = ticked.reduce((sum, row) => sum + Number(row.value), 0) < 0;
  if (isOwed) load(negated(legs), "buy");
  else load(legs, "sell");
  amend({ quantity: String(units) });
  byId("ticket").elements.price.focus();
}

function obstacleTo(ticked) {
  if (ticked.every((row) => row.shares)) return "Tick an option to close.";
  const hasOddLot = ticked.some((row) => row.shares && row.held % LOT);
  return hasOddLot ? `Shares trade in lots of ${LOT}; untick them.` : "";
}

// The style sheet lays these out.
const POSITIONS = [
  {
    title: "Close",
    kind: "left",
    text: (row) => Boolean(row.held),
    nodes: (row) => (row.total ? closer(row) : tick(row)),
  },
  { ...instrument, title: "Series", pick: (row) => row.total || row.shares || load(row.legs) },
  { title: "Pos", text: (row) => (row.total ? "" : row.held), tone: (row) => toneOf(row.held) },
  { title: "Avg cost", text: (row) => row.average ?? "" },
  money("Value", "value"),
  { ...money("P&L", "profit"), tone: (row) => toneOf(row.profit) },
  greek("Delta", "delta"),
  greek("Gamma", "gamma"),
  greek("Theta", "theta"),
  greek("Vega", "vega"),
];

export function startPositions() {
  new Grid("positions", POSITIONS, (row) => (row.total ? "total" : row.held ? "" : "over"));
  listen(["positions"], (symbols) => {
    for (const symbol of symbols) if (!rows("positions").get(symbol)?.held) unticked.delete(symbol);
  });
}
