// Starts the panels, and then the connection that feeds them.

import { startAccount } from "./account.js";
import { startActivity } from "./activity.js";
import { startBuilder } from "./builder.js";
import { startChain } from "./chain.js";
import { startCursor } from "./cursor.js";
import { watch } from "./draft.js";
import { startExpiries } from "./expiries.js";
import { startLadder } from "./ladder.js";
import { connect } from "./link.js";
import { startPlot } from "./plot.js";
import { startReplace } from "./replace.js";
import { startSandbox } from "./sandbox.js";
import { resume, startSession } from "./session.js";
import { startShapes } from "./shapes.js";
import { startTicket } from "./ticket.js";
import { startTotals } from "./totals.js";

startSession();
startExpiries();
startChain();
startShapes();
startBuilder();
startLadder();
startTicket();
startPlot();
startAccount();
startReplace();
startActivity();
startTotals();
startSandbox();
startCursor();

connect(() => {
  watch();
  resume();
});
