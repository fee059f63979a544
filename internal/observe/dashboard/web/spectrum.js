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

export class Spectrum {
  #sweep = 0;
  #extremes = []; // [lowest, highest] of each row
  #image = new OffscreenCanvas(1, ROWS);

  draw(spectrum) {
    if (!spectrum?.db) {
      new Plot("spectrum").message("No samples yet");
      new Plot("waterfall");
      return;
    }
    if (spectrum.sweep !== this.#sweep) this.#add(spectrum);

    const { db, rate, frequency } = spectrum;
    const x = [(frequency - rate / 2) / 1e6, (frequency + rate / 2) / 1e6];
    const plot = new Plot("spectrum", x, this.#range()).axes();
    plot.line(db.map((y, k) => [x[0] + k / db.length * rate / 1e6, y]), "signal", { shade: 0.14 });
    document.getElementById("spectrum-note").textContent =
      `dBFS by MHz${frequency ? "" : " from the centre"}, with waterfall`;

    const waterfall = new Plot("waterfall", x, [0, 1], { margin: { top: 2, bottom: 2 } });
    waterfall.context.drawImage(this.#image, waterfall.left, waterfall.top, waterfall.width, waterfall.height);
  }

  // range covers every row of the waterfall, so that the axis holds still.
  #range() {
    const high = Math.ceil((Math.max(...this.#extremes.map(([, high]) => high)) + 3) / 10) * 10;
    const low = Math.floor((Math.min(...this.#extremes.map(([low]) => low)) - 3) / 10) * 10;
    return [Math.max(Math.min(low, high - 40), high - 100), high];
  }

  #add({ sweep, db }) {
    this.#sweep = sweep;
    this.#extremes = [[Math.min(...db), Math.max(...db)], ...this.#extremes].slice(0, ROWS);
    // The noise floor is dark, and it takes 30 dB above it to reach white.
    const low = Math.max(Math.min(...this.#extremes.map(([low]) => low)), this.#range()[0]);
    const high = Math.max(this.#range()[1], low + 30);
    const context = this.#image.getContext("2d");
    if (this.#image.width !== db.length) {
      this.#image.width = db.length;
      context.fillStyle = `rgb(${PALETTE[0]})`;
      context.fillRect(0, 0, db.length, ROWS);
    }
    const row = Uint8ClampedArray.from(db.flatMap((value) => heat((value - low) / (high - low))));
    context.drawImage(this.#image, 0, 1);
    context.putImageData(new ImageData(row, db.length), 0, 0);
  }
}
