// The viewer of the `.html` page and of the playground: its state, what it draws, and the controls of `viewer.html`.
// The user's text is only ever set as `textContent`.
import { listenForExploring, listenForSeeking, listenForSliding } from "./gestures.js";
import { Plot } from "./plot.js";
import { extent, indexAt, wrapped } from "./profile.js";
import { Run, joined, rangesOf } from "./run.js";
import { Scale, format, padded, spread } from "./scale.js";

const PLAY_MILLISECONDS = 8000;
/** A window around a layer is this many of its widths to each side. */
const LAYER_WIDTHS = 3;
/** Doubles cannot fill a narrower window, as a fraction of its distance from zero. */
const NARROWEST = 1e-12;

/**
 * @typedef {object} State
 * @property {number} frame
 * @property {Pair | null} window The part of the domain in view, or null for all of it. On a ring it may pass an end.
 * @property {number | null} pointer The place whose values are read.
 * @property {Pair | null} selection The stretch that is being dragged over.
 * @property {number | null} playingSince When the first frame was, or would have been, shown.
 */

/** @type {State} */
const AT_REST = { frame: 0, window: null, pointer: null, selection: null, playingSince: null };

/**
 * @template {HTMLElement} [T=HTMLElement]
 * @param {string} id @param {new () => T} [type] @returns {T}
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof (type ?? HTMLElement))) throw new Error(`the page has no such element as #${id}`);
  return /** @type {T} */ (element);
}

const input = (/** @type {string} */ id) => byId(id, HTMLInputElement);

/** @template {keyof HTMLElementTagNameMap} Tag @param {string} parent @param {Tag} tag */
const add = (parent, tag) => byId(parent).appendChild(document.createElement(tag));

/** @param {string} parent @param {string} xLabel @param {string} yLabel */
function addPlot(parent, xLabel, yLabel) {
  const canvas = Object.assign(add(parent, "canvas"), { role: "img", ariaLabel: `${yLabel} against ${xLabel}` });
  return new Plot(canvas, xLabel, yLabel);
}

/** A cell of the readout, with room for any value. @param {string} name */
function addCell(name) {
  const cell = add("readout", "span");
  cell.style.minWidth = `${name.length + 15}ch`;
  return cell;
}

/** @param {Ranges} ranges @param {number} [noise] */
function valueScale({ linear, logarithmic }, noise) {
  const isLogarithmic = input("log").checked && spread(logarithmic) >= 0;
  return Scale.around(isLogarithmic ? logarithmic : linear, isLogarithmic, noise);
}

/** Seven digits of the range, and no fewer than five of the value. @param {number} value @param {Pair} range */
const digits = (value, range) => format(value, Math.min(1e-6 * spread(padded(range)), 1e-4 * Math.abs(value)));

/** Where a run's quantities are drawn and written. It serves every run that has the same names. */
class Panels {
  /** @param {Run} run */
  constructor({ space, labels, fields, scalars }) {
    for (const id of ["readout", "profiles", "values", "series"]) byId(id).replaceChildren();
    this.place = addCell(space);
    this.fields = fields.map(({ name, label }) => {
      const plot = addPlot("profiles", labels[0], label);
      Object.assign(plot.canvas, { role: "application", tabIndex: 0 });
      return { plot, cell: addCell(name) };
    });
    this.scalars = scalars.map(({ name, label }) => {
      const row = byId("values", HTMLTableElement).insertRow();
      row.insertCell().textContent = name;
      return { plot: addPlot("series", labels[1], label), cell: row.insertCell() };
    });
  }

  /** @param {Run} run */
  static keyOf({ space, labels, fields, scalars }) {
    const names = [fields, scalars].map((all) => all.map(({ name, label }) => [name, label]));
    return JSON.stringify([space, labels, names]);
  }
}

export class Viewer {
  #run;
  #panels;
  #meshPlot = new Plot(byId("mesh", HTMLCanvasElement), "", "", false);
  #state = { ...AT_REST };

  /** @param {RunData} data */
  constructor(data) {
    this.#run = new Run(data);
    this.#panels = this.#newPanels();
    this.#listen();
    this.#begin(data, null);
  }

