// The order being built, and the expiry on view. Legs are [symbol, ratio] pairs.

import { tell } from "./link.js";
import { lone, put } from "./store.js";

const MAX_LEGS = 16;
const MAX_RATIO = 1000;
const OPTION = /^(.+)(\d\d)(\d\d)(\d\d)[CP]\d{8}$/;

// A price of null is yet to be taken from the leg market.
put("draft", { legs: [], side: "buy", quantity: "1", price: null, problem: "" });
put("view", { root: "", expiry: "" });

export const draft = () => lone("draft");
export const amend = (fields) => put("draft", fields);
export const sign = (side) => (side === "buy" ? 1 : -1);

// What the web process says about the draft's legs, once it has caught up with them.
export function strategy() {
  const about = lone("strategy");
  return about && JSON.stringify(about.legs) === JSON.stringify(draft().legs) ? about : undefined;
}

export function watch() {
  tell({ type: "watch", ...lone("view"), legs: draft().legs });
}

export function view(root, expiry) {
  put("view", { root, expiry });
  watch();
}

// The old price goes with the old legs, so that it cannot be sent for the new ones.
export function load(legs, side = "buy", price = null) {
  if (legs.length > MAX_LEGS || legs.some(([, ratio]) => Math.abs(ratio) > MAX_RATIO)) {
    amend({ problem: `a strategy has up to ${MAX_LEGS} legs, in ratios up to ${MAX_RATIO}` });
    return;
  }
  if (legs.length === 1 && legs[0][1] < 0) {
    [legs, side] = [negated(legs), side === "buy" ? "sell" : "buy"]; // one series is simply sold
  }
  amend({ legs, side, price, problem: "" });
  turnTo(legs);
  watch();
}

// Turns the chain to the first of the legs' expiries, unless it shows one of them already.
function turnTo(legs) {
  const { root, expiry, expiries = [] } = lone("listing") ?? {};
  const pages = legs
    .map(([symbol]) => OPTION.exec(symbol))
    .filter(Boolean)
    .map(([, root, year, month, day]) => ({ root, expiry: `20${year}-${month}-${day}` }))
    .filter((page) => page.root !== root || expiries.includes(page.expiry));
  const isShown = pages.some((page) => page.root === root && page.expiry === expiry);
  if (pages.length && !isShown) put("view", pages[0]);
}

// The legs as they would trade: positive is bought, whichever the order's side.
export const traded = () => (draft().side === "buy" ? draft().legs : negated(draft().legs));

export function addLeg(symbol, contracts) {
  const ratios = new Map(traded());
  ratios.set(symbol, (ratios.get(symbol) ?? 0) + contracts);
  load([...ratios].filter(([, ratio]) => ratio !== 0));
}

export const negated = (legs) => legs.map(([symbol, ratio]) => [symbol, -ratio]);
