// The dialog in which a maker answers an auction, or a request for a market.

import { byId, capital, onSubmit, sentence, setText } from "./dom.js";
import { ask } from "./link.js";
import { inWords, parsePrice, parseQuantity } from "./prices.js";
import { listen, rows } from "./store.js";

const SIDES = { bid: "buy", offer: "sell" };

const dialog = byId("respond");
const form = dialog.querySelector("form");
const fields = form.elements;
let ref = "";

export const takesResponses = (row) => row?.kind === "auction" || row?.kind === "request";

export function offerResponse(to) {
  ref = to;
  const { label, side, quantity, price } = rows("requests").get(ref);
  setText(form.querySelector("h2"), `Respond in ${label}`);
  setText(form.querySelector(".problem"), "");
  for (const name of Object.keys(SIDES)) {
    const counts = SIDES[name] !== side; // an auction hears only the other side
    form.querySelector(`[data-side=${name}]`).hidden = !counts;
    fields[`${name}_size`].value = quantity;
    fields[name].value = counts ? price : "";
  }
  draw();
  dialog.showModal();
  fields[side === "buy" ? "offer" : "bid"].select();
}

// A sentence, and whether it describes a response.
function describe() {
  if (!takesResponses(rows("requests").get(ref))) return ["It takes no more responses.", false];
  const sentences = [];
  for (const [name, side] of Object.entries(SIDES)) {
    if (!fields[name].value.trim()) continue;
    const size = parseQuantity(fields[`${name}_size`].value);
    const price = parsePrice(fields[name].value);
    if (size === null || price === null) return ["Give a whole size and a net price.", false];
    sentences.push(`${capital(side)} ${size} ${inWords(side, size, price)}`);
  }
  return [sentences.join(" ") || "With no price, this withdraws your response.", true];
}

function draw() {
  const [words, complete] = describe();
  setText(form.querySelector(".words"), words);
  fields.send.disabled = !complete;
}

async function send() {
  try {
    await ask("respond", { ref, ...Object.fromEntries(new FormData(form)) });
    dialog.close();
  } catch (error) {
    setText(form.querySelector(".problem"), sentence(error.message));
  }
}

export function startRespond() {
  onSubmit(form, send);
  form.oninput = draw;
  fields.leave.onclick = () => dialog.close();
  listen(["requests"], () => dialog.open && draw());
}
