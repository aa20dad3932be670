// The option chain: calls and puts about the strikes, for one expiry.

import { byId, centre, isInSight, setText } from "./dom.js";
import { addLeg, traded } from "./draft.js";
import { Grid } from "./grid.js";
import { listen, lone, rows } from "./store.js";

let ratios = new Map(); // of the draft's legs
let centredOn = ""; // a root and an expiry
let atTheMoney = ""; // a strike, as text
let chosen = ""; // the strike that the user has picked to build around
let chosenIn = ""; // its root
let grid;

function rowNearest(price) {
  const distance = (row) => Math.abs(row.strike - price);
  return [...rows("chain").values()].sort((a, b) => distance(a) - distance(b))[0];
}

// The row that a strategy is built around. With no spot to go by, it is the middle one.
export function around() {
  if (chosen || atTheMoney) return rowNearest(chosen || atTheMoney);
  return [...rows("chain").values()].sort((a, b) => a.rank - b.rank)[rows("chain").size >> 1];
}

function half(kind) {
  const figure = (title, spoken, field, tone, width) => ({
    title,
    spoken: `${kind} ${spoken}`,
    width,
    kind: `${kind} ${tone}`,
    text: (row) => row[kind + field] || "",
  });
  const quote = (title, tone, contracts, mark) => ({
    title,
    spoken: `${kind} ${title.toLowerCase()}`,
    kind: `${kind} ${tone} ${title.toLowerCase()}`,
    text: (row) => row[kind + title] || (row[kind] ? "–" : ""),
    tone: (row) => (ratios.get(row[kind]) * contracts > 0 ? mark : ""),
    pick: (row) => row[kind] && addLeg(row[kind], contracts),
  });
  const outer = [
    figure("Pos", "position", "Held", "accent second", 32),
    figure("Last", "last price", "Last", "dim third"),
    figure("IV %", "implied volatility", "Volatility", "volatility", 37),
    figure("Delta", "delta", "Delta", "delta", 40),
  ];
  const market = [
    figure("Size", "bid size", "BidSize", "dim second", 33),
    quote("Bid", "buy", -1, "sold"),
    quote("Offer", "sell", 1, "bought"),
    figure("Size", "offer size", "OfferSize", "dim second", 33),
  ];
  return kind === "call" ? [...outer, ...market] : [...market, ...outer.reverse()];
}

const STRIKE = {
  title: "Strike",
  width: 52,
  kind: "strike centre",
  text: (row) => row.strike,
  pick(row) {
    chosen = row.strike === chosen ? "" : row.strike;
    drawMarks();
  },
};

const spot = () => Number(lone("listing")?.spot);

function marks({ strike }) {
  const inTheMoney = spot() && (Number(strike) < spot() ? "call-in" : "put-in");
  const isAround = strike === byId("shapes-strike").textContent;
  return [inTheMoney, strike === atTheMoney && "at-money", isAround && "around"]
    .filter(Boolean)
    .join(" ");
}

function drawMarks() {
  atTheMoney = (spot() && rowNearest(spot())?.strike) || "";
  setText(byId("shapes-strike"), around()?.strike ?? "");
  for (const { row, node } of grid.lines.values()) {
    if (node.className !== marks(row)) node.className = marks(row);
  }
}

function note({ expired, spot, spotIsImplied }) {
  const hasDelta = [...rows("chain").values()].some((row) => row.callDelta || row.putDelta);
  if (!spot) return "Too few quotes for IV or greeks";
  if (!hasDelta) return "No time value, so no IV or greeks";
  if (expired) return "Past expiry: delta, but no IV";
  return spotIsImplied ? "Spot from put-call parity" : "";
}

const moneyRow = () => grid.table.querySelector(".at-money");

// The rows, from the top down, that hold any of these series.
function rowsOf(symbols) {
  return [...grid.lines.values()]
    .filter(({ row }) => symbols.includes(row.call) || symbols.includes(row.put))
    .sort((a, b) => a.row.rank - b.row.rank)
    .map(({ node }) => node);
}

function reveal(symbols) {
  const found = rowsOf(symbols);
  if (!found.every(isInSight)) centre(found[0], found.at(-1));
}

// The chain keeps up with the money, unless someone has scrolled away or is aiming at a price.
function followMoney(before) {
  const inUse = grid.table.matches(":hover, :has(:focus-visible)");
  if (inUse || !before?.isConnected || !moneyRow() || before === moneyRow()) return;
  if (isInSight(before) && !isInSight(moneyRow())) centre(moneyRow());
}

function drawListing() {
  const listing = lone("listing") ?? {};
  const { root, expiry } = listing;
  const moneyBefore = moneyRow();
  if (root !== chosenIn) [chosen, chosenIn] = ["", root];
  setText(byId("spot"), listing.spot ? `${listing.underlying} ${listing.spot}` : "");
  setText(byId("chain-note"), root ? note(listing) : "");
  drawMarks();
  if (centredOn === `${root} ${expiry}`) {
    followMoney(moneyBefore);
  } else if (atTheMoney) {
    centredOn = `${root} ${expiry}`;
    centre(moneyRow());
    reveal([...ratios.keys()]);
  }
}

function drawLegs() {
  if (String([...ratios]) === String(traded())) return;
  const added = traded().map(([symbol]) => symbol).filter((symbol) => !ratios.has(symbol));
  ratios = new Map(traded());
  grid.draw();
  reveal(added);
}

export function startChain() {
  grid = new Grid("chain", [...half("call"), STRIKE, ...half("put")], marks);
  listen(["listing", "chain"], drawListing);
  listen(["draft"], drawLegs);
}
