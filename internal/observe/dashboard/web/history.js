// The daemon keeps only running totals. History cuts them into intervals, from
// the time that the page was opened.

const INTERVAL = 0.5; // seconds
const KEPT = 600;

export class History {
  intervals = [];
  #last = null;

  add(state) {
    const rx = state.receiver, tx = state.transmitter, last = this.#last;
    const now = {
      time: state.uptime,
      packets: rx?.packets ?? 0,
      missing: rx?.missing ?? 0,
      bytes: rx?.bytes ?? 0,
      frames: rx?.frame?.count ?? last?.frames ?? NaN,
      snrSum: rx?.frame?.snrSum ?? last?.snrSum ?? NaN,
      sentPackets: tx?.packets ?? 0,
      sentBytes: tx?.bytes ?? 0,
      airTime: tx?.airTime ?? 0,
      acknowledged: state.link?.acknowledged ?? 0,
      received: state.link?.received ?? 0,
      bursts: state.link?.bursts ?? 0,
      burstsLost: state.link?.burstsLost ?? 0,
    };
    if (last && now.time - last.time < INTERVAL) return;
    this.#last = now;
    if (!last) return;

    const change = Object.fromEntries(Object.keys(now).map((key) => [key, now[key] - last[key]]));
    // The very first frame has no earlier sum to be taken from.
    const snr = Number.isNaN(last.frames) ? rx?.frame?.snr ?? NaN : change.snrSum / change.frames;
    this.intervals.push({ ...change, snr, end: now.time });
    this.intervals = this.intervals.filter((interval) => interval.end > now.time - KEPT);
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
    const length = this.recent("time", KEPT);
    return [30, 60, 120, 300].find((span) => span >= length) ?? KEPT;
  }
}
