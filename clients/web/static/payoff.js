// What a position gains or loses. It is only ever shown, so plain numbers will do: they count
// 1/10,000 dollar, which keeps a flat line exactly flat.
//
// A leg has a `kind`, a `strike` and a signed `ratio`. `paid` is the cost of a unit. Shares are of
// the kind "S", with no strike and a ratio in lots. `horizon` is the years until the first expiry,
// or Infinity if every leg is to be taken at its own.

import { worth } from "./worth.js";

const SAMPLES = 600;
const FARTHEST = 3; // times the highest strike, or that fraction of the lowest

export function profitAt({ legs, paid, horizon }, spot, elapsed = horizon) {
  return legs.reduce((sum, leg) => sum + leg.ratio * worth(leg, spot, elapsed), -paid);
}

export const strikesOf = (legs) =>
  [...new Set(legs.flatMap((leg) => leg.strike ?? []))].sort((a, b) => a - b);

// At expiry the line bends only at strikes, so those, zero and the last slope tell the whole of it.
export function outcomes(position) {
  const { legs, horizon } = position;
  const along = [0, ...(horizon === Infinity ? strikesOf(legs) : samples(strikesOf(legs)))];
  const corners = along.map((at) => [at, profitAt(position, at)]);
  const profits = corners.map(([, profit]) => profit);
  const slope = legs.reduce((sum, leg) => sum + (leg.kind === "P" ? 0 : leg.ratio), 0);
  return {
    best: slope > 0 ? Infinity : Math.max(...profits),
    worst: slope < 0 ? -Infinity : Math.min(...profits),
    breakEvens: breakEvens(corners, slope),
  };
}

// A line with time value in it bends everywhere, and most near the strikes.
function samples(strikes) {
  const centre = Math.sqrt(strikes[0] * strikes.at(-1));
  const reach = (FARTHEST * strikes.at(-1)) / centre;
  const at = (_, n) => centre * reach ** (((2 * n) / SAMPLES - 1) ** 3);
  return [...new Set([...strikes, ...Array.from({ length: SAMPLES + 1 }, at)])].sort((a, b) => a - b);
}

function breakEvens(corners, lastSlope) {
  const found = new Set();
  corners.forEach(([at, profit], index) => {
    const [end, endProfit] = corners[index + 1] ?? [Infinity];
    const slope = end === Infinity ? lastSlope : (endProfit - profit) / (end - at);
    const root = at - profit / slope;
    const isFlat = Math.abs(slope) < 1e-4; // as a curve is where it only tends to zero
    if (!isFlat && root >= at && root <= end) found.add(Math.round(root));
  });
  return [...found];
}
