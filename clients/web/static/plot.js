// Draws the payoff of the order on the ticket: at expiry, and today.

import { byId, setText } from "./dom.js";
import { caveat, money } from "./figures.js";
import { outcomes, profitAt, strikesOf } from "./payoff.js";
import { position, UNIT } from "./position.js";
import { listen } from "./store.js";

const MARGIN = { left: 52, right: 12, top: 10, bottom: 18 };
const STEPS = 80; // of a curve

const svg = byId("payoff");
let drawnFrom = "";

function shape(tag, attributes, text = "") {
  const made = document.createElementNS(svg.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}

// The prices to draw at: every bend, and wide enough for the strikes, break-evens and spot.
function prices(shown) {
  const bends = [...strikesOf(shown.legs), ...outcomes(shown).breakEvens];
  const marks = shown.spot ? [...bends, shown.spot] : bends;
  const [least, most] = [Math.min(...marks), Math.max(...marks)];
  const room = Math.max((most - least) / 2, least / 50);
  const [left, right] = [Math.max(least - room, 0), most + room];
  const even = Array.from({ length: STEPS + 1 }, (_, n) => left + ((right - left) * n) / STEPS);
  return [...bends, ...even].sort((a, b) => a - b);
}

function roundValues(low, high) {
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((times) => times * power >= rough);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, n) => (first + n) * step);
}

function scales(line, today, width, height) {
  const profits = [...line, ...today].map(([, profit]) => profit);
  const [least, most] = [Math.min(0, ...profits), Math.max(0, ...profits)];
  const room = (most - least) / 10 || 1;
  const [left, right, low, high] = [line[0][0], line.at(-1)[0], least - room, most + room];
  const across = (width - MARGIN.left - MARGIN.right) / (right - left);
  const down = (height - MARGIN.top - MARGIN.bottom) / (high - low);
  const x = (at) => MARGIN.left + (at - left) * across;
  const y = (at) => MARGIN.top + (high - at) * down;
  return { x, y, left, right, low, high };
}

function axes({ x, y, left, right, low, high }, { legs, spot }) {
  const upright = (at, kind) =>
    shape("line", { class: kind, x1: x(at), x2: x(at), y1: y(low), y2: y(high) });
  const drawn = roundValues(low, high).flatMap((at) => [
    shape("line", { class: at ? "grid" : "zero", x1: x(left), x2: x(right), y1: y(at), y2: y(at) }),
    shape("text", { x: x(left) - 5, y: y(at) + 3, "text-anchor": "end" }, money(at)),
  ]);
  let labelled = -Infinity;
  for (const at of strikesOf(legs)) {
    drawn.push(upright(at, "grid"));
    if (x(at) - labelled < 30) continue;
    labelled = x(at);
    drawn.push(shape("text", { x: x(at), y: y(low) + 13, "text-anchor": "middle" }, at / UNIT));
  }
  if (spot) drawn.push(upright(spot, "spot"));
  return drawn;
}

function figure(shown, width, height) {
  const along = prices(shown);
  const after = (years) => along.map((at) => [at, profitAt(shown, at, years) * shown.toDollars]);
  const [line, today] = [after(shown.horizon), shown.modelled ? after(0) : []];
  const scale = scales(line, today, width, height);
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
    ...(shown.modelled ? [shape("polyline", { class: "today", points: path(today) })] : []),
  ];
}

function draw(resized = false) {
  const shown = position();
  if (!resized && drawnFrom === JSON.stringify(shown)) return;
  drawnFrom = JSON.stringify(shown);
  setText(byId("payoff-terms"), shown?.terms ?? "");
  setText(byId("payoff-note"), shown ? caveat(shown) : "An order's profit and loss appear here.");
  byId("payoff-panel").classList.toggle("blank", !shown);
  byId("payoff-legend").hidden = !shown || shown.notional;
  byId("legend-today").hidden = !shown?.modelled;
  byId("legend-spot").hidden = !shown?.spot;
  svg.replaceChildren(...(shown ? figure(shown, svg.clientWidth, svg.clientHeight) : []));
}

export function startPlot() {
  listen(["draft", "strategy", "legs"], () => draw());
  new ResizeObserver(() => draw(true)).observe(svg);
}
