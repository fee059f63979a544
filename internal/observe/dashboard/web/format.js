// Numbers as people read them.

export const NONE = "–";

export const count = (n) => n.toLocaleString("en-US");

// fixed has a true minus sign, and none before zero.
export const fixed = (x, digits) => (Number(x.toFixed(digits)) + 0).toFixed(digits).replace("-", "−");

export const signed = (x, digits) => (x > 0 ? "+" : "") + fixed(x, digits);

export const percent = (share) => `${fixed(100 * share, 1)} %`;

// si keeps up to the given number of significant digits.
export function si(x, unit, digits = 3) {
  const step = Math.min(Math.max(Math.floor(Math.log10(Math.abs(x)) / 3), 0), 4);
  const value = Number((x / 1000 ** step).toPrecision(digits));
  return `${value} ${["", "k", "M", "G", "T"][step]}${unit}`.trim();
}

export function duration(seconds) {
  const [size, unit] = [[86400, "d"], [3600, "h"], [60, "min"]].find(([size]) => seconds >= 2 * size) ?? [1, "s"];
  return `${Math.floor(seconds / size)} ${unit}`;
}
