// The order ticket. What it says in words is made from the very text that it sends.

import { confirmed, ignoreRepeats, startConfirm } from "./confirm.js";
import { byId, capital, element, onSubmit, sentence, setText } from "./dom.js";
import { amend, draft, sign, strategy } from "./draft.js";
import { caveat, figureNodes, figures, warning } from "./figures.js";
import { ask } from "./link.js";
import { position } from "./position.js";
import {
  formatPrice, inWords, middlePrice, parsePrice, parseQuantity, SHARES, stepPrice,
} from "./prices.js";
import { obstacle } from "./session.js";
import { listen, rows } from "./store.js";

const form = byId("ticket");
const fields = form.elements;
let sending = false;
let shownFigures = "";

// The leg market, with an option that nobody bids for counted as bid at zero. Null without offers.
function widestMarket() {
  const legs = [...rows("legs").values()].filter((leg) => leg.kind || strategy().sharesInPrice);
  if (!legs.every((leg) => leg.offer && (leg.bid || leg.kind))) return null;
  const shares = (leg) => BigInt(leg.ratio) * (leg.kind ? SHARES : 1n);
  const net = (ofBought, ofSold) => {
    const price = (leg) => parsePrice(leg[leg.ratio > 0 ? ofBought : ofSold] || "0");
    return legs.reduce((sum, leg) => sum + shares(leg) * price(leg), 0n) / SHARES;
  };
  return [net("bid", "offer"), net("offer", "bid")];
}

function touch() {
  const { name, bid = "", offer = "", tick } = strategy() ?? {};
  const ends = bid && offer ? [bid, offer].map(parsePrice) : name && widestMarket();
  return { bid, offer, middle: ends ? formatPrice(middlePrice(...ends, tick, draft().side)) : "" };
}

// A sentence, and whether it describes an order.
function describe() {
  const { side, quantity, price } = draft();
  const name = strategy()?.name;
  const [units, limit] = [parseQuantity(quantity), parsePrice(price ?? "")];
  if (!name) return ["", false];
  if (units === null) return ["Give a quantity, as a whole number.", false];
  if (limit === null) return ["Give a net price, such as 1.30 or -0.45.", false];
  return [`${capital(side)} ${counted(units, name)} ${inWords(side, units, limit)}`, true];
}

function counted(units, name) {
  return `${units} ${units === 1n ? name : `${name.replace(/y$/, "ie").replace(/x$/, "xe")}s`}`;
}

function drawFigures() {
  const pairs = figures(position());
  if (shownFigures !== String(pairs)) byId("figures").replaceChildren(...figureNodes(pairs));
  shownFigures = String(pairs);
}

function draw() {
  const { legs, side, price } = draft();
  if (price === null && strategy()?.name) {
    // Once only: a price that moved by itself could change under a click.
    amend({ price: touch()[side === "buy" ? "offer" : "bid"] || touch().middle });
    return;
  }
  for (const name of ["side", "quantity", "price"]) {
    if (fields[name].value !== (draft()[name] ?? "")) fields[name].value = draft()[name] ?? "";
  }
  for (const [at, text] of Object.entries(touch())) {
    setText(byId(`at-${at}`).lastChild, text || "–");
  }
  const [words, complete] = describe();
  setText(byId("words"), words);
  setText(fields.send, obstacle() || `Send order to ${side}`);
  fields.send.disabled = sending || !complete || Boolean(obstacle());
  fields.send.classList.toggle("selling", side === "sell");
  fields.aon.disabled = legs.length < 2;
}

function report(text, tone) {
  byId("outcome").textContent = text;
  byId("outcome").className = tone;
}

// The order as it stands, for the user to confirm.
function review({ aon }) {
  const { side, quantity } = draft();
  const legs = [...rows("legs").values()].sort((a, b) => a.rank - b.rank).map(({ ratio, label }) => {
    const way = ratio * sign(side) > 0 ? "buy" : "sell";
    return element("li", way, `${capital(way)} ${Math.abs(ratio) * Number(quantity)} ${label}`);
  });
  const terms = [fields.tif, fields.capacity].map((field) => field.selectedOptions[0].text);
  return [
    element("p", "words", describe()[0]),
    element("p", "problem", warning(position())),
    element("ul", "", ...legs),
    element("dl", "figures", ...figureNodes(figures(position()))),
    element("p", "dim", caveat(position())),
    element("p", "dim", [...terms, ...(aon ? ["All or none"] : [])].join(" · ")),
  ];
}

async function send() {
  const { legs, side, quantity, price } = draft();
  const aon = fields.aon.checked && !fields.aon.disabled;
  const terms = { tif: fields.tif.value, capacity: fields.capacity.value, aon };
  if (!(await confirmed(...review(terms)))) return;
  sending = true;
  report("Sending…", "dim");
  draw();
  try {
    const id = await ask("place", { legs, side, quantity, price, ...terms });
    report(`Order ${id} was accepted.`, "dim");
  } catch (error) {
    report(sentence(error.message), "sell");
  }
  sending = false;
  draw();
}

function nudge(event) {
  const price = parsePrice(draft().price ?? "");
  if (!["ArrowUp", "ArrowDown"].includes(event.key) || price === null || !strategy()?.name) return;
  event.preventDefault();
  amend({ price: formatPrice(stepPrice(price, strategy().tick, event.key === "ArrowUp")) });
}

export function startTicket() {
  onSubmit(form, send);
  ignoreRepeats(form, fields.send);
  startConfirm();
  fields.side.onchange = () => amend({ side: fields.side.value, price: null });
  fields.quantity.oninput = () => amend({ quantity: fields.quantity.value });
  fields.price.oninput = () => amend({ price: fields.price.value });
  fields.price.onkeydown = nudge;
  for (const at of ["bid", "middle", "offer"]) {
    byId(`at-${at}`).onclick = () => touch()[at] && amend({ price: touch()[at] });
  }
  listen(["draft"], () => sending || report("", "")); // it was about another order
  listen(["draft", "strategy", "status", "link"], draw);
  listen(["draft", "strategy", "legs"], drawFigures);
  draw();
  drawFigures();
}