  /**
   * Shows another run. Unless it starts afresh, the time, the zoom and the choices stay as they are.
   * @param {RunData} data @param {boolean} startsAfresh
   */
  show(data, startsAfresh) {
    const earlier = this.#run;
    const time = this.#state.frame < earlier.lastFrame ? earlier.times[this.#state.frame] : Infinity;
    this.#run = new Run(data);
    if (Panels.keyOf(this.#run) !== Panels.keyOf(earlier)) this.#panels = this.#newPanels();
    if (!earlier.blowsUp() && this.#run.blowsUp()) input("fit").checked = true;
    this.#begin(data, startsAfresh ? null : time);
  }

  /** @param {RunData} data @param {number | null} time Null to start afresh. */
  #begin(data, time) {
    const run = this.#run;
    for (const id of /** @type {const} */ (["summary", "notes"])) {
      byId(id).replaceChildren();
      for (const line of data[id]) add(id, "li").textContent = line;
    }
    for (const element of byId("viewer").querySelectorAll(".timed")) element.toggleAttribute("hidden", run.lastFrame < 1);
    for (const id of ["bar", "panels"]) byId(id).hidden = run.lastFrame < 0;
    byId("scalars").hidden = run.scalars.length === 0;
    input("slider").max = String(run.lastFrame);
    [this.#meshPlot.xLabel, this.#meshPlot.yLabel] = run.labels;
    if (time === null) {
      this.#state = { ...AT_REST };
      [input("fit").checked, input("follow").checked, input("log").checked] = [run.blowsUp(), false, false];
    }
    this.#update({ frame: indexAt(run.times, time ?? Infinity) });
  }

  #newPanels() {
    const panels = new Panels(this.#run);
    const view = { window: () => this.#inView(), pointer: () => this.#state.pointer, change: this.#update.bind(this) };
    for (const { plot } of panels.fields) listenForExploring(plot, view);
    for (const { plot } of panels.scalars) listenForSeeking(plot, 0, (time) => this.#seek(indexAt(this.#run.times, time)));
    return panels;
  }

  #listen() {
    listenForSliding(input("slider"), (frame) => this.#seek(frame));
    listenForSeeking(this.#meshPlot, 1, (time) => this.#seek(indexAt(this.#run.times, time)));
    byId("play").onclick = () => this.#togglePlay();
    byId("layer").onclick = () => this.#update({ window: this.#aroundLayer() });
    byId("reset").onclick = () => this.#update({ window: null });
    const redraw = () => this.#update({});
    for (const id of ["follow", "outputs", "fit", "log"]) byId(id).onchange = redraw;
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw);
    new ResizeObserver(redraw).observe(byId("profiles"));
  }

  /** @param {Partial<State>} changes */
  #update(changes) {
    const state = Object.assign(this.#state, changes);
    if (this.#run.lastFrame < 0) return;
    if ("window" in changes) input("follow").checked = false;
    if (input("follow").checked) state.window = this.#aroundLayer();
    state.window &&= this.#bounded(state.window);
    const [from, to] = this.#inView();
    if (state.pointer !== null && !(from <= state.pointer && state.pointer <= to)) state.pointer = null;
    this.#writeValues();
    this.#writeControls();
    this.#drawFields();
    if (this.#run.lastFrame > 0) this.#drawHistory();
  }

  /** @param {number} frame */
  #seek(frame) {
    this.#update({ frame, playingSince: null });
  }

  #togglePlay() {
    const { times, span, lastFrame } = this.#run;
    if (this.#state.playingSince !== null) return this.#update({ playingSince: null });
    const frame = this.#state.frame === lastFrame ? 0 : this.#state.frame;
    const played = (PLAY_MILLISECONDS * (times[frame] - span[0])) / spread(span);
    this.#update({ frame, playingSince: performance.now() - played });
    requestAnimationFrame((now) => this.#play(now));
  }

  /** @param {number} now */
  #play(now) {
    const [{ times, span, lastFrame }, { playingSince }] = [this.#run, this.#state];
    if (playingSince === null) return;
    const share = (now - playingSince) / PLAY_MILLISECONDS;
    const frame = Math.max(this.#state.frame, indexAt(times, span[0] + share * spread(span)));
    this.#update(frame >= lastFrame ? { frame, playingSince: null } : { frame });
    requestAnimationFrame((later) => this.#play(later));
  }

  #inView() {
    const whole = input("fit").checked ? extent(this.#run.meshes[this.#state.frame]) : this.#run.domain;
    return this.#state.window ?? (spread(whole) > 0 ? whole : padded(whole));
  }

  /** Keeps a window wide enough to draw, and within the domain; on a ring, only its middle. @param {Pair} window */
  #bounded([from, to]) {
    const { domain, isRing } = this.#run;
    const width = Math.max(to - from, NARROWEST * Math.max(Math.abs(from), Math.abs(to), NARROWEST * spread(domain)));
    if (!(width < spread(domain))) return null;
    const middle = (from + to) / 2;
    const start = isRing
      ? wrapped(middle, domain) - width / 2
      : Math.min(Math.max(middle - width / 2, domain[0]), domain[1] - width);
    return [start, start + width];
  }

  #aroundLayer() {
    const layers = this.#run.fields.map(({ profiles }) => profiles[this.#state.frame].layer());
    const { place, width } = layers.reduce((a, b) => (b.width < a.width ? b : a), { place: NaN, width: Infinity });
    return [place - LAYER_WIDTHS * width, place + LAYER_WIDTHS * width];
  }

  /**
   * The pointer's place in few digits. Values are read at just that number, since on a front the rest matter.
   * @param {number} pointer
   */
  #placeShown(pointer) {
    const place = this.#run.isRing ? wrapped(pointer, this.#run.domain) : pointer;
    const short = format(place, 1e-4 * spread(this.#inView()));
    const [left, right] = extent(this.#run.meshes[this.#state.frame]);
    const isInside = (/** @type {number} */ x) => left <= x && x <= right;
    return isInside(place) && !isInside(Number(short)) ? String(place) : short;
  }

  /** Every cell is always there, so that the plots below do not move under the pointer. */
  #writeValues() {
    const [run, panels, { frame, pointer }] = [this.#run, this.#panels, this.#state];
    const place = pointer === null ? null : this.#placeShown(pointer);
    panels.place.textContent = `${run.space} = ${place ?? "–"} `;
    run.fields.forEach(({ name, profiles, ranges }, k) => {
      const value = place && digits(profiles[frame].at(Number(place)), ranges[frame].linear);
      panels.fields[k].cell.textContent = `${name} = ${value ?? "–"} `;
    });
    run.scalars.forEach(({ values, noise, overall }, k) => {
      const value = values[frame];
      panels.scalars[k].cell.textContent =
        noise > 0 ? format(value, Math.max(noise, 1e-7 * Math.abs(value))) : digits(value, overall.linear);
    });
  }

  #writeControls() {
    const [{ times, span }, { frame, window, playingSince }] = [this.#run, this.#state];
    const time = times[frame];
    // Frames crowd before a blow-up or an event, and no two may read alike.
    const gap = Math.min(time - (times[frame - 1] ?? -Infinity), (times[frame + 1] ?? Infinity) - time);
    const text = `t = ${gap < 1e-5 * spread(span) ? format(time, gap) : digits(time, span)}`;
    Object.assign(input("slider"), { value: frame, ariaValueText: text });
    byId("time").textContent = text;
    byId("play").textContent = playingSince === null ? "Play" : "Pause";
    byId("reset", HTMLButtonElement).disabled = window === null;
  }

  #drawFields() {
    const [run, { frame, window, selection, pointer }, inView] = [this.#run, this.#state, this.#inView()];
    run.fields.forEach(({ profiles, overall }, k) => {
      const [{ plot }, profile] = [this.#panels.fields[k], profiles[frame]];
      const count = plot.canvas.clientWidth / 2;
      const points = profile.points(inView, count);
      // Fixed axes show growth and decay; a zoom is for detail, so there the axis fits what is in view.
      const fits = window || input("fit").checked;
      plot.begin(new Scale(inView), valueScale(fits ? rangesOf(points.map(([, value]) => value)) : overall));
      if (selection) plot.shade(extent(selection));
      for (const other of input("outputs").checked && !fits ? run.outputs : []) {
        plot.line(profiles[other].points(inView, count / 4), "trace");
      }
      plot.line(points, "curve", 2);
      for (const lap of profile.laps()) plot.rug(run.meshes[frame].map((x) => x + lap));
      if (pointer !== null) {
        plot.upright(pointer, "faint");
        plot.dot([pointer, profile.at(pointer)]);
      }
    });
  }

  #drawHistory() {
    const { times, span, domain, trajectories, fields, scalars } = this.#run;
    const [{ frame, window }, meshPlot] = [this.#state, this.#meshPlot];
    meshPlot.begin(new Scale(domain), new Scale(span));
    if (window) for (const lap of fields[0].profiles[0].laps()) meshPlot.shade(window.map((x) => x + lap));
    meshPlot.line(trajectories, "faint", 0.7);
    meshPlot.line(domain.map((x) => [x, times[frame]]), "accent", 2);
    scalars.forEach(({ values, noise, ranges, overall }, k) => {
      const { plot } = this.#panels.scalars[k];
      plot.begin(new Scale(span), valueScale(input("fit").checked ? joined(ranges.slice(0, frame + 1)) : overall, noise));
      plot.line(Array.from(times, (t, own) => [t, values[own]]), "curve", 2);
      plot.dot([times[frame], values[frame]]);
    });
  }
}
