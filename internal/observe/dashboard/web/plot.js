// A small plotting kit on a canvas.

const theme = getComputedStyle(document.documentElement);
export const colour = (name) => theme.getPropertyValue(`--${name}`);

const MARGIN = { left: 36, right: 8, top: 8, bottom: 20 };

// ticks lists round values from low to high, at most about `most` of them.
function ticks([low, high], most) {
  const rough = (high - low) / Math.max(most, 2);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough);
  const values = [];
  for (let i = Math.ceil(low / step - 1e-9); i * step <= high + step * 1e-9; i++) {
    values.push(Number((i * step).toPrecision(12)));
  }
  return values;
}

const plain = (value) => String(value).replace("-", "−");

export class Plot {
  // The constructor clears the canvas. x and y are [low, high].
  constructor(id, x = [0, 1], y = [0, 1], { square = false, margin = {} } = {}) {
    const canvas = document.getElementById(id);
    const { clientWidth, clientHeight } = canvas;
    canvas.width = clientWidth * devicePixelRatio;
    canvas.height = clientHeight * devicePixelRatio;
    this.context = canvas.getContext("2d");
    this.context.scale(devicePixelRatio, devicePixelRatio);
    this.context.font = "11px system-ui, sans-serif";

    const { left, right, top, bottom } = { ...MARGIN, ...margin };
    const width = clientWidth - left - right;
    this.height = clientHeight - top - bottom;
    this.width = square ? Math.min(width, this.height) : width;
    if (square) this.height = this.width;
    this.left = left + (width - this.width) / 2;
    this.top = top + (clientHeight - top - bottom - this.height) / 2;
    this.xRange = x;
    this.yRange = y;
  }

  x(value) {
    const [low, high] = this.xRange;
    return this.left + (value - low) / (high - low) * this.width;
  }

  y(value) {
    const [low, high] = this.yRange;
    return this.top + (high - value) / (high - low) * this.height;
  }

  // The ticks of x are round numbers of xUnit.
  axes(xLabel = plain, xUnit = 1) {
    const c = this.context;
    for (const value of ticks(this.xRange.map((x) => x / xUnit), Math.min(this.width / 48, 12))) {
      const x = Math.round(this.x(value * xUnit)), label = xLabel(value);
      const limit = c.canvas.clientWidth - c.measureText(label).width / 2;
      c.fillStyle = colour("grid");
      c.fillRect(x, this.top, 1, this.height);
      this.text(label, Math.min(x, limit), this.top + this.height + 12, "center");
    }
    for (const value of ticks(this.yRange, Math.min(this.height / 24, 6))) {
      const y = Math.round(this.y(value));
      c.fillStyle = colour("grid");
      c.fillRect(this.left, y, this.width, 1);
      this.text(plain(value), this.left - 6, y, "right");
    }
    return this;
  }

  text(text, x, y, textAlign) {
    Object.assign(this.context, { textAlign, textBaseline: "middle", fillStyle: colour("muted") });
    this.context.fillText(text, Math.round(x), Math.round(y));
  }

  // message stands in for data.
  message(text) {
    this.context.font = "13px system-ui, sans-serif";
    this.context.strokeStyle = colour("grid");
    this.context.strokeRect(this.left + 0.5, this.top + 0.5, this.width, this.height);
    this.text(text, this.left + this.width / 2, this.top + this.height / 2, "center");
  }

  // line joins points, each [x, y], and shades what lies below if asked to.
  line(points, name, { shade = 0, alpha = 1 } = {}) {
    this.#inside(name, alpha, (c) => {
      c.beginPath();
      for (const [x, y] of points) c.lineTo(this.x(x), this.y(y));
      Object.assign(c, { lineWidth: 1.5, lineJoin: "round" });
      c.stroke();
      if (!shade || !points.length) return;
      c.lineTo(this.x(points.at(-1)[0]), this.top + this.height);
      c.lineTo(this.x(points[0][0]), this.top + this.height);
      c.globalAlpha = shade;
      c.fill();
    });
  }

  dots(points, name, { size = 2, alpha = 1 } = {}) {
    this.#inside(name, alpha, (c) => {
      for (const [x, y] of points) c.fillRect(this.x(x) - size / 2, this.y(y) - size / 2, size, size);
    });
  }

  // bars takes [from, to, y] each, and gives even a zero some height.
  bars(bars, name) {
    this.#inside(name, 1, (c) => {
      for (const [from, to, y] of bars) {
        const width = this.x(to) - this.x(from), height = Math.max(this.y(0) - this.y(y), 3);
        c.fillRect(this.x(from), this.y(0) - height, width > 3 ? width - 1 : width, height);
      }
    });
  }

  #inside(name, globalAlpha, draw) {
    const c = this.context;
    c.save();
    c.beginPath();
    c.rect(this.left, this.top, this.width, this.height);
    c.clip();
    Object.assign(c, { strokeStyle: colour(name), fillStyle: colour(name), globalAlpha });
    draw(c);
    c.restore();
  }
}
