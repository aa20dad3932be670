// Choosing the chain's root and expiry. The expiries are one stop for Tab, and the arrows move on.

import { button, byId, element } from "./dom.js";
import { view } from "./draft.js";
import { listen, lone } from "./store.js";

const DAY = new Intl.DateTimeFormat("en-US", { month: "short", day: "2-digit", timeZone: "UTC" });
const STEPS = { ArrowLeft: -1, ArrowRight: 1, Home: -Infinity, End: Infinity };

const strip = byId("expiries");
let drawnFrom = "";

function tab(root, day, daysLeft, isChosen) {
  const made = button(`${DAY.format(new Date(day))} '${day.slice(2, 4)}`, () => view(root, day));
  made.append(" ", element("small", "", daysLeft === null ? "past" : `${daysLeft}d`));
  made.setAttribute("aria-pressed", isChosen);
  made.tabIndex = isChosen ? 0 : -1;
  return made;
}

const chosenTab = () => strip.querySelector("[aria-pressed=true]");

function showChosen(scrolled = strip.scrollLeft) {
  if (!chosenTab()) return;
  const { offsetLeft, offsetWidth } = chosenTab();
  const overhang = offsetLeft + offsetWidth - strip.clientWidth;
  strip.scrollLeft = Math.min(Math.max(scrolled, overhang), offsetLeft);
}

function draw() {
  const { roots = [], root, expiries = [], daysLeft, expiry } = lone("listing") ?? {};
  const source = JSON.stringify([roots, root, expiries, daysLeft, expiry]);
  if (drawnFrom === source) return;
  drawnFrom = source;
  byId("roots").replaceChildren(...roots.map((each) => new Option(each)));
  byId("roots").value = root;
  const [scrolled, hadFocus] = [strip.scrollLeft, strip.contains(document.activeElement)];
  strip.replaceChildren(...expiries.map((day, at) => tab(root, day, daysLeft[at], day === expiry)));
  showChosen(scrolled);
  if (hadFocus) chosenTab()?.focus();
}

function pressed(event) {
  if (!(event.key in STEPS) || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  const { root, expiries, expiry } = lone("listing");
  // Keys may come faster than chains do, so this starts from the last one that was asked for.
  const from = expiries.includes(lone("view").expiry) ? lone("view").expiry : expiry;
  const to = expiries.indexOf(from) + STEPS[event.key];
  view(root, expiries[Math.min(Math.max(to, 0), expiries.length - 1)]);
}

export function startExpiries() {
  byId("roots").onchange = ({ target }) => view(target.value, lone("listing").expiry);
  strip.onkeydown = pressed;
  new ResizeObserver(() => showChosen()).observe(strip);
  listen(["listing"], draw);
}
