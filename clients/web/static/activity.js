// The exchange's own lists: resting complex orders, trades, auctions and requests.

import { figure, instrument, met, side, time } from "./columns.js";
import { button, element } from "./dom.js";
import { Grid } from "./grid.js";
import { offerResponse, startRespond, takesResponses } from "./respond.js";
import { listen, lone } from "./store.js";

const marks = (row) =>
  [row.mine && "mine", row.customer && "customer", row.aon && "AON"].filter(Boolean).join(" ");

const RESTING = [
  {
    ...instrument,
    text: (row) => row.label + marks(row),
    nodes: (row) => [
      row.label,
      element("div", "dim", `${row.name} `, element("span", "accent", marks(row))),
    ],
  },
  side,
  figure("Open", "open", 46),
  figure("Net", "price", 56),
];

const TRADES = [
  time,
  instrument,
  figure("Size", "quantity", 42),
  figure("Price", "price", 56),
  met,
];

const PROGRESS = {
  request: () => "Request for a market",
  facilitation: ({ side, price, open }) =>
    `Facilitation: customer ${side}s at ${price}, ${open} to share`,
  auction: ({ side, price, mine }) => `${mine ? "Your auction" : "Auction"} to ${side} at ${price}`,
  ended: ({ side, price }) => `Auction to ${side} at ${price}, ended`,
  opening: ({ price }) => `Expected to open at ${price}`,
};
const progress = (row) => PROGRESS[row.kind](row);
const canRespond = (row) => Boolean(lone("status")?.maker) && takesResponses(row);

function details(row) {
  const line = element("div", row.kind === "ended" ? "" : "accent", progress(row));
  if (canRespond(row)) line.append(" ", button("Respond", () => offerResponse(row.ref)));
  return line;
}

const REQUESTS = [
  {
    ...instrument,
    text: (row) => row.label + progress(row) + canRespond(row),
    nodes: (row) => [row.label, details(row)],
  },
  figure("Size", "quantity", 44),
  {
    title: "Left",
    width: 54,
    text: (row) => (row.seconds === null || row.kind === "ended" ? "" : `${row.seconds} s`),
  },
];

export function startActivity() {
  new Grid("resting", RESTING, (row) => (row.mine ? "mine" : ""));
  new Grid("trades", TRADES);
  const requests = new Grid("requests", REQUESTS, (row) => (row.kind === "ended" ? "over" : ""));
  listen(["status"], () => requests.draw());
  startRespond();
}
