// Polls the daemon and draws each answer.

import { Constellation, drawErrors, drawResponse, drawSNR, drawSent } from "./charts.js";
import { showBanner, showFigures, showStatus } from "./figures.js";
import { History } from "./history.js";
import { Spectrum } from "./spectrum.js";

const POLL = 150, RETRY = 1000, TIMEOUT = 4000; // milliseconds

// View is all that the page knows about one run of the daemon.
class View {
  #history = new History();
  #spectrum = new Spectrum();
  #constellation = new Constellation();

  constructor(run) {
    this.run = run;
  }

  show(state) {
    const { receiver, transmitter, uptime } = state;
    document.body.classList.toggle("has-receiver", Boolean(receiver));
    document.body.classList.toggle("transmitter-only", Boolean(transmitter && !receiver));
    this.#history.add(state);
    showFigures(state, this.#history);
    this.#spectrum.draw(state.spectrum);
    if (receiver) {
      this.#constellation.draw(receiver.frame);
      drawResponse(receiver.frame);
      drawSNR(this.#history, uptime);
      drawErrors(this.#history, uptime);
    } else if (transmitter) {
      drawSent(this.#history, uptime);
    }
  }
}

// poll gives null if the daemon does not answer.
async function poll() {
  try {
    const response = await fetch("state.json", { signal: AbortSignal.timeout(TIMEOUT) });
    return response.ok ? await response.json() : null;
  } catch {
    return null;
  }
}

let view = null;
let heard = new Date();

async function refresh() {
  // A hidden tab does not ask, so the daemon does no work for it.
  if (document.hidden) return setTimeout(refresh, RETRY);
  const state = await poll();
  setTimeout(refresh, state ? POLL : RETRY);

  document.body.classList.toggle("gone", !state);
  if (!state) {
    showStatus("Disconnected", "bad");
    showBanner("gone", `No answer since ${heard.toLocaleString()}: the program has stopped or cannot be reached. ` +
      "The figures below are old. This page keeps trying.");
    return;
  }
  heard = new Date();
  showBanner("gone", "");
  if (view?.run !== state.run) view = new View(state.run);
  view.show(state);
}

refresh();
