// Steps through the frames of a finished recording.

import { ask } from "./ask.js";
import { Constellation, Impulse, drawResponse, errorPlot, snrRange } from "./charts.js";
import { showBanner, showFrame } from "./figures.js";
import { Plot } from "./plot.js";
import { Spectra } from "./spectrum.js";

const byId = (id) => document.getElementById(id);

export class Review {
  #recording;
  #spectra;
  #state = null;
  #frame = null;
  #wanted = 0; // the index that steps count from, also while its frame is on the way
  #requests = 0;
  #impulse = new Impulse();

  constructor(recording) {
    this.#recording = recording;
    this.#spectra = new Spectra(recording);
    const slider = Object.assign(byId("position"), { max: Math.max(recording.frames - 1, 0), value: 0 });
    slider.oninput = () => this.#go(slider.valueAsNumber);
    byId("previous").onclick = () => this.#go(this.#wanted - 1);
    byId("next").onclick = () => this.#go(this.#wanted + 1);
    byId("previous-failed").onclick = () => this.#go(this.#frame.previousFailed);
    byId("next-failed").onclick = () => this.#go(this.#frame.nextFailed);
    document.onkeydown = ({ key, target, altKey, metaKey }) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
      if (step && target !== slider && !altKey && !metaKey) this.#go(this.#wanted + step);
    };
    this.#go(0);
  }

  // close gives the page back to a live view.
  close() {
    this.#state = document.onkeydown = byId("snr").onclick = byId("errors").onclick = null;
    showBanner("lack", "");
  }

  #go(index) {
    if (index < 0 || index >= this.#recording.frames) return;
    this.#wanted = index;
    this.#fetch(`index=${index}`);
  }

  async #fetch(query) {
    const request = ++this.#requests;
    const frame = await ask(`frame.json?${query}`);
    if (!frame || request !== this.#requests) return;
    this.#frame = frame;
    byId("position").value = this.#wanted = frame.index;
    if (this.#state) this.show(this.#state);
  }

  show(state) {
    this.#state = state;
    const frame = this.#frame, { frames, lack } = this.#recording;
    showBanner("lack", lack);
    showFrame(frame, this.#recording, state.receiver);
    byId("previous").disabled = !(frame?.index > 0);
    byId("next").disabled = !(frame?.index < frames - 1);
    byId("previous-failed").disabled = !(frame?.previousFailed >= 0);
    byId("next-failed").disabled = !(frame?.nextFailed >= 0);
    this.#spectra.draw(state.spectrum, frame?.time ?? 0);
    if (!frame) {
      for (const id of ["constellation", "response", "impulse", "snr", "errors"]) new Plot(id).message("No frame");
      return;
    }
    new Constellation().draw(frame); // a new one, so that no other frame glows after
    drawResponse(frame);
    this.#impulse.draw(frame);
    this.#drawCourse(frame);
  }

  #drawCourse(frame) {
    const { seconds, stretches } = this.#recording, width = seconds / stretches.length;
    const heard = stretches.map((stretch, i) => ({ ...stretch, from: i * width })).filter(({ frames }) => frames > 0);
    const point = ({ from, snrSum, frames }) => [from + width / 2, snrSum / frames];
    const axes = (id, y) => new Plot(id, [0, seconds], y).axes((t) => `${t} s`);

    const snr = axes("snr", snrRange(heard.map((stretch) => point(stretch)[1])));
    snr.dots(heard.filter(({ failed }) => !failed).map(point), "good", { size: 3 });
    snr.dots(heard.filter(({ failed }) => failed).map(point), "bad", { size: 3 });
    const errors = errorPlot(heard.map(({ from, frames, failed, skipped }) =>
      [from, from + width, 100 * (failed + skipped) / (frames + skipped)]), (y) => axes("errors", y));

    for (const [id, plot] of [["snr", snr], ["errors", errors]]) {
      plot.line(plot.yRange.map((y) => [frame.time, y]), "text", { alpha: 0.7 });
      byId(id).onclick = ({ offsetX }) => this.#fetch(`time=${(offsetX - plot.left) / plot.width * seconds}`);
    }
  }
}
