// Axes and lines on a canvas.
import { Scale } from "./scale.js";

const FONT = "12px system-ui, sans-serif";
/** A distance in pixels that cannot be seen. */
const UNSEEN = 0.4;
const DOT_RADIUS = 3.5;
const MARGINS = { left: 72, right: 36, top: 26, bottom: 40 };

/** @typedef {[value: number, label: string][]} Ticks */

export class Plot {
  xScale = new Scale([0, 1]);
  yScale = new Scale([0, 1]);
  left = 0;
  right = 0;
  top = 0;
  bottom = 0;

  /** @param {HTMLCanvasElement} canvas @param {string} xLabel @param {string} yLabel */
  constructor(canvas, xLabel, yLabel, hasGrid = true) {
    this.canvas = canvas;
    this.xLabel = xLabel;
    this.yLabel = yLabel;
    this.hasGrid = hasGrid;
    this.pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  }

  /** @param {string} name */
  colour(name) {
    return getComputedStyle(this.canvas).getPropertyValue(`--${name}`);
  }

  /**
   * Clears the canvas and draws axes with these scales. What follows is clipped to them.
   * @param {Scale} xScale @param {Scale} yScale
   */
  begin(xScale, yScale) {
    const { canvas, pen } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    const [across, down] = [width, height].map((side) => Math.round(side * devicePixelRatio));
    if (canvas.width === across && canvas.height === down) pen.reset();
    else [canvas.width, canvas.height] = [across, down];
    pen.scale(devicePixelRatio, devicePixelRatio);
    pen.font = FONT;
    /** @param {Ticks} marks */
    const widest = (marks) => Math.max(0, ...marks.map(([, label]) => pen.measureText(label).width));

    const [top, bottom, right] = [MARGINS.top, height - MARGINS.bottom, width - MARGINS.right];
    const yTicks = yScale.ticks((bottom - top) / 32);
    const left = Math.max(MARGINS.left, widest(yTicks) + 12);
    const xTicks = xScale.ticks((right - left) / (widest(xScale.ticks(10)) + 40));
    Object.assign(this, { xScale, yScale, left, right, top, bottom });
    this.drawAxes(xTicks, yTicks);
    pen.beginPath();
    // A layer at an end of the domain lies on the frame, and must show in full.
    pen.rect(left - DOT_RADIUS, top, right - left + 2 * DOT_RADIUS, bottom - top);
    pen.clip();
  }

  /** @param {Ticks} xTicks @param {Ticks} yTicks */
  drawAxes(xTicks, yTicks) {
    const { pen, left, right, top, bottom } = this;
    /** @param {string} text @param {number} x @param {number} y @param {CanvasTextAlign} align */
    const write = (text, x, y, align) => {
      Object.assign(pen, { fillStyle: this.colour("ink"), textAlign: align, textBaseline: "middle" });
      pen.fillText(text, x, y);
    };
    for (const [x, label] of xTicks) {
      if (this.hasGrid) this.upright(x, "rule");
      write(label, this.toPixel([x, 0])[0], bottom + 12, "center");
    }
    for (const [y, label] of yTicks) {
      if (this.hasGrid) this.line(this.xScale.range.map((x) => [x, y]), "rule");
      write(label, left - 6, this.toPixel([0, y])[1], "right");
    }
    pen.strokeStyle = this.colour("faint");
    pen.strokeRect(left, top, right - left, bottom - top);
    pen.font = `600 ${FONT}`;
    write(this.xLabel, (left + right) / 2, bottom + 30, "center");
    write(this.yLabel, left, top - 11, "left");
  }

  /** @param {Pair} point @returns {[number, number]} */
  toPixel([x, y]) {
    return [
      this.left + this.xScale.share(x) * (this.right - this.left),
      this.bottom - this.yScale.share(y) * (this.bottom - this.top),
    ];
  }

  /** The point of the data under a pointer event, or the nearest in the frame. @param {MouseEvent} event */
  under(event) {
    const box = this.canvas.getBoundingClientRect();
    /** @param {number} share @param {Scale} scale */
    const along = (share, scale) => scale.at(Math.min(Math.max(share, 0), 1));
    return [
      along((event.clientX - box.left - this.left) / (this.right - this.left), this.xScale),
      along((this.bottom - event.clientY + box.top) / (this.bottom - this.top), this.yScale),
    ];
  }

  /**
   * A point that is not finite, or not positive on a logarithmic axis, breaks the line.
   * @param {Pair[]} points @param {string} colour
   */
  line(points, colour, width = 1) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: this.colour(colour), lineWidth: width, lineJoin: width > 1 ? "round" : "bevel" });
    pen.beginPath();
    let [lastX, lastY] = [NaN, NaN];
    for (const point of points) {
      const [x, y] = this.toPixel(point);
      // A thin layer crowds many points into a pixel, and each costs a join.
      if (Math.abs(x - lastX) + Math.abs(y - lastY) < UNSEEN) continue;
      if (Number.isFinite(x + y + lastX + lastY)) pen.lineTo(x, y);
      else if (Number.isFinite(x + y)) pen.moveTo(x, y);
      lastX = x;
      lastY = y;
    }
    pen.stroke();
  }

  /** @param {number} x @param {string} colour */
  upright(x, colour) {
    this.line(this.yScale.range.map((y) => [x, y]), colour);
  }

  /** @param {Pair} point */
  dot(point) {
    this.pen.fillStyle = this.colour("accent");
    this.pen.beginPath();
    this.pen.arc(...this.toPixel(point), DOT_RADIUS, 0, 2 * Math.PI);
    this.pen.fill();
  }

  /** Short marks on the x axis. @param {Numbers} places */
  rug(places) {
    this.pen.fillStyle = this.colour("ink");
    for (const x of places) this.pen.fillRect(this.toPixel([x, 0])[0] - 0.5, this.bottom - 7, 1, 7);
  }

  /** @param {Pair} ends */
  shade(ends) {
    const [from, to] = ends.map((x) => this.toPixel([x, 0])[0]);
    Object.assign(this.pen, { fillStyle: this.colour("curve"), globalAlpha: 0.15 });
    this.pen.fillRect(from, this.top, Math.max(to - from, 1), this.bottom - this.top);
    this.pen.globalAlpha = 1;
  }
}
