// Draws the payoff of the order on the ticket.

import { byId, setText } from "./dom.js";
import { draft, sign, strategy } from "./draft.js";
import { outcomes, profitAt, strikesOf } from "./payoff.js";
import { cost, debitOrCredit, DOLLAR, parsePrice, parseQuantity, SHARES } from "./prices.js";
import { listen, lone, rows } from "./store.js";

const UNIT = Number(DOLLAR);
const MARGIN = { left: 52, right: 12, top: 10, bottom: 18 };
const MONEY = new Intl.NumberFormat("en-US", {
  style: "currency",
  currency: "USD",
  minimumFractionDigits: 0,
  maximumFractionDigits: 2,
});
const SEVERAL_EXPIRIES =
  "The legs expire on different days. The dashed line holds only if the underlying is at the " +
  "same price on each. It leaves out time value, and does not bound the gain or the loss.";

const svg = byId("payoff");
let drawnFrom = "";

function shape(tag, attributes, text = "") {
  const made = document.createElementNS(svg.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

function position() {
  const { side, quantity, price } = draft();
  const [units, limit] = [parseQuantity(quantity), parsePrice(price ?? "")];
  if (!strategy()?.name || units === null || limit === null) return null;
  const options = [...rows("legs").values()].filter((leg) => leg.kind);
  const shares = [...rows("legs").values()].filter((leg) => !leg.kind && strategy().sharesInPrice);
  const { root, expiry, forward } = lone("listing") ?? {};
  const onView = options.every((leg) => leg.expiry === expiry && leg.label.startsWith(`${root} `));
  return {
    legs: [
      ...options.map(({ kind, strike, ratio }) => ({
        kind,
        strike: Number(parsePrice(strike)),
        ratio: ratio * sign(side),
      })),
      ...shares.map(({ ratio }) => ({ kind: "S", ratio: (ratio * sign(side)) / Number(SHARES) })),
    ],
    paid: Number(cost(side, limit)),
    toDollars: Number(units * SHARES) / UNIT,
    terms: `${side} ${units} at ${debitOrCredit(side, price)}`,
    notional: new Set(options.map((leg) => leg.expiry)).size > 1,
    omitsShares: options.length + shares.length < rows("legs").size,
    forward: onView && forward ? Number(parsePrice(forward)) : null,
  };
}

function summary({ legs, paid, toDollars, notional, omitsShares }) {
  if (notional) return SEVERAL_EXPIRIES;
  const { best, worst, breakEvens } = outcomes(legs, paid);
  const amount = (profit) =>
    profit === Infinity ? "unlimited" : profit > 0 ? MONEY.format(profit * toDollars) : "none";
  const evens = breakEvens.map((at) => (at / UNIT).toFixed(2)).join(", ") || "none";
  const figures = `Max gain ${amount(best)} · Max loss ${amount(-worst)} · Break-even ${evens}`;
  return omitsShares ? `The options alone, without the shares. ${figures}` : figures;
}

// The profit at each bend and at both edges, wide enough to show the strikes and break-evens.
function points({ legs, paid, toDollars }) {
  const marks = [...strikesOf(legs), ...outcomes(legs, paid).breakEvens].sort((a, b) => a - b);
  const room = (marks.at(-1) - marks[0]) / 2 || marks[0] / 20;
  const along = [Math.max(marks[0] - room, 0), ...marks, marks.at(-1) + room];
  return along.map((at) => [at, profitAt(legs, paid, at) * toDollars]);
}

function roundValues(low, high) {
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

function scales(line, width, height) {
  const profits = line.map(([, profit]) => profit);
  const [least, most] = [Math.min(0, ...profits), Math.max(0, ...profits)];
  const room = (most - least) / 10 || 1;
  const [left, right, low, high] = [line[0][0], line.at(-1)[0], least - room, most + room];
  const across = (width - MARGIN.left - MARGIN.right) / (right - left);
  const down = (height - MARGIN.top - MARGIN.bottom) / (high - low);
  const x = (at) => MARGIN.left + (at - left) * across;
  const y = (at) => MARGIN.top + (high - at) * down;
  return { x, y, left, right, low, high };
}

function axes({ x, y, left, right, low, high }, { legs, forward }) {
  const upright = (at, kind) =>
    shape("line", { class: kind, x1: x(at), x2: x(at), y1: y(low), y2: y(high) });
  const drawn = roundValues(low, high).flatMap((at) => [
    shape("line", { class: at ? "grid" : "zero", x1: x(left), x2: x(right), y1: y(at), y2: y(at) }),
    shape("text", { x: x(left) - 5, y: y(at) + 3, "text-anchor": "end" }, MONEY.format(at)),
  ]);
  let labelled = -Infinity;
  for (const at of strikesOf(legs)) {
    drawn.push(upright(at, "grid"));
    if (x(at) - labelled < 30) continue;
    labelled = x(at);
    drawn.push(shape("text", { x: x(at), y: y(low) + 13, "text-anchor": "middle" }, at / UNIT));
  }
  if (forward > left && forward < right) drawn.push(upright(forward, "forward"));
  return drawn;
}

function figure(shown, width, height) {
  const line = points(shown);
  const scale = scales(line, width, height);
  const path = (pairs) =>
    pairs.map(([at, profit]) => `${scale.x(at)},${scale.y(profit)}`).join(" ");
  const clamped = (clamp) => line.map(([at, profit]) => [at, clamp(profit, 0)]);
  const area = (clamp) => path([[scale.left, 0], ...clamped(clamp), [scale.right, 0]]);
  const kind = shown.notional ? "curve notional" : "curve";
  const curve = shape("polyline", { class: kind, points: path(line) });
  if (shown.notional) return [...axes(scale, shown), curve];
  return [
    ...axes(scale, shown),
    shape("polygon", { class: "gain", points: area(Math.max) }),
    shape("polygon", { class: "loss", points: area(Math.min) }),
    curve,
  ];
}

function draw(resized = false) {
  const shown = position();
  if (!resized && drawnFrom === JSON.stringify(shown)) return;
  drawnFrom = JSON.stringify(shown);
  setText(byId("payoff-terms"), shown?.terms ?? "");
  setText(byId("payoff-note"), shown ? summary(shown) : "");
  svg.replaceChildren(...(shown ? figure(shown, svg.clientWidth, svg.clientHeight) : []));
}

export function startPlot() {
  listen(["draft", "strategy", "listing"], () => draw());
  new ResizeObserver(() => draw(true)).observe(svg);
}
