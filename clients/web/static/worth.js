// What an option is worth before it expires, by Black, Scholes and Merton. It is only ever drawn.

// Abramowitz and Stegun's 26.2.17, which is within 1e-7.
function normal(x) {
  const t = 1 / (1 + 0.2316419 * Math.abs(x));
  const series = [1.330274429, -1.821255978, 1.781477937, -0.356563782, 0.31938153];
  const density = Math.exp((-x * x) / 2) / Math.sqrt(2 * Math.PI);
  const tail = density * series.reduce((sum, term) => (sum + term) * t, 0);
  return x > 0 ? 1 - tail : tail;
}

// Its value `elapsed` years from now. With no model, or no time left, that is its intrinsic value.
// It is never less than that, since it could be exercised.
export function worth({ kind, strike, model }, spot, elapsed) {
  if (kind === "S") return spot;
  const sign = kind === "C" ? 1 : -1;
  const years = (model?.years ?? 0) - elapsed;
  const intrinsic = Math.max(sign * (spot - strike), 0);
  if (years <= 0) return intrinsic;
  const stock = spot * Math.exp(-model.dividendYield * years);
  const cash = strike * Math.exp(-model.rate * years);
  const deviation = model.volatility * Math.sqrt(years);
  const d1 = Math.log(stock / cash) / deviation + deviation / 2;
  const european = sign * (stock * normal(sign * d1) - cash * normal(sign * (d1 - deviation)));
  return Math.max(european, intrinsic);
}
