// Why each open order has not traded. The exchange journals every such question, so few are asked.

import { byId, sentence } from "./dom.js";
import { ask } from "./link.js";
import { obstacle } from "./session.js";
import { listen, lone, rows } from "./store.js";

const NEWEST = 5; // are explained unasked
const REFRESH_MS = 15_000;
const SETTLE_MS = 400; // an order that trades at once needs no explaining

const answers = new Map(); // by the order's id
let redraw = () => {};
let timer = 0;

// An answer is of no use once any of these has changed.
function circumstances({ price, quantity, status }) {
  const { user, halted, queuing } = lone("status");
  return JSON.stringify([user, halted, queuing, price, quantity, status]);
}

export function whyOf(order) {
  const answer = answers.get(order.id);
  return answer?.asked === circumstances(order) ? answer : undefined;
}

export async function askWhy(order) {
  const asked = circumstances(order);
  const failed = (error) => ({ text: sentence(error.message), limit: "" });
  answers.set(order.id, { ...(await ask("why", { order: order.id }).catch(failed)), asked });
  redraw(order.id);
}

// Asks about those of the newest orders that have no answer, or with `again` about all of them.
export function explain(again = false) {
  if (document.hidden || obstacle()) return;
  const open = [...rows("orders").values()].filter((order) => order.open);
  const newest = open.sort((a, b) => a.rank[1] - b.rank[1]).slice(0, NEWEST);
  for (const id of answers.keys()) {
    const order = rows("orders").get(id);
    if (!order?.open || (again && !newest.includes(order))) {
      answers.delete(id);
      redraw(id);
    }
  }
  for (const order of newest) if (again || !whyOf(order)) askWhy(order);
}

export function startWhy(onAnswer) {
  redraw = onAnswer;
  listen(["orders", "status"], () => {
    timer ||= setTimeout(() => {
      timer = 0;
      explain();
    }, SETTLE_MS);
  });
  // A price must not change under someone who is about to choose it.
  const isAimedAt = () => byId("orders").querySelector(".move:is(:hover, :focus)");
  setInterval(() => isAimedAt() || explain(true), REFRESH_MS);
}
