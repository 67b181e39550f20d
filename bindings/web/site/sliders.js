// A slider for each param. It writes its number into the text, which is all that is ever solved.
import { element } from "./dom.js";

/** The positions to each side of the middle. */
const STEPS = 40;
const MOST_SLIDERS = 60;

/** @param {number} value */
function written(value) {
  const isPlain = value === 0 || (Math.abs(value) >= 0.01 && Math.abs(value) < 1e5);
  return isPlain ? String(value) : value.toExponential().replace("+", "");
}

/** The values of a slider's positions, around the one that was typed. @param {Param} param */
function valuesAround({ value, isCount }) {
  const offsets = Array.from({ length: 2 * STEPS + 1 }, (_, k) => k - STEPS);
  if (isCount) return offsets.map((k) => value + k).filter((n) => Math.min(value, 1) <= n && n <= 3 * Math.abs(value) + 3);
  if (value === 0) return offsets.map((k) => k / STEPS);
  // A number that is written with an exponent is often known only by its order of magnitude.
  const decades = written(value).includes("e") ? 2 : 1;
  const values = offsets.map((k) => (k ? Number((value * 10 ** ((decades * k) / STEPS)).toPrecision(3)) : value));
  return values.filter(Number.isFinite).sort((a, b) => a - b);
}

class Slider {
  #input = element("input", { type: "range", min: "0" });
  #output = element("span", { className: "value" });
  /** @type {number[]} */
  #values = [];
  range = { from: 0, to: 0 };

  /** @param {string} name @param {(range: Stretch, text: string) => void} write */
  constructor(name, write) {
    this.row = element("label", {}, element("span", { className: "name" }, name), this.#input, this.#output);
    this.#input.ariaLabel = name;
    this.#input.addEventListener("input", () => {
      const value = this.#values[this.#input.valueAsNumber];
      this.#label(value);
      write(this.range, written(value));
    });
  }

  /** A value that is none of its own becomes its middle. @param {Param} param */
  set(param) {
    this.range = param.range;
    if (!this.#values.includes(param.value)) this.#values = valuesAround(param);
    this.#input.max = String(this.#values.length - 1);
    this.#input.valueAsNumber = this.#values.indexOf(param.value);
    this.#label(param.value);
  }

  /** @param {number} value */
  #label(value) {
    this.#input.ariaValueText = this.#output.textContent = written(Number(value.toPrecision(7)));
  }
}

export class Sliders {
  /** @type {Map<string, Slider>} */
  #byName = new Map();
  #parent;
  #write;

  /** @param {HTMLElement} parent @param {(range: Stretch, text: string) => void} write */
  constructor(parent, write) {
    this.#parent = parent;
    this.#write = write;
  }

  /** @param {Param[]} params Those of the text as it is now. */
  show(params) {
    // The members that a `for` makes from one formula have no number of their own in the text.
    const sharing = Map.groupBy(params, ({ range }) => range.from);
    const shown = params.filter(({ range }) => sharing.get(range.from)?.length === 1).slice(0, MOST_SLIDERS);
    const earlier = this.#byName;
    this.#byName = new Map(shown.map(({ name }) => [name, earlier.get(name) ?? new Slider(name, this.#write)]));
    for (const param of shown) this.#byName.get(param.name)?.set(param);
    // A slider that is being dragged must not leave the page, even for a moment.
    for (const [name, { row }] of earlier) if (!this.#byName.has(name)) row.remove();
    Array.from(this.#byName.values()).forEach(({ row }, k) => {
      if (this.#parent.children[k] !== row) this.#parent.insertBefore(row, this.#parent.children[k] ?? null);
    });
  }

  /** Keeps each on its formula while the text changes. @param {import("@codemirror/state").ChangeDesc} changes */
  follow(changes) {
    for (const slider of this.#byName.values()) {
      slider.range = { from: changes.mapPos(slider.range.from, -1), to: changes.mapPos(slider.range.to, 1) };
    }
  }
}
