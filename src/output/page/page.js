// The page: its state, what it draws, and its controls. The user's text is only ever set as `textContent`.
/* global Plot, Profile, Scale, decode, extent, format, indexAt, padded, spread, wrapped */
/* global listenForExploring, listenForSeeking, listenForSliding */

const PLAY_MILLISECONDS = 8000;
/** A window around a layer is this many of its widths to each side. */
const LAYER_WIDTHS = 3;
/** Doubles cannot fill a narrower window, as a fraction of its distance from zero. */
const NARROWEST = 1e-12;
/** A logarithmic axis leaves out values below this fraction of a frame's greatest, which are rounding. */
const LEAST_POSITIVE = 1e-14;
/** Axes follow the frame from the start if, when fixed, nine frames in ten would lie within this share of them. */
const FLAT = 0.02;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const times = decode(data.times);
const meshes = data.meshes.map(decode);
const domain = extent(meshes.flatMap((mesh) => [mesh[0], mesh.at(-1)]));
const span = [times[0], times.at(-1)];
const timed = times.length > 1;
const pairs = (values) => Array.from({ length: values.length / 2 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
const trajectories = pairs(decode(data.trajectories));

const add = (parent, tag) => byId(parent).appendChild(document.createElement(tag));

function addPlot(parent, xLabel, yLabel) {
  const canvas = Object.assign(add(parent, "canvas"), { role: "img", ariaLabel: `${yLabel} against ${xLabel}` });
  return new Plot(canvas, xLabel, yLabel);
}

/** The range of some values for each kind of axis. */
function rangesOf(values) {
  const linear = extent(values);
  return { linear, logarithmic: extent(values.filter((value) => value > Math.max(LEAST_POSITIVE * linear[1], 0))) };
}

const joined = (ranges) => ({
  linear: extent(ranges.flatMap((range) => range.linear)),
  logarithmic: extent(ranges.flatMap((range) => range.logarithmic)),
});

/** A cell of the readout, with room for any value. */
function addCell(name) {
  const cell = add("readout", "span");
  cell.style.minWidth = `${name.length + 15}ch`;
  return cell;
}

const placeCell = addCell(data.space);

const fields = data.fields.map(({ name, profiles: encoded }) => {
  const profiles = encoded.map(
    ({ nodes, coefficients }, frame) =>
      new Profile(nodes ? decode(nodes) : meshes[frame], decode(coefficients), data.periodic),
  );
  const ranges = profiles.map((profile) => rangesOf(profile.values()));
  const plot = addPlot("profiles", data.space, name);
  Object.assign(plot.canvas, { role: "application", tabIndex: 0 });
  return { name, profiles, ranges, overall: joined(ranges), plot, cell: addCell(name) };
});

const scalars = data.scalars.map(({ name, values: encoded, isLevel }) => {
  const values = decode(encoded);
  const ranges = Array.from(values, (value) => rangesOf([value]));
  const row = byId("values").insertRow();
  row.insertCell().textContent = name;
  const plot = addPlot("series", "t", name);
  const overall = joined(ranges);
  return { name, values, noise: isLevel ? spread(overall.linear) : 0, ranges, overall, cell: row.insertCell(), plot };
});

const meshPlot = new Plot(byId("mesh"), data.space, "t", false);

const state = {
  frame: times.length - 1,
  /** The part of the domain in view, or null for all of it. On a ring it may pass an end. */
  window: null,
  /** The place whose values are read, and the stretch that is being dragged over. */
  pointer: null,
  selection: null,
  /** When the first frame was, or would have been, shown; null unless playing. */
  playingSince: null,
};

const followsFrame = () => byId("fit").checked;

function inView() {
  const whole = followsFrame() ? extent(meshes[state.frame]) : domain;
  return state.window ?? (spread(whole) > 0 ? whole : padded(whole));
}

function valueScale({ linear, logarithmic }, noise) {
  const isLogarithmic = byId("log").checked && spread(logarithmic) >= 0;
  return Scale.around(isLogarithmic ? logarithmic : linear, isLogarithmic, noise);
}

/** Seven digits of the range, and no fewer than five of the value. */
const show = (value, range) => format(value, Math.min(1e-6 * spread(padded(range)), 1e-4 * Math.abs(value)));

/** The pointer's place in few digits. Values are read at just that number, since on a front the rest matter. */
function placeShown() {
  const place = data.periodic ? wrapped(state.pointer, domain) : state.pointer;
  const short = format(place, 1e-4 * spread(inView()));
  const [left, right] = extent(meshes[state.frame]);
  const isInside = (x) => left <= x && x <= right;
  return isInside(place) && !isInside(Number(short)) ? String(place) : short;
}

function drawField({ profiles, overall, plot }) {
  const profile = profiles[state.frame];
  const points = profile.points(inView(), plot.canvas.clientWidth / 2);
  // Fixed axes show growth and decay; a zoom is for detail, so there the axis fits what is in view.
  const fits = state.window || followsFrame();
  plot.begin(new Scale(inView()), valueScale(fits ? rangesOf(points.map(([, value]) => value)) : overall));
  if (state.selection) plot.shade(extent(state.selection));
  plot.line(points, "curve", 2);
  for (const lap of profile.laps()) plot.rug(meshes[state.frame].map((x) => x + lap));
  if (state.pointer !== null) {
    plot.upright(state.pointer, "faint");
    plot.dot([state.pointer, profile.at(state.pointer)]);
  }
}

function drawHistory() {
  const time = times[state.frame];
  meshPlot.begin(new Scale(domain), new Scale(span));
  for (const lap of state.window ? fields[0].profiles[0].laps() : []) meshPlot.shade(state.window.map((x) => x + lap));
  meshPlot.line(trajectories, "faint", 0.7);
  meshPlot.line(domain.map((x) => [x, time]), "accent", 2);
  for (const { values, noise, ranges, overall, plot } of scalars) {
    const scale = valueScale(followsFrame() ? joined(ranges.slice(0, state.frame + 1)) : overall, noise);
    plot.begin(new Scale(span), scale);
    plot.line(Array.from(times, (t, frame) => [t, values[frame]]), "curve", 2);
    plot.dot([time, values[state.frame]]);
  }
}

/** Every cell is always there, so that the plots below do not move under the pointer. */
function writeValues() {
  const place = state.pointer === null ? null : placeShown();
  placeCell.textContent = `${data.space} = ${place ?? "–"} `;
  for (const { name, profiles, ranges, cell } of fields) {
    const value = place && show(profiles[state.frame].at(Number(place)), ranges[state.frame].linear);
    cell.textContent = `${name} = ${value ?? "–"} `;
  }
  for (const { values, noise, overall, cell } of scalars) {
    const value = values[state.frame];
    cell.textContent = noise > 0 ? format(value, Math.max(noise, 1e-7 * Math.abs(value))) : show(value, overall.linear);
  }
}

function draw() {
  writeValues();
  fields.forEach(drawField);
  if (timed) drawHistory();
  const time = times[state.frame];
  // Frames crowd before a blow-up or an event, and no two may read alike.
  const gap = Math.min(time - (times[state.frame - 1] ?? -Infinity), (times[state.frame + 1] ?? Infinity) - time);
  byId("slider").value = state.frame;
  byId("time").value = `t = ${gap < 1e-5 * spread(span) ? format(time, gap) : show(time, span)}`;
  byId("slider").ariaValueText = byId("time").value;
  byId("play").textContent = state.playingSince === null ? "Play" : "Pause";
  byId("reset").disabled = state.window === null;
}

/** Keeps a window wide enough to draw, and within the domain; on a ring, only its middle. */
function bounded([from, to]) {
  const width = Math.max(to - from, NARROWEST * Math.max(Math.abs(from), Math.abs(to), NARROWEST * spread(domain)));
  if (!(width < spread(domain))) return null;
  const middle = (from + to) / 2;
  const start = data.periodic
    ? wrapped(middle, domain) - width / 2
    : Math.min(Math.max(middle - width / 2, domain[0]), domain[1] - width);
  return [start, start + width];
}

function aroundLayer() {
  const layers = fields.map(({ profiles }) => profiles[state.frame].layer());
  const { place, width } = layers.reduce((a, b) => (b.width < a.width ? b : a), { width: Infinity });
  return [place - LAYER_WIDTHS * width, place + LAYER_WIDTHS * width];
}

function update(changes) {
  Object.assign(state, changes);
  if ("window" in changes) byId("follow").checked = false;
  if (byId("follow").checked) state.window = aroundLayer();
  state.window &&= bounded(state.window);
  if (!(inView()[0] <= state.pointer && state.pointer <= inView()[1])) state.pointer = null;
  draw();
}

function play(now) {
  if (state.playingSince === null) return;
  const share = (now - state.playingSince) / PLAY_MILLISECONDS;
  const frame = Math.max(state.frame, indexAt(times, span[0] + share * spread(span)));
  update(frame === times.length - 1 ? { frame, playingSince: null } : { frame });
  requestAnimationFrame(play);
}

function togglePlay() {
  if (state.playingSince !== null) return update({ playingSince: null });
  const frame = state.frame === times.length - 1 ? 0 : state.frame;
  update({ frame, playingSince: performance.now() - (PLAY_MILLISECONDS * (times[frame] - span[0])) / spread(span) });
  requestAnimationFrame(play);
}

/** Whether the last frames dwarf the rest. */
function blowsUp({ ranges, overall }) {
  const early = joined(ranges.slice(0, Math.ceil(0.9 * ranges.length))).linear;
  return spread(early) > 0 && spread(early) < FLAT * spread(overall.linear);
}

function start() {
  document.title = byId("title").textContent = data.title;
  byId("problem").textContent = data.problem;
  for (const line of data.summary) add("summary", "li").textContent = line;
  for (const note of data.notes) add("notes", "li").textContent = note;
  for (const element of document.querySelectorAll(".timed")) element.hidden = !timed;
  byId("scalars").hidden = scalars.length === 0;
  if (times.length === 0) return;

  const seek = (frame) => update({ frame, playingSince: null });
  byId("slider").max = times.length - 1;
  listenForSliding(byId("slider"), seek);
  byId("play").onclick = togglePlay;
  byId("layer").onclick = () => update({ window: aroundLayer() });
  byId("reset").onclick = () => update({ window: null });
  byId("fit").checked = fields.some(blowsUp);
  for (const id of ["follow", "fit", "log"]) byId(id).onchange = () => update({});
  const view = { window: inView, pointer: () => state.pointer, change: update };
  for (const { plot } of fields) listenForExploring(plot, view);
  for (const { plot } of scalars) listenForSeeking(plot, 0, (time) => seek(indexAt(times, time)));
  listenForSeeking(meshPlot, 1, (time) => seek(indexAt(times, time)));
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  draw();
}

start();
