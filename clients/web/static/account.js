// My orders and fills.

import { figure, instrument, met, side, time } from "./columns.js";
import { button, byId, element, sentence, setText } from "./dom.js";
import { Grid } from "./grid.js";
import { ask } from "./link.js";
import { startPositions } from "./positions.js";
import { debitOrCredit } from "./prices.js";
import { offerReplace } from "./replace.js";
import { askWhy, startWhy, whyOf } from "./why.js";

const priced = (title, field) => ({
  title,
  width: 78,
  kind: "wraps",
  text: (row) => debitOrCredit(row.side, row[field]),
});

function instruct(type, fields) {
  setText(byId("orders-problem"), "");
  byId("orders").parentNode.focus({ preventScroll: true }); // the button is about to go
  ask(type, fields).catch((error) => setText(byId("orders-problem"), sentence(error.message)));
}

function actions({ id, open }) {
  if (!open) return [];
  return [
    button("Replace", () => offerReplace(id)),
    button("Cancel", () => instruct("cancel", { order: id })),
  ];
}

function explanation(row) {
  if (!row.open) return [];
  const why = whyOf(row);
  if (!why) return [button("Why has it not traded?", () => askWhy(row))];
  const words = element("span", "", why.text);
  if (!why.limit || why.limit === row.price) return [words];
  const terms = { order: row.id, quantity: String(row.quantity), price: why.limit };
  const move = button(`Move to ${debitOrCredit(row.side, why.limit)}`, (event) => {
    if (event.detail < 2) instruct("replace", terms); // a double click must not move it twice
  });
  move.className = "move";
  return [words, move];
}

// The style sheet lays these out, so that the last has a line of its own.
const ORDERS = [
  { ...figure("Id", "id"), kind: "left dim wraps" },
  side,
  instrument,
  { title: "Filled", kind: "wraps", text: (row) => `${row.filled}/${row.quantity}` },
  priced("Limit", "price"),
  {
    title: "Avg fill",
    kind: "wraps average",
    text: (row) => (row.average ? debitOrCredit(row.side, row.average) : "–"),
  },
  { title: "Status", kind: "left wraps", text: (row) => row.status },
  { title: "Actions", kind: "actions", text: (row) => row.open > 0, nodes: actions },
  {
    title: "Why it has not traded",
    kind: "left wraps why",
    text: (row) => JSON.stringify([row.open, whyOf(row)]),
    nodes: explanation,
  },
];

const printLine = ([side, contracts, label, price]) =>
  `${side === "buy" ? "+" : "−"}${contracts} ${label} @ ${price}`;

const FILLS = [
  time,
  { ...side, width: 56, kind: "left wraps", text: (row) => `${side.text(row)} ${row.quantity}` },
  {
    ...instrument,
    text: (row) => [row.label, ...row.prints].join(),
    nodes: ({ label, legs, prints }) => [
      label,
      ...(legs.length > 1 ? prints : []).map((each) => element("div", "", printLine(each))),
    ],
  },
  priced("Price", "price"),
  met,
];

export function startAccount() {
  const orders = new Grid("orders", ORDERS, (row) => (row.open ? "" : "over"));
  new Grid("fills", FILLS);
  startWhy((id) => orders.draw([id]));
  startPositions();
}
