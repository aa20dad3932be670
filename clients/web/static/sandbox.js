// The strip of a sandbox's controls, for the class whose chain is on view.

import { byId, onSubmit, sentence, setText } from "./dom.js";
import { ask } from "./link.js";
import { listen, lone, put } from "./store.js";
import { explain } from "./why.js";

const READ_MS = 1000;

const strip = byId("sandbox");
let reading = false;

const underlying = () => lone("listing")?.underlying;
const isHalted = () => lone("status").halted.split(", ").includes(underlying());
const isLive = () => lone("readings")?.live;

async function send(action, by = "") {
  put("readings", await ask("control", { action, underlying: underlying(), by }));
}

// Gives whether it was done.
async function control(action, by) {
  setText(byId("sandbox-problem"), "");
  strip.ariaBusy = "true";
  try {
    await send(action, by);
    explain(true);
    return true;
  } catch (error) {
    setText(byId("sandbox-problem"), sentence(error.message));
    return false;
  } finally {
    strip.ariaBusy = "false";
  }
}

async function read() {
  if (reading || strip.hidden || document.hidden) return;
  reading = true;
  await send("read").catch(() => {}); // the banner says when a server is out of reach
  reading = false;
}

function draw() {
  strip.hidden = !(lone("status")?.sandbox && underlying());
  if (strip.hidden) return;
  if (!lone("readings")) read();
  for (const name of ["spot", "volatility", "clock"]) {
    setText(byId(`sandbox-${name}`), lone("readings")?.[name] ?? "–");
  }
  setText(byId("pause"), isLive() ? "Pause" : "Run");
  setText(byId("halt"), `${isHalted() ? "Resume" : "Halt"} ${underlying()}`);
}

export function startSandbox() {
  for (const form of strip.querySelectorAll("form")) {
    const { action } = form.dataset;
    onSubmit(form, async () => (await control(action, form.elements.by.value)) && form.reset());
    for (const step of form.querySelectorAll("button")) {
      step.onclick = () => control(action, step.value);
    }
  }
  byId("pause").onclick = () => control(isLive() ? "pause" : "run");
  byId("halt").onclick = () => control(isHalted() ? "resume" : "halt");
  listen(["status", "listing", "readings"], draw);
  setInterval(read, READ_MS);
}
