// Asks before an order is sent, unless the user has turned that off. The browser keeps the choice.

import { byId } from "./dom.js";

const KEY = "spreadbook-confirm";
const dialog = byId("confirm");

// Shows `nodes`, and resolves to whether the order should go.
export function confirmed(...nodes) {
  if (!byId("ask-first").checked) return Promise.resolve(true);
  byId("confirm-order").replaceChildren(...nodes);
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(dialog.returnValue === "send");
  });
}

// The second half of a double click, or a held key's repeat, is not a second decision.
export function ignoreRepeats(form, send) {
  send.addEventListener("click", (event) => event.detail > 1 && event.preventDefault());
  form.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && event.repeat) event.preventDefault();
  });
}

export function startConfirm() {
  const ask = byId("ask-first");
  ignoreRepeats(dialog, byId("confirm-send"));
  try {
    ask.checked = localStorage.getItem(KEY) !== "off";
    ask.onchange = () => localStorage.setItem(KEY, ask.checked ? "on" : "off");
  } catch {
    // A browser that keeps nothing for this page forgets the choice at a reload.
  }
}
