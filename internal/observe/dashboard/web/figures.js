// The parts of the page that are text. All of it goes in as text nodes, never as markup.

import { NONE, count, duration, fixed, percent, si, signed } from "./format.js";

const WINDOW = 10; // seconds

function element(tag, className, ...children) {
  const node = Object.assign(document.createElement(tag), { className });
  node.append(...children);
  return node;
}

// fill leaves what has not changed alone, so that text can be selected and a
// screen reader is told only of news.
function fill(id, ...children) {
  const node = document.getElementById(id);
  const wanted = node.cloneNode();
  wanted.append(...children);
  if (!wanted.isEqualNode(node)) node.replaceChildren(...wanted.childNodes);
  return node;
}

export function showStatus(text, tone) {
  fill("status", text).className = tone;
}

export function showBanner(id, text) {
  fill(id, text).hidden = !text;
}

export function showFigures(state, history) {
  const { command, radio, profile, version, uptime, spectrum, receiver, transmitter } = state;
  document.title = [command, radio].filter(Boolean).join(" · ") || "ofdmlink";
  fill("command", command || "ofdmlink");
  fill("setup", [
    radio,
    profile,
    spectrum?.frequency && si(spectrum.frequency, "Hz", 7),
    spectrum && si(spectrum.rate, "S/s", 5),
    `up ${duration(uptime)}`,
  ].filter(Boolean).join("  ·  ")).title = `Version ${version}`;
  showBanner("hint", state.hint);
  showStatus(...status(state, history));

  fill("stages", ...(receiver?.stages ?? []).map(stage));
  fill("stations", ...(state.stations ?? []).map(stationRow));
  document.getElementById("stations-panel").hidden = !state.stations?.length;

  const counters = [...(receiver && transmitter ? [{ label: "packets sent", value: transmitter.packets }] : []), ...state.counters ?? []];
  fill("counters", ...counters.map((counter) => countRow(counter, "dt", "dd")));
  document.getElementById("counters-panel").hidden = !counters.length;
}

function fillReadings(readings) {
  fill("readings", ...readings.map(([label, value, detail, tone = ""]) =>
    element("div", "", element("dt", "", label), element("dd", `value ${tone}`, value), element("dd", "detail", detail))));
}

export function showReadings(state, history) {
  const { link, receiver, transmitter } = state;
  fillReadings(link ? linkReadings(state, history)
    : receiver ? receiverReadings(receiver, history) : transmitter ? transmitterReadings(transmitter, history) : []);
}

// showFrame describes one frame of a finished recording, if it has any, and then the whole.
export function showFrame(frame, { frames, seconds }, { packets, missing, bytes }) {
  fill("place", frame ? `Frame ${count(frame.index + 1)} of ${count(frames)}, at ${fixed(frame.time, 3)} s` : "No frame");
  fillReadings([
    ...(frame ? frameReadings(frame) : []),
    ["Packet errors", known(missing / (packets + missing), percent), `${count(missing)} of ${count(packets + missing)} in all`],
    ["Received", si(bytes, "B"), `in ${fixed(seconds, 2)} s of recording`],
  ]);
}

function frameReadings({ ok, rejected, seq, bytes, station, profile, snr, iterations, cfo, clockPPM, delaySpread, paths }) {
  return [
    [`Packet ${seq}`, ok ? "Delivered" : rejected ? "Rejected" : "Failed",
      [rejected, si(bytes, "B", 4), profile, station && `from ${station}`].filter(Boolean).join(", "), ok ? "good" : "bad"],
    ["SNR", `${fixed(snr, 1)} dB`, `decoder iterations: ${iterations}`],
    ["Carrier offset", `${signed(cfo / 1000, 2)} kHz`, `clock ${signed(clockPPM, 0)} ppm`],
    ["Delay spread", `${fixed(delaySpread, 2)} µs`, `paths: ${paths.length}`],
  ];
}

function status({ link, receiver, transmitter, hint, finished }, history) {
  if (finished) return ["Finished", hint ? "warn" : ""];
  if (link) return { up: [`Linked with ${link.peer}`, "good"], lost: [`${link.peer} is silent`, "bad"] }[link.state] ?? ["Calling", "warn"];
  if (!history.intervals.length || !(receiver || transmitter)) return ["Connected", ""];
  if (!receiver) return history.rate("sentPackets") > 0 ? ["Sending", "good"] : ["Idle", ""];
  if (history.rate("packets") > 0) return ["Receiving", hint ? "warn" : "good"];
  return hint ? ["Nothing decodes", "warn"] : ["Listening", ""];
}

