// The charts of frames and of history.

import { duration, fixed } from "./format.js";
import { Plot } from "./plot.js";

const NO_FRAMES = "Waiting for a frame";
const STALE = 3; // seconds
const AFTERGLOW = 4; // frames

const fade = (frame) => (frame.age > STALE ? 0.35 : 1);

export class Constellation {
  #frames = [];

  draw(frame) {
    const note = document.getElementById("constellation-note");
    const plot = new Plot("constellation", [-1.5, 1.5], [-1.5, 1.5], { square: true });
    if (!frame?.constellation.length) {
      note.textContent = "";
      plot.message(NO_FRAMES);
      return;
    }
    if (!this.#frames.length || frame.count !== this.#frames.at(-1).count) {
      this.#frames = [...this.#frames.filter(({ mcs }) => mcs === frame.mcs), frame].slice(-AFTERGLOW);
    }
    plot.axes();
    for (const { constellation, ok } of this.#frames) {
      plot.dots(constellation, ok ? "signal" : "bad", { alpha: 0.6 * fade(frame) });
    }
    const age = frame.age > STALE && `${duration(frame.age)} ago`;
    note.textContent = [frame.mcs, !frame.ok && (frame.rejected || "failed its CRC"), age].filter(Boolean).join(", ");
  }
}

export function drawResponse(frame) {
  const db = frame?.responseDB;
  if (!db?.length) return new Plot("response").message(NO_FRAMES);
  const half = db.length / 2;
  new Plot("response", [-half, half], [-30, 10]).axes()
    .line(db.map((y, k) => [k - half, y]), "signal", { shade: 0.14 * fade(frame), alpha: fade(frame) });
}

export class Impulse {
  #latest = 5; // µs; it only grows, so that the axis holds still

  draw(frame) {
    const paths = frame?.paths ?? [], FLOOR = -30;
    if (!paths.length) return new Plot("impulse").message(NO_FRAMES);
    this.#latest = Math.max(this.#latest, ...paths.map(([delay]) => delay));
    const plot = new Plot("impulse", [-0.05 * this.#latest, 1.1 * this.#latest], [FLOOR, 5]).axes();
    for (const [delay, db] of paths) plot.line([[delay, FLOOR], [delay, db]], "signal", { alpha: fade(frame) });
    plot.dots(paths, "signal", { size: 5, alpha: fade(frame) });
    plot.text(`spread ${fixed(frame.delaySpread, 2)} µs`, plot.left + plot.width, plot.top + 6, "right");
  }
}

function timePlot(id, { span }, y) {
  const [unit, name] = span > 7200 ? [3600, "h"] : span > 300 ? [60, "min"] : [1, "s"];
  return new Plot(id, [-span, 0], y).axes((t) => (t ? `−${-t} ${name}` : "now"), unit);
}

// series lists [from, to, value] for the intervals that have a value.
function series(history, now, value) {
  return history.intervals
    .map((interval) => [interval.end - interval.time - now, interval.end - now, value(interval)])
    .filter(([, , y]) => Number.isFinite(y));
}

const values = (bars) => bars.map(([, , y]) => y);

export const snrRange = (snrs) => [Math.floor(Math.min(...snrs) / 5 - 0.5) * 5, Math.ceil(Math.max(...snrs) / 5 + 0.5) * 5];

export function drawSNR(history, now) {
  const bars = series(history, now, ({ snr }) => snr);
  if (!bars.length) return new Plot("snr").message(NO_FRAMES);
  const plot = timePlot("snr", history, snrRange(values(bars)));
  // The line breaks where there were no frames.
  const runs = [];
  bars.forEach(([from, to, y], i) => {
    if (i === 0 || from - bars[i - 1][1] > 0.01) runs.push([[from, y]]);
    runs.at(-1).push([to, y]);
  });
  for (const run of runs) plot.line(run, "good", { shade: 0.12 });
}

export function drawErrors(history, now) {
  const bars = series(history, now, ({ packets, missing }) => 100 * missing / (packets + missing));
  if (!bars.length) return new Plot("errors").message("Waiting for a packet");
  errorPlot(bars, (y) => timePlot("errors", history, y));
}

// errorPlot draws percentages on the plot that newPlot gives for their range.
export function errorPlot(bars, newPlot) {
  const worst = Math.max(...values(bars));
  const plot = newPlot([0, [10, 20, 50].find((top) => top >= worst) ?? 100]);
  plot.bars(bars.filter(([, , y]) => y <= 0), "good");
  plot.bars(bars.filter(([, , y]) => y > 0), "bad");
  return plot;
}

export function drawSent(history, now) {
  const bars = series(history, now, ({ sentBytes, time }) => 8 * sentBytes / time / 1000);
  timePlot("sent", history, [0, 1.15 * Math.max(1, ...values(bars))]).bars(bars, "signal");
}
