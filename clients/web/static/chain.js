// The option chain: calls and puts about the strikes, for one expiry.

import { button, byId, centre, setText } from "./dom.js";
import { addLeg, traded, view } from "./draft.js";
import { Grid } from "./grid.js";
import { listen, lone, rows } from "./store.js";

const DAY = new Intl.DateTimeFormat("en-US", { month: "short", day: "2-digit", timeZone: "UTC" });

export const dayName = (day) => `${DAY.format(new Date(day))} '${day.slice(2, 4)}`;

let ratios = new Map(); // of the draft's legs
let tabs = ""; // what the tabs were drawn from
let centredOn = "";
let atTheMoney = ""; // a strike, as text
let chosen = ""; // the strike that the user has picked to build around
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

function drawTabs({ roots, root, expiries, expiry }) {
  byId("roots").replaceChildren(...roots.map((each) => new Option(each)));
  byId("roots").value = root;
  const scrolled = byId("expiries").scrollLeft;
  const hadFocus = byId("expiries").contains(document.activeElement);
  byId("expiries").replaceChildren(
    ...expiries.map((day) => {
      const tab = button(dayName(day), () => view(root, day));
      tab.setAttribute("aria-pressed", day === expiry);
      return tab;
    }),
  );
  const shown = byId("expiries").querySelector("[aria-pressed=true]");
  if (!shown) return;
  const overhang = shown.offsetLeft + shown.offsetWidth - byId("expiries").clientWidth;
  byId("expiries").scrollLeft = Math.min(Math.max(scrolled, overhang), shown.offsetLeft);
  if (hadFocus) shown.focus();
}

function note({ expired, spot, spotIsImplied }) {
  if (expired) return "Expired, so no IV or greeks";
  if (!spot) return "Too few quotes for IV or greeks";
  return spotIsImplied ? "Spot from put-call parity" : "";
}

function drawListing() {
  const listing = lone("listing") ?? { roots: [], expiries: [] };
  const source = JSON.stringify([listing.roots, listing.root, listing.expiries, listing.expiry]);
  if (tabs !== source) drawTabs(listing);
  tabs = source;
  setText(byId("spot"), listing.spot ? `${listing.underlying} ${listing.spot}` : "");
  setText(byId("chain-note"), listing.root ? note(listing) : "");
  drawMarks();
  const page = `${listing.root} ${listing.expiry}`;
  if (centredOn !== page && atTheMoney) {
    centredOn = page;
    centre(grid.table.querySelector(".at-money"));
  }
}

export function startChain() {
  grid = new Grid("chain", [...half("call"), STRIKE, ...half("put")], marks);
  byId("roots").onchange = ({ target }) => {
    chosen = "";
    view(target.value, lone("listing").expiry);
  };
  listen(["listing"], drawListing);
  listen(["draft"], () => {
    if (String([...ratios]) === String(traded())) return;
    ratios = new Map(traded());
    grid.draw();
  });
}