const known = (x, format) => (Number.isFinite(x) ? format(x) : NONE);

function dataRate(history, bytes, packets) {
  return [
    known(history.rate(bytes), (x) => si(8 * x, "bit/s")),
    known(history.rate(packets), (x) => `${fixed(x, x < 10 ? 1 : 0)} packets/s`),
  ];
}

function receiverReadings({ frame, level, clipping, bytes }, history) {
  const lost = history.recent("missing", WINDOW), all = lost + history.recent("packets", WINDOW);
  const fresh = frame?.age < WINDOW ? frame : null;
  const snr = history.intervals.findLast(({ snr }) => Number.isFinite(snr))?.snr ?? fresh?.snr;
  const ofFrame = (value, detail) => (fresh ? [value(), detail()] : [NONE, "no recent frame"]);
  return [
    ["SNR", ...ofFrame(() => `${fixed(snr, 1)} dB`, () => `decoder iterations: ${fresh.iterations}`)],
    ["Packet errors", known(lost / all, percent), `${count(lost)} of ${count(all)} in ${WINDOW} s`, lost > 0.1 * all ? "bad" : ""],
    ["Throughput", ...dataRate(history, "bytes", "packets")],
    ["Carrier offset", ...ofFrame(() => `${signed(fresh.cfo / 1000, 2)} kHz`, () => `clock ${signed(fresh.clockPPM, 0)} ppm`)],
    ["Input level", level > -200 ? `${fixed(level, 1)} dBFS` : NONE, `${percent(clipping)} clipped`, clipping > 0.05 ? "warn" : ""],
    ["Received", si(bytes, "B"), "since the start"],
  ];
}

function transmitterReadings({ packets, bytes, samples, airTime }, history) {
  return [
    ["Throughput", ...dataRate(history, "sentBytes", "sentPackets")],
    ["Duty cycle", known(history.rate("airTime"), (x) => (x > 1.1 ? `${fixed(x, 1)} × real time` : percent(Math.min(x, 1)))), `${duration(airTime)} on air in all`],
    ["Packets sent", count(packets), `${si(samples, "")} samples`],
    ["Sent", si(bytes, "B"), "since the start"],
  ];
}

function linkReadings({ link, receiver }, history) {
  const whenUp = (value, detail) => (link.state === "up" ? [value, detail] : [NONE, "no link"]);
  const rate = (bytes) => known(history.rate(bytes), (x) => si(8 * x, "bit/s"));
  const lost = history.recent("burstsLost", WINDOW), all = history.recent("bursts", WINDOW);
  return [
    ["Sending", ...whenUp(rate("acknowledged"), `${link.mcs}, boost ${fixed(link.boost, 1)} dB`)],
    ["Receiving", ...whenUp(rate("received"), link.peerMCS)],
    ["SNR", ...whenUp(`${fixed(link.snr, 1)} dB`, `${fixed(link.peerSNR, 1)} dB at the peer`)],
    ["Bursts lost", known(lost / all, percent), `${count(lost)} of ${count(all)} sent in ${WINDOW} s`, lost > 0.3 * all ? "bad" : ""],
    ["Turnaround", ...whenUp(`${fixed(1000 * link.turnaround, 0)} ms`, `${si(link.queued, "B")} queued`)],
    ["Duty cycle", known(history.rate("airTime"), (x) => percent(Math.min(x, 1))), `input level ${fixed(receiver.level, 0)} dBFS`],
  ];
}

function stage({ label, value, losses }, i, stages) {
  const progress = value > 0 ? "reached" : i === 0 || stages[i - 1].value > 0 ? "stuck" : "";
  return element("li", progress,
    element("div", "label", label),
    element("div", "value", value < 1e7 ? count(value) : si(value, "", 4)),
    ...losses.map((loss) => countRow(loss, "span", "span")));
}

function stationRow({ name, packets, missing, files, snr, mcs, silence }) {
  const cell = (text, tone = "") => element("td", tone, text);
  return element("tr", "", cell(name), cell(count(packets)), cell(count(missing), missing > 0 ? "bad" : ""), cell(count(files)),
    cell(`${fixed(snr, 1)} dB`), cell(mcs), cell(silence < 2 ? "now" : `${duration(silence)} ago`));
}

function countRow({ label, value, bad }, labelTag, valueTag) {
  return element("div", bad && value > 0 ? "count bad" : "count", element(labelTag, "", label), element(valueTag, "", count(value)));
}
