// The depth ladder: the leg market and the complex book on one scale of net prices.

import { byId, centre, setText } from "./dom.js";
import { amend, draft, strategy } from "./draft.js";
import { Grid } from "./grid.js";
import { parsePrice } from "./prices.js";
import { listen, rows } from "./store.js";

// As in the chain, a click on a bid sells and a click on an offer buys.
// A click on an empty cell joins that side.
function column(title, side, field, kind) {
  const other = side === "buy" ? "sell" : "buy";
  const text = (row) => {
    const aon = field === "" && row[`${side}Aon`] ? `${row[`${side}Aon`]} aon` : "";
    return [row[side + field], aon].filter(Boolean).join(" + ");
  };
  const pick = (row) => strategy() && amend({ price: row.price, side: text(row) ? other : side });
  return { title, kind, text, pick, width: field ? 52 : 0 };
}

const mine = (side) => ({
  title: "Mine",
  width: 36,
  kind: "accent",
  text: (row) => row[`${side}Mine`] || "",
});

const COLUMNS = [
  mine("buy"),
  column("Legs", "buy", "Legs", "implied"),
  column("Bids", "buy", "", "buy"),
  {
    title: "Net",
    width: 58,
    kind: "rung",
    text: (row) => row.price,
    tone: (row) => row.opening && "opening",
    pick: (row) => strategy() && amend({ price: row.price }),
  },
  column("Offers", "sell", "", "sell"),
  column("Legs", "sell", "Legs", "implied"),
  mine("sell"),
];

function tone(row) {
  const price = parsePrice(row.price);
  const { bid, offer } = strategy() ?? {};
  if (price === parsePrice(draft().price ?? "")) return "chosen";
  return (bid && price < parsePrice(bid)) || (offer && price > parsePrice(offer)) ? "outside" : "";
}

function follow(grid) {
  grid.draw();
  const { legs, name, bid, offer } = strategy() ?? {};
  const market = legs?.length > 1 ? "Leg market" : "Market";
  const opening = [...rows("ladder").values()].find((row) => row.opening);
  const note = opening
    ? `Expected to open at ${opening.price}, for ${opening.opening}`
    : `${market} ${bid || "–"} at ${offer || "–"}`;
  setText(byId("ladder-note"), name ? note : "");
  // In a series, what the complex book adds is its legging orders.
  COLUMNS.forEach(({ kind }, at) => {
    const heading = grid.table.tHead.rows[0].cells[at];
    if (kind === "implied") setText(heading, legs?.length === 1 ? "Legging" : "Legs");
  });
  // It follows the market, except while someone is scrolling it or aiming at it.
  const inUse = byId("ladder-panel").matches(":hover, :has(:focus-visible)");
  if (!name || grid.lines.size === 0 || inUse) return;
  const middle = insideMarket([...rows("ladder").values()]);
  centre(grid.nearest((row) => Math.abs(row.price - middle)));
}

function insideMarket(rungs) {
  const prices = (side) =>
    rungs.filter((row) => row[side] || row[`${side}Legs`]).map((row) => Number(row.price));
  const best = [Math.max(...prices("buy")), Math.min(...prices("sell"))].filter(Number.isFinite);
  return (best[0] + best.at(-1)) / 2;
}

export function startLadder() {
  const grid = new Grid("ladder", COLUMNS, tone);
  listen(["draft", "strategy", "ladder"], () => follow(grid));
}
