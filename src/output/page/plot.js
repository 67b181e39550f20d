// Axes and lines on a canvas.
/* exported Plot, format, padded */

const FONT = "12px system-ui, sans-serif";
const DOT_RADIUS = 3.5;
const MARGINS = { left: 72, right: 36, top: 26, bottom: 40 };

/** A number with the digits that tell it from one `resolution` away. */
function format(value, resolution) {
  if (!Number.isFinite(value)) return "none";
  if (value === 0) return "0";
  const exponent = Math.floor(Math.log10(Math.abs(value)));
  const decimals = Math.min(Math.max(exponent - Math.floor(Math.log10(resolution)), 0), 15);
  const rounded = Number(value.toExponential(decimals));
  return exponent < -4 || exponent > 5 ? rounded.toExponential().replace("+", "") : String(rounded);
}

/** A range with a margin. One that is level but for rounding, or empty, is widened. */
function padded([low, high]) {
  if (!(low <= high)) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  const room = high - low > 1e-13 * size ? 0.05 * (high - low) : 0.1 * size || 1;
  return [low - room, high + room];
}

/** About `most` round values in the range, each with its label. */
function ticks([low, high], most) {
  const rough = (high - low) / Math.max(most, 2);
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((digit) => digit * decade >= rough);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: count }, (_, k) => [(first + k) * step, format((first + k) * step, step)]);
}

class Plot {
  constructor(canvas, xLabel, yLabel, hasGrid = true) {
    Object.assign(this, { canvas, xLabel, yLabel, hasGrid, pen: canvas.getContext("2d") });
  }

  colour(name) {
    return getComputedStyle(this.canvas).getPropertyValue(`--${name}`);
  }

  /** Clears the canvas and draws axes for these ranges. What follows is clipped to them. */
  begin(xRange, yRange) {
    const { canvas, pen } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width, height].map((side) => side * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = FONT;
    const widest = (marks) => Math.max(0, ...marks.map(([, label]) => pen.measureText(label).width));

    const [top, bottom, right] = [MARGINS.top, height - MARGINS.bottom, width - MARGINS.right];
    const yTicks = ticks(yRange, (bottom - top) / 32);
    const left = Math.max(MARGINS.left, widest(yTicks) + 12);
    const xTicks = ticks(xRange, (right - left) / (widest(ticks(xRange, 10)) + 40));
    Object.assign(this, { xRange, yRange, left, right, top, bottom });
    this.drawAxes(xTicks, yTicks);
    pen.beginPath();
    // A layer at an end of the domain lies on the frame, and must show in full.
    pen.rect(left - DOT_RADIUS, top, right - left + 2 * DOT_RADIUS, bottom - top);
    pen.clip();
  }

  drawAxes(xTicks, yTicks) {
    const { pen, left, right, top, bottom, xRange, yRange } = this;
    const write = (text, x, y, align) => {
      Object.assign(pen, { fillStyle: this.colour("ink"), textAlign: align, textBaseline: "middle" });
      pen.fillText(text, x, y);
    };
    for (const [x, label] of xTicks) {
      if (this.hasGrid) this.line(yRange.map((y) => [x, y]), "rule");
      write(label, this.toPixel([x, 0])[0], bottom + 12, "center");
    }
    for (const [y, label] of yTicks) {
      if (this.hasGrid) this.line(xRange.map((x) => [x, y]), "rule");
      write(label, left - 6, this.toPixel([0, y])[1], "right");
    }
    pen.strokeStyle = this.colour("faint");
    pen.strokeRect(left, top, right - left, bottom - top);
    pen.font = `600 ${FONT}`;
    write(this.xLabel, (left + right) / 2, bottom + 30, "center");
    write(this.yLabel, left, top - 11, "left");
  }

  toPixel([x, y]) {
    const share = (value, [low, high]) => (value - low) / (high - low);
    return [
      this.left + share(x, this.xRange) * (this.right - this.left),
      this.bottom - share(y, this.yRange) * (this.bottom - this.top),
    ];
  }

  /** The point of the data under a pointer event, or the nearest in the frame. */
  under(event) {
    const box = this.canvas.getBoundingClientRect();
    const along = (share, [low, high]) => low + Math.min(Math.max(share, 0), 1) * (high - low);
    return [
      along((event.clientX - box.left - this.left) / (this.right - this.left), this.xRange),
      along((this.bottom - event.clientY + box.top) / (this.bottom - this.top), this.yRange),
    ];
  }

  /** A point that is not finite breaks the line. */
  line(points, colour, width = 1) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: this.colour(colour), lineWidth: width, lineJoin: "round" });
    pen.beginPath();
    let joined = false;
    for (const point of points) {
      const [x, y] = this.toPixel(point);
      const finite = Number.isFinite(x + y);
      if (finite && joined) pen.lineTo(x, y);
      else if (finite) pen.moveTo(x, y);
      joined = finite;
    }
    pen.stroke();
  }

  dot(point) {
    this.pen.fillStyle = this.colour("accent");
    this.pen.beginPath();
    this.pen.arc(...this.toPixel(point), DOT_RADIUS, 0, 2 * Math.PI);
    this.pen.fill();
  }

  /** Short marks on the x axis. */
  rug(places) {
    this.pen.fillStyle = this.colour("ink");
    for (const x of places) this.pen.fillRect(this.toPixel([x, 0])[0] - 0.5, this.bottom - 7, 1, 7);
  }

  shade(ends) {
    const [from, to] = ends.map((x) => this.toPixel([x, 0])[0]);
    Object.assign(this.pen, { fillStyle: this.colour("curve"), globalAlpha: 0.15 });
    this.pen.fillRect(from, this.top, Math.max(to - from, 1), this.bottom - this.top);
    this.pen.globalAlpha = 1;
  }
}
