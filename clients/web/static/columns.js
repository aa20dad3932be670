// Columns that several lists share.

import { capital } from "./dom.js";
import { load } from "./draft.js";

// New York's, like a sandbox's clock and the hour of expiry.
const CLOCK = new Intl.DateTimeFormat("en-GB", {
  timeStyle: "medium",
  timeZone: "America/New_York",
});
const MET = { legs: "the legs", complex: "complex order", floor: "the floor", book: "the book" };

export const figure = (title, field, width) => ({ title, width, text: (row) => row[field] });

export const time = {
  title: "NY time",
  width: 68,
  kind: "left dim",
  text: (row) => CLOCK.format(row.time),
};

export const instrument = {
  title: "Instrument",
  kind: "left wraps",
  text: (row) => row.label,
  pick: (row) => load(row.legs),
};

export const side = {
  title: "Side",
  width: 38,
  kind: "left",
  text: (row) => capital(row.side),
  tone: (row) => row.side,
};

export const met = {
  title: "Met",
  width: 70,
  kind: "left wraps third",
  text: (row) => {
    // One series trades from the source "legs" when a complex order takes it as a leg.
    const source = row.source === "legs" && row.legs.length === 1 ? "complex" : row.source;
    return (MET[source] ?? source) + (row.late ? ", late" : "");
  },
};
