// Numbers along an axis: their ranges, their marks and their labels.

/** @param {Pair} range */
export const spread = ([low, high]) => high - low;

/** A number with the digits that tell it from one `resolution` away. @param {number} value @param {number} resolution */
export function format(value, resolution) {
  if (!Number.isFinite(value)) return "none";
  if (value === 0) return "0";
  const exponent = Math.floor(Math.log10(Math.abs(value)));
  const decimals = Math.min(Math.max(exponent - Math.floor(Math.log10(resolution)), 0), 15);
  const rounded = Number(value.toExponential(decimals));
  return exponent < -4 || exponent > 5 ? rounded.toExponential().replace("+", "") : String(rounded);
}

/** A range with a margin. One that is level but for `noise` or rounding, or empty, is widened. @param {Pair} range */
export function padded([low, high], noise = 0) {
  if (!(low <= high)) return [0, 1];
  const size = Math.max(Math.abs(low), Math.abs(high));
  const isLevel = high - low <= Math.max(1e-13 * size, noise);
  const room = isLevel ? Math.max(0.1 * size, 100 * noise) || 1 : 0.05 * (high - low);
  return [low - room, high + room];
}

/** Round values in the range, at least `rough` apart, and their spacing. @param {Pair} range @param {number} rough */
function roundValues([low, high], rough) {
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * ([1, 2, 5].find((digit) => digit * decade >= rough) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const count = Math.floor(high / step + 1e-9) - first + 1;
  return { step, values: Array.from({ length: count }, (_, k) => (first + k) * step) };
}

export class Scale {
  /** @param {Pair} range */
  constructor(range, isLogarithmic = false) {
    this.range = range;
    this.isLogarithmic = isLogarithmic;
    this.ends = isLogarithmic ? range.map(Math.log10) : range;
  }

  /**
   * One with a margin around the range. A logarithmic one needs positive values, or else it is linear.
   * @param {Pair} range @param {boolean} isLogarithmic
   */
  static around(range, isLogarithmic, noise = 0) {
    if (!isLogarithmic || !(range[0] > 0 && range[0] <= range[1])) return new Scale(padded(range, noise));
    const [low, high] = range;
    const factor = high - low <= Math.max(1e-13 * high, noise) ? 2 : 10 ** (0.05 * (Math.log10(high) - Math.log10(low)));
    return new Scale([low / factor, high * factor], true);
  }

  /** How far along the axis a value lies, from 0 to 1. @param {number} value */
  share(value) {
    return ((this.isLogarithmic ? Math.log10(value) : value) - this.ends[0]) / spread(this.ends);
  }

  /** @param {number} share */
  at(share) {
    const along = this.ends[0] + share * spread(this.ends);
    return this.isLogarithmic ? 10 ** along : along;
  }

  /** About `most` round values, each with its label. @param {number} most @returns {[number, string][]} */
  ticks(most) {
    const parts = Math.max(most, 2);
    if (!this.isLogarithmic || spread(this.ends) < 1) {
      const { step, values } = roundValues(this.range, spread(this.range) / parts);
      return values.map((value) => [value, format(value, step)]);
    }
    const digits = 3 * spread(this.ends) <= Math.max(parts, 6) ? [1, 2, 5] : [1];
    const powers = roundValues([this.ends[0] - 1, this.ends[1]], Math.max(spread(this.ends) / parts, 1)).values;
    return powers
      .flatMap((power) => digits.map((digit) => Number(`${digit}e${power}`)))
      .filter((value) => this.range[0] <= value && value <= this.range[1])
      .map((value) => [value, format(value, value)]);
  }
}
