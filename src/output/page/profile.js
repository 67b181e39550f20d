// A quantity at one time: a polynomial on each element, in the basis of `numerics/basis.rs`.

/** A change within this fraction of the domain is a jump: a zoom would show no shape in it. */
const JUMP = 1e-10;
/** The width that is given to a jump, as a fraction of the domain. */
const AROUND_JUMP = 0.005;

/** The least and the greatest of the finite values that are above `floor`. @param {Numbers} values */
export function extent(values, floor = -Infinity) {
  let [low, high] = [Infinity, -Infinity];
  for (let k = 0; k < values.length; k++) {
    const value = values[k];
    if (!(floor < value && value < Infinity)) continue;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}

/** The last of the increasing values that is not above `x`, or else the first. @param {Numbers} values @param {number} x */
export function indexAt(values, x) {
  let [low, high] = [0, values.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (values[middle] <= x) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** The place on a ring that `x` stands for. @param {number} x @param {Pair} ends */
export function wrapped(x, [left, right]) {
  return left <= x && x <= right ? x : x - (right - left) * Math.floor((x - left) / (right - left));
}

export class Profile {
  /** @param {Float64Array} nodes @param {Float64Array} coefficients @param {boolean} isRing */
  constructor(nodes, coefficients, isRing) {
    this.isRing = isRing;
    this.ends = [nodes[0], nodes[nodes.length - 1]];
    this.nodes = nodes;
    this.coefficients = coefficients;
    this.elements = nodes.length - 1;
    this.modes = coefficients.length / this.elements;
    /** Between this many points of an element, lines show its extremes. */
    this.leastSteps = this.modes > 3 ? 4 * this.modes : this.modes > 2 ? 4 : 1;
  }

  /** The value at `s` in [-1, 1]: two hats, then the bubbles P(k) - P(k - 2). @param {number} element @param {number} s */
  on(element, s) {
    const c = this.coefficients;
    const first = element * this.modes;
    let value = c[first] + ((c[first + 1] - c[first]) * (1 + s)) / 2;
    for (let k = 2, older = 1, old = s; k < this.modes; k++) {
      const legendre = ((2 * k - 1) * s * old - (k - 1) * older) / k;
      value += c[first + k] * (legendre - older);
      older = old;
      old = legendre;
    }
    return value;
  }

  /** NaN outside the domain. @param {number} place */
  at(place) {
    const x = this.isRing ? wrapped(place, this.ends) : place;
    if (x < this.ends[0] || x > this.ends[1]) return NaN;
    const element = Math.min(indexAt(this.nodes, x), this.elements - 1);
    const [left, right] = this.nodes.subarray(element);
    return this.on(element, (2 * (x - left)) / (right - left) - 1);
  }

  /** The shifts of the copies that a window can hold: on a ring it may pass either end. */
  laps() {
    const length = this.ends[1] - this.ends[0];
    return this.isRing ? [-length, 0, length] : [0];
  }

  /**
   * Pairs of place and value: about `count` of them in the window, and more in every thin element.
   * @param {Pair} window @param {number} count
   */
  points([from, to], count) {
    return this.laps().flatMap((lap) =>
      this.pointsWithin([from - lap, to - lap], count).map(([x, value]) => [x + lap, value]),
    );
  }

  /** @param {Pair} window @param {number} count */
  pointsWithin([from, to], count) {
    const points = [];
    for (let element = indexAt(this.nodes, from); element < this.elements; element++) {
      const [left, right] = this.nodes.subarray(element);
      const [start, end] = [Math.max(left, from), Math.min(right, to)];
      if (left > to) break;
      if (!(end > start)) continue;
      const wanted = this.modes > 2 ? Math.ceil((count * (end - start)) / (to - from)) : 0;
      const steps = Math.max(this.leastSteps, wanted);
      for (let step = 0; step <= steps; step++) {
        const x = start + ((end - start) * step) / steps;
        points.push([x, this.on(element, (2 * (x - left)) / (right - left) - 1)]);
      }
    }
    return points;
  }

  /** Those of `pointsWithin`, without their places: every frame of a run is asked, each time that a slider moves. */
  values() {
    const steps = this.leastSteps;
    const values = new Float64Array(this.elements * (steps + 1));
    for (let element = 0, k = 0; element < this.elements; element++) {
      for (let step = 0; step <= steps; step++) values[k++] = this.on(element, (2 * step) / steps - 1);
    }
    return values;
  }

  /** The steepest place, and the distance over which that slope would cross all the values. */
  layer() {
    const [points, length] = [this.pointsWithin(this.ends, 0), this.ends[1] - this.ends[0]];
    const [low, high] = extent(points.map(([, value]) => value));
    if (this.isRing) points.push([this.ends[1], points[0][1]]);
    let thinnest = { place: NaN, width: Infinity };
    for (let i = 1; i < points.length; i++) {
      const [[x0, y0], [x1, y1]] = [points[i - 1], points[i]];
      // Two elements give their shared node values that differ by rounding, which is no jump.
      if (!(Math.abs(y1 - y0) > 1e-9 * Math.max(high, -low))) continue;
      const width = ((high - low) * Math.abs(x1 - x0)) / Math.abs(y1 - y0);
      if (width < thinnest.width) thinnest = { place: (x0 + x1) / 2, width };
    }
    return thinnest.width < JUMP * length ? { ...thinnest, width: AROUND_JUMP * length } : thinnest;
  }
}
