// The strategy's name and legs, and the box where one can be typed.

import { button, byId, onSubmit, sentence, setText } from "./dom.js";
import { addLeg, amend, draft, load, negated, sign, strategy, traded } from "./draft.js";
import { Grid } from "./grid.js";
import { ask } from "./link.js";
import { SHARES } from "./prices.js";
import { listen, lone } from "./store.js";

const bought = (row) => row.ratio * sign(draft().side) > 0;
const step = (row) => (row.kind ? 1 : Number(SHARES)); // a contract, or a lot

// `change` gets the leg's present ratio, and gives what to add to it.
function adjust(rank, change) {
  const leg = traded()[rank];
  if (leg) addLeg(leg[0], change(leg[1]));
}

function adjuster({ rank, label }, symbol, words, change) {
  const made = button(symbol, () => adjust(rank, change), words);
  return Object.assign(made, { ariaLabel: `${words}: ${label}` });
}

const COLUMNS = [
  {
    title: "You",
    width: 56,
    kind: "left wraps",
    text: (row) => `${bought(row) ? "Buy" : "Sell"} ${Math.abs(row.ratio)}`,
    tone: (row) => (bought(row) ? "buy" : "sell"),
  },
  { title: "Leg", kind: "left wraps", text: (row) => row.label },
  { title: "Bid", width: 54, text: (row) => row.bid },
  { title: "Offer", width: 54, text: (row) => row.offer },
  {
    title: "",
    width: 88,
    text: (row) => `${row.rank} ${row.label}`,
    nodes: (row) => [
      adjuster(row, "−", "One fewer", (ratio) => -Math.sign(ratio) * step(row)),
      adjuster(row, "+", "One more", (ratio) => Math.sign(ratio) * step(row)),
      adjuster(row, "×", "Remove", (ratio) => -ratio),
    ],
  },
];

async function readTyped(input) {
  if (!input.value.trim()) return;
  const { root, expiry } = lone("listing") ?? {};
  try {
    load(await ask("read", { text: input.value, root, expiry }));
    input.value = "";
  } catch (error) {
    amend({ problem: error.message });
  }
}

export function startBuilder() {
  const grid = new Grid("legs", COLUMNS);
  onSubmit(byId("typed"), () => readTyped(byId("typed").elements.text));
  byId("clear").onclick = () => load([]);
  byId("reverse").onclick = () => load(negated(traded()));
  listen(["draft", "strategy"], () => {
    setText(byId("name"), strategy()?.name ?? "");
    setText(byId("strategy-problem"), sentence(draft().problem || strategy()?.problem));
    grid.draw();
  });
}
