// The position that the ticket's order would give, in the terms that `payoff.js` takes.

import { draft, sign, strategy } from "./draft.js";
import { cost, debitOrCredit, DOLLAR, parsePrice, parseQuantity, SHARES } from "./prices.js";
import { rows } from "./store.js";

export const UNIT = Number(DOLLAR);

// Null until the ticket describes an order.
export function position() {
  const { side, quantity, price } = draft();
  const [units, limit] = [parseQuantity(quantity), parsePrice(price ?? "")];
  if (!strategy()?.name || units === null || limit === null) return null;
  const { sharesInPrice, spot } = strategy();
  const counted = [...rows("legs").values()].filter((leg) => leg.kind || sharesInPrice);
  const options = counted.filter((leg) => leg.kind);
  const severalExpiries = new Set(options.map((leg) => leg.expiry)).size > 1;
  const modelled = options.every((leg) => leg.model);
  const dated = options.every((leg) => leg.model?.isDated);
  return {
    legs: counted.map(({ kind, strike, ratio, model, greeks }) => ({
      kind: kind || "S",
      strike: kind ? Number(parsePrice(strike)) : null,
      ratio: (ratio * sign(side)) / (kind ? 1 : Number(SHARES)),
      model,
      greeks,
    })),
    paid: Number(cost(side, limit)),
    shares: Number(units * SHARES),
    toDollars: Number(units * SHARES) / UNIT,
    terms: `${side} ${units} at ${debitOrCredit(side, price)}`,
    modelled,
    // Legs that outlive the first expiry still have time value then, which only a model can give.
    horizon: severalExpiries && dated ? Math.min(...options.map((l) => l.model.years)) : Infinity,
    notional: severalExpiries && !dated,
    omitsShares: counted.length < rows("legs").size,
    spot: spot ? Number(parsePrice(spot)) : null,
  };
}
