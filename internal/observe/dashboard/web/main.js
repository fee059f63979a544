// Polls the daemon and draws each answer.

import { ask } from "./ask.js";
import { Constellation, Impulse, drawErrors, drawResponse, drawSNR, drawSent } from "./charts.js";
import { showBanner, showFigures, showReadings, showStatus } from "./figures.js";
import { History } from "./history.js";
import { Review } from "./review.js";
import { Spectrum } from "./spectrum.js";

const POLL = 150, RETRY = 1000; // milliseconds

// View is all that the page knows about one run of the daemon.
class View {
  history = new History();
  review = null;
  #spectrum = new Spectrum();
  #constellation = new Constellation();
  #impulse = new Impulse();

  constructor(run) {
    this.run = run;
  }

  show(state) {
    const { receiver, transmitter, uptime } = state;
    document.body.classList.toggle("has-receiver", Boolean(receiver));
    document.body.classList.toggle("transmitter-only", Boolean(transmitter && !receiver));
    document.body.classList.toggle("finished", Boolean(this.review));
    showFigures(state, this.history);
    if (this.review) return this.review.show(state);
    showReadings(state, this.history);
    this.#spectrum.draw(state.spectrum);
    if (receiver) {
      this.#constellation.draw(receiver.frame);
      drawResponse(receiver.frame);
      this.#impulse.draw(receiver.frame);
      drawSNR(this.history, uptime);
      drawErrors(this.history, uptime);
    } else if (transmitter) {
      drawSent(this.history, uptime);
    }
  }
}

let view = null;
let heard = new Date();

async function refresh() {
  // A hidden tab does not ask, so the daemon does no work for it.
  if (document.hidden) return setTimeout(refresh, RETRY);
  const since = view?.history.since ?? -1;
  const state = await ask(`state.json?since=${since}`);
  const recording = state?.finished && !(view?.run === state.run && view.review) && await ask("recording.json");
  setTimeout(refresh, state && !state.finished ? POLL : RETRY);

  document.body.classList.toggle("gone", !state);
  if (!state) {
    showStatus("Disconnected", "bad");
    showBanner("gone", `No answer since ${heard.toLocaleString()}: the program has stopped or cannot be reached. ` +
      "The figures below are old. This page keeps trying.");
    return;
  }
  heard = new Date();
  showBanner("gone", "");
  if (view?.run !== state.run) {
    view?.review?.close();
    view = new View(state.run);
  }
  if (recording) view.review = new Review(recording);
  view.history.add(state.history ?? [], since);
  view.show(state);
}

refresh();
