// Signing in, and saying plainly what is connected and what is not.

import { byId, onSubmit, sentence, setText } from "./dom.js";
import { ask } from "./link.js";
import { listen, lone } from "./store.js";

// Session storage outlives a reload. Unlike a cookie, it never goes to another port of this host.
const TOKEN = "spreadbook-token";
const SIGNED_OUT = "";

const form = byId("sign-in");
const status = () => lone("status") ?? {};
const linked = () => Boolean(lone("link")?.open);

// Why no order can be sent now, if none can.
export function obstacle() {
  const { feed, user, trading, ended } = status();
  if (!linked() || !feed) return "Disconnected";
  if (!user || ended) return "Sign in to trade";
  return trading ? "" : "Disconnected";
}

function warning() {
  const { feed, user, trading, ended, partial, halted, queuing } = status();
  if (!lone("link")) return "";
  if (!linked()) return "Disconnected from the web server, and trying again. Nothing here is live.";
  if (!feed) return "Disconnected from the exchange, and trying again. Nothing here is live.";
  if (ended) return `${sentence(ended)} Your orders still stand; sign in again to see them.`;
  if (user && !trading) return "Order entry is disconnected, and trying again.";
  if (halted) return `Trading is halted in ${halted}. Only cancels are taken.`;
  if (queuing) return `Orders are queuing in ${queuing}. Nothing trades there until the opening.`;
  if (partial) return "The journal was pruned, so your oldest orders and fills are left out.";
  return "";
}

function draw() {
  const { feed, user, trading, ended, visitor } = status();
  const live = linked() && Boolean(feed);
  setText(byId("link"), live ? "Live" : "Disconnected");
  byId("link").classList.toggle("live", live);
  setText(byId("banner"), warning());
  byId("banner").hidden = !warning();
  document.body.classList.toggle("market-stale", !live);
  document.body.classList.toggle("own-stale", Boolean(user) && !(live && trading));
  form.hidden = Boolean(user) && !ended;
  byId("signed-in").hidden = !form.hidden;
  setText(byId("user"), user ?? "");
  setText(byId("visit"), `Continue as ${visitor}`);
  byId("visit").hidden = !visitor;
}

async function become(type, fields) {
  setText(byId("sign-in-problem"), "");
  try {
    sessionStorage.setItem(TOKEN, await ask(type, fields));
    form.reset();
  } catch (error) {
    setText(byId("sign-in-problem"), sentence(error.message));
  }
}

// On each new connection.
export async function resume() {
  const token = sessionStorage.getItem(TOKEN);
  if (token === SIGNED_OUT) return;
  // If the connection drops again, the next one tries.
  const resumed = token && (await ask("resume", { token }).catch(() => token));
  if (resumed) return;
  sessionStorage.removeItem(TOKEN);
  if (status().visitor) await become("visit");
  else if (token) setText(byId("sign-in-problem"), "Your sign-in has ended; sign in again.");
}

export function startSession() {
  const { user, password } = form.elements;
  onSubmit(form, () => become("signin", { user: user.value, password: password.value }));
  byId("visit").onclick = () => become("visit");
  byId("sign-out").onclick = () => become("signout");
  listen(["status", "link"], draw);
}
