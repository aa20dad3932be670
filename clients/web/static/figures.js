// The ticket's figures: debit or credit, the greatest profit and loss, break-evens and greeks.

import { capital, element } from "./dom.js";
import { outcomes } from "./payoff.js";
import { UNIT } from "./position.js";

const GREEKS = ["delta", "gamma", "theta", "vega"];
const UNKNOWN = "–";
const FIGURE = new Intl.NumberFormat("en-US", {
  minimumFractionDigits: 2,
  maximumFractionDigits: 2,
  signDisplay: "exceptZero",
});
const CURRENCY = new Intl.NumberFormat("en-US", {
  style: "currency",
  currency: "USD",
  trailingZeroDisplay: "stripIfInteger",
});

export const money = (dollars) => CURRENCY.format(dollars);

function risks(position) {
  if (!position || position.notional) return [UNKNOWN, UNKNOWN, UNKNOWN];
  const { best, worst, breakEvens } = outcomes(position);
  const isEstimate = position.horizon !== Infinity;
  const about = (text) => (isEstimate ? `≈ ${text}` : text);
  const amount = (profit) => {
    if (profit === Infinity) return "Unlimited";
    const dollars = profit * position.toDollars;
    return about(profit > 0 ? money(isEstimate ? Math.round(dollars) : dollars) : "None");
  };
  const evens = breakEvens.map((at) => (at / UNIT).toFixed(2)).join(", ");
  return [amount(best), amount(-worst), evens ? about(evens) : "None"];
}

// Of the whole order: delta and gamma in shares, theta and vega in dollars.
function greek(position, name) {
  if (!position?.legs.every((leg) => name in leg.greeks)) return UNKNOWN;
  const each = position.legs.reduce((sum, leg) => sum + leg.ratio * leg.greeks[name], 0);
  return FIGURE.format(each * position.shares);
}

// Pairs of a title and a value. `position` is null while the ticket is incomplete.
export function figures(position) {
  const [profit, loss, evens] = risks(position);
  const total = position ? money(Math.abs(position.paid) * position.toDollars) : UNKNOWN;
  return [
    [position?.paid < 0 ? "Credit" : "Debit", total],
    ["Max profit", profit],
    ["Max loss", loss],
    ["Break-even", evens],
    ...GREEKS.map((name) => [capital(name), greek(position, name)]),
  ];
}

export const figureNodes = (pairs) =>
  pairs.map(([title, value]) => element("div", "", element("dt", "", title), element("dd", "", value)));

// Selling a spread at its legs' bid can come to this, when their markets are wide.
export function warning(position) {
  if (!position || position.notional || position.omitsShares) return "";
  return outcomes(position).best > 0 ? "" : "At this price it cannot make a profit at expiry.";
}

// What the figures and the plot leave out or assume.
export function caveat(position) {
  if (!position) return "";
  if (position.omitsShares) return "The options alone, without the shares.";
  if (position.notional) {
    return (
      "The legs expire on different days, and have no implied volatility. The dashed line " +
      "leaves out time value, and does not bound the profit or the loss."
    );
  }
  if (position.horizon === Infinity) return "";
  return "Estimated at the first expiry, if volatility stays as it is.";
}
