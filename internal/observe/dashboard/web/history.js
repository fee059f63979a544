// The daemon notes its running totals twice a second, and thins the old ones out.
// History cuts them into intervals.

const MOST = 2400; // intervals, after which the daemon's thinner list is fetched

export class History {
  intervals = [];
  #last = null;

  // since is the time after which marks are wanted.
  get since() {
    return this.#last && this.intervals.length < MOST ? this.#last.time : -1;
  }

  // add takes the answer to a request for the marks after a time.
  add(marks, since) {
    if (since !== this.since) return;
    if (since < 0) [this.intervals, this.#last] = [[], null];
    for (const now of marks) {
      const last = this.#last;
      this.#last = now;
      if (!last) continue;
      const change = Object.fromEntries(Object.keys(now).map((key) => [key, now[key] - last[key]]));
      this.intervals.push({ ...change, snr: change.snrSum / change.frames, end: now.time });
    }
  }

  // recent sums a field over the last seconds.
  recent(field, seconds) {
    return this.intervals
      .filter((interval) => interval.end > this.#last.time - seconds)
      .reduce((sum, interval) => sum + interval[field], 0);
  }

  // rate is a field's recent change per second, or NaN at first.
  rate(field) {
    return this.recent(field, 3) / this.recent("time", 3);
  }

  // span is the number of seconds that a chart needs to show it all.
  get span() {
    const length = this.#last?.time ?? 0;
    return [30, 60, 120, 300, 600, 1200, 1800].find((span) => span >= length) ?? 3600 * Math.ceil(length / 3600);
  }
}
