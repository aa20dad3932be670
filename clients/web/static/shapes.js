// The usual strategies in one click, and the buttons and keys that move their strikes.

import { around } from "./chain.js";
import { byId, sentence, setText } from "./dom.js";
import { draft, load } from "./draft.js";
import { ask } from "./link.js";
import { listen } from "./store.js";

// Strikes rise down the chain, so the down arrow raises them.
const KEYS = {
  ArrowUp: ["strikes", -1],
  ArrowDown: ["strikes", 1],
  ArrowLeft: ["width", -1],
  ArrowRight: ["width", 1],
};

let queue = Promise.resolve();

// Each change starts from the legs that the one before it left, however fast the keys come.
function change(question) {
  queue = queue.then(async () => {
    const before = draft().legs;
    try {
      const [legs, side] = await question();
      if (draft().legs === before) load(legs, side);
      setText(byId("shapes-problem"), "");
    } catch (error) {
      setText(byId("shapes-problem"), sentence(error.message));
    }
  });
}

function build(shape) {
  change(async () => {
    const row = around();
    const symbol = row && (row[byId("shapes-kind").value] || row.call || row.put);
    if (!symbol) throw new Error("no series are listed");
    const side = shape === "iron condor" ? "sell" : "buy"; // it is usually sold, for a credit
    return [await ask("build", { shape, around: symbol }), side];
  });
}

function move(measure, way) {
  change(async () => [await ask("move", { legs: draft().legs, measure, way }), draft().side]);
}

function pressed(event) {
  const [measure, way] = KEYS[event.key] ?? [];
  if (!measure || !event.target.matches("button")) return;
  if (event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  move(event.shiftKey && measure === "width" ? "body" : measure, way);
}

function clicked({ target }) {
  const { shape, measure, way } = target.dataset;
  if (!shape && !measure) return;
  target.focus(); // which Safari does not do, and the keys need
  if (shape) build(shape);
  else move(measure, Number(way));
}

export function startShapes() {
  byId("shapes").onclick = clicked;
  byId("shapes").onkeydown = pressed;
  listen(["draft"], () => setText(byId("shapes-problem"), ""));
}
