// The spectrum and its waterfall.

import { Plot } from "./plot.js";

const ROWS = 140;
const PALETTE = [[10, 14, 30], [28, 42, 100], [30, 105, 165], [60, 185, 190], [190, 235, 160], [255, 250, 225]];

// heat is the colour of a level from 0 to 1.
function heat(level) {
  const at = Math.min(Math.max(level, 0), 0.999) * (PALETTE.length - 1);
  const i = Math.floor(at);
  return [...PALETTE[i].map((value, c) => value + (PALETTE[i + 1][c] - value) * (at - i)), 255];
}

const extremesOf = (db) => [Math.min(...db), Math.max(...db)];

// rangeOf covers every row of a waterfall, so that the axis holds still.
function rangeOf(extremes) {
  const high = Math.ceil((Math.max(...extremes.map(([, high]) => high)) + 3) / 10) * 10;
  const low = Math.floor((Math.min(...extremes.map(([low]) => low)) - 3) / 10) * 10;
  return [Math.max(Math.min(low, high - 40), high - 100), high];
}

// paint colours rows of a waterfall. The noise floor is dark, and it takes 30 dB above it to reach white.
function paint(rows, extremes) {
  const range = rangeOf(extremes);
  const low = Math.max(Math.min(...extremes.map(([low]) => low)), range[0]), high = Math.max(range[1], low + 30);
  return new ImageData(Uint8ClampedArray.from(rows.flat().flatMap((value) => heat((value - low) / (high - low)))), rows[0].length);
}

function drawNothing() {
  new Plot("spectrum").message("No samples yet");
  new Plot("waterfall");
}

// draw returns the waterfall's plot, whose height runs from 0 to 1.
function draw({ db, rate, frequency }, extremes, image, remark) {
  const x = [(frequency - rate / 2) / 1e6, (frequency + rate / 2) / 1e6];
  const plot = new Plot("spectrum", x, rangeOf(extremes)).axes();
  plot.line(db.map((y, k) => [x[0] + k / db.length * rate / 1e6, y]), "signal", { shade: 0.14 });
  document.getElementById("spectrum-note").textContent = `dBFS by MHz${frequency ? "" : " from the centre"}, ${remark}`;

  const waterfall = new Plot("waterfall", x, [0, 1], { margin: { top: 2, bottom: 2 } });
  waterfall.context.drawImage(image, waterfall.left, waterfall.top, waterfall.width, waterfall.height);
  return waterfall;
}

// Spectrum follows a running stream.
export class Spectrum {
  #sweep = 0;
  #extremes = []; // [lowest, highest] of each row
  #image = new OffscreenCanvas(1, ROWS);

  draw(spectrum) {
    if (!spectrum?.db) return drawNothing();
    if (spectrum.sweep !== this.#sweep) this.#add(spectrum);
    draw(spectrum, this.#extremes, this.#image, "with waterfall");
  }

  #add({ sweep, db }) {
    this.#sweep = sweep;
    this.#extremes = [extremesOf(db), ...this.#extremes].slice(0, ROWS);
    const context = this.#image.getContext("2d");
    if (this.#image.width !== db.length) {
      this.#image.width = db.length;
      context.fillStyle = `rgb(${PALETTE[0]})`;
      context.fillRect(0, 0, db.length, ROWS);
    }
    context.drawImage(this.#image, 0, 1);
    context.putImageData(paint([db], this.#extremes), 0, 0);
  }
}

// Spectra shows the whole of a finished recording, and its spectrum at one time.
export class Spectra {
  #rows;
  #seconds; // of a row
  #extremes;
  #image;

  constructor({ spectra, spectrumSeconds }) {
    [this.#rows, this.#seconds, this.#extremes] = [spectra, spectrumSeconds, spectra.map(extremesOf)];
    if (!spectra.length) return;
    this.#image = new OffscreenCanvas(spectra[0].length, spectra.length);
    this.#image.getContext("2d").putImageData(paint(spectra.toReversed(), this.#extremes), 0, 0);
  }

  draw(stream, time) {
    if (!this.#image) return drawNothing();
    const row = Math.min(Math.max(Math.floor(time / this.#seconds), 0), this.#rows.length - 1);
    const waterfall = draw({ ...stream, db: this.#rows[row] }, this.#extremes, this.#image, "around this frame, with the waterfall of the whole recording");
    waterfall.line(waterfall.xRange.map((x) => [x, (row + 0.5) / this.#rows.length]), "bad");
  }
}
