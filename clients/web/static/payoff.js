// What a position is worth at expiry. It is only ever shown, so plain numbers will do: they count
// 1/10,000 dollar, which keeps a flat line exactly flat.
//
// A leg has a `kind`, a `strike` and a signed `ratio`. `paid` is the cost of a unit. Shares are of
// the kind "S", with no strike and a ratio in lots.

export function profitAt(legs, paid, spot) {
  const worth = ({ kind, strike }) =>
    kind === "S" ? spot : Math.max(kind === "C" ? spot - strike : strike - spot, 0);
  return legs.reduce((sum, leg) => sum + leg.ratio * worth(leg), -paid);
}

export const strikesOf = (legs) =>
  [...new Set(legs.flatMap((leg) => leg.strike ?? []))].sort((a, b) => a - b);

// The line bends only at strikes, so those, zero and the last slope tell the whole of it.
export function outcomes(legs, paid) {
  const corners = [0, ...strikesOf(legs)].map((at) => [at, profitAt(legs, paid, at)]);
  const profits = corners.map(([, profit]) => profit);
  const slope = legs.reduce((sum, leg) => sum + (leg.kind === "P" ? 0 : leg.ratio), 0);
  return {
    best: slope > 0 ? Infinity : Math.max(...profits),
    worst: slope < 0 ? -Infinity : Math.min(...profits),
    breakEvens: breakEvens(corners, slope),
  };
}

function breakEvens(corners, lastSlope) {
  const found = new Set();
  corners.forEach(([at, profit], index) => {
    const [end, endProfit] = corners[index + 1] ?? [Infinity];
    const slope = end === Infinity ? lastSlope : (endProfit - profit) / (end - at);
    const root = at - profit / slope;
    if (slope !== 0 && root >= at && root <= end) found.add(Math.round(root));
  });
  return [...found];
}
