// The page: its state, what it draws, and its controls. The user's text is only ever set as `textContent`.
/* global Plot, Profile, decode, extent, format, indexAt, padded */

const PLAY_MILLISECONDS = 8000;
/** A window around a layer is this many of its widths to each side. */
const LAYER_WIDTHS = 3;
/** Doubles cannot fill a narrower window, as a fraction of its distance from zero. */
const NARROWEST = 1e-12;
const LEAST_DRAG_PIXELS = 4;

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);

const times = decode(data.times);
const meshes = data.meshes.map(decode);
const domain = extent(meshes.flatMap((mesh) => [mesh[0], mesh.at(-1)]));
const span = [times[0], times.at(-1)];
const timed = times.length > 1;
const pairs = (values) => Array.from({ length: values.length / 2 }, (_, i) => [values[2 * i], values[2 * i + 1]]);
const trajectories = pairs(decode(data.trajectories));

function addPlot(parent, xLabel, yLabel) {
  const canvas = byId(parent).appendChild(document.createElement("canvas"));
  Object.assign(canvas, { role: "img", ariaLabel: `${yLabel} against ${xLabel}` });
  return new Plot(canvas, xLabel, yLabel);
}

const fields = data.fields.map(({ name, profiles: encoded }) => {
  const profiles = encoded.map(
    ({ nodes, coefficients }, frame) => new Profile(nodes ? decode(nodes) : meshes[frame], decode(coefficients)),
  );
  const range = padded(extent(profiles.flatMap((profile) => profile.range())));
  return { name, profiles, range, plot: addPlot("profiles", data.space, name) };
});

const scalars = data.scalars.map(({ name, values: encoded }) => {
  const values = decode(encoded);
  const row = byId("values").insertRow();
  row.insertCell().textContent = name;
  return { name, values, range: padded(extent(values)), cell: row.insertCell(), plot: addPlot("series", "t", name) };
});

const meshPlot = new Plot(byId("mesh"), data.space, "t", false);

const state = {
  frame: times.length - 1,
  /** The part of the domain in view, or null for all of it. */
  window: null,
  /** The place under the pointer, and the stretch that is being dragged over. */
  pointer: null,
  selection: null,
  /** When the first frame was, or would have been, shown; null unless playing. */
  playingSince: null,
};

const inView = () => state.window ?? (domain[1] > domain[0] ? domain : padded(domain));
const spread = ([low, high]) => high - low;
/** Seven digits of the range, and no fewer than five of the value. */
const show = (value, range) => format(value, Math.min(1e-6 * spread(range), 1e-4 * Math.abs(value)));

function drawField({ profiles, range, plot }) {
  const profile = profiles[state.frame];
  const points = profile.points(inView(), plot.canvas.clientWidth / 2);
  // Fixed axes show growth and decay; a zoom is for detail, so there the axis fits what is in view.
  plot.begin(inView(), state.window ? padded(extent(points.map(([, value]) => value))) : range);
  if (state.selection) plot.shade(extent(state.selection));
  plot.line(points, "curve", 2);
  plot.rug(meshes[state.frame]);
  if (state.pointer !== null) {
    plot.line(plot.yRange.map((y) => [state.pointer, y]), "faint");
    plot.dot([state.pointer, profile.at(state.pointer)]);
  }
}

function drawHistory() {
  const time = times[state.frame];
  meshPlot.begin(domain, span);
  if (state.window) meshPlot.shade(state.window);
  meshPlot.line(trajectories, "faint", 0.7);
  meshPlot.line(domain.map((x) => [x, time]), "accent", 2);
  for (const { values, range, plot } of scalars) {
    plot.begin(span, range);
    plot.line(Array.from(times, (t, frame) => [t, values[frame]]), "curve", 2);
    plot.dot([time, values[state.frame]]);
  }
}

function readout() {
  if (state.pointer === null) return "";
  const place = `${data.space} = ${format(state.pointer, 1e-4 * spread(inView()))}`;
  const value = ({ name, profiles, range }) => `${name} = ${show(profiles[state.frame].at(state.pointer), range)}`;
  return [place, ...fields.map(value)].join("    ");
}

function draw() {
  fields.forEach(drawField);
  if (timed) drawHistory();
  for (const { values, range, cell } of scalars) cell.textContent = show(values[state.frame], range);
  byId("slider").value = state.frame;
  byId("time").value = `t = ${show(times[state.frame], padded(span))}`;
  byId("readout").value = readout();
  byId("play").textContent = state.playingSince === null ? "Play" : "Pause";
  byId("reset").disabled = state.window === null;
}

/** Keeps a window within the domain, and wide enough to draw. */
function bounded([from, to]) {
  const width = Math.max(to - from, NARROWEST * Math.max(Math.abs(from), Math.abs(to), NARROWEST * spread(domain)));
  if (!(width < spread(domain))) return null;
  const start = Math.min(Math.max((from + to - width) / 2, domain[0]), domain[1] - width);
  return [start, start + width];
}

function aroundLayer() {
  const layers = fields.map(({ profiles }) => profiles[state.frame].layer(spread(profiles[state.frame].range())));
  const { place, width } = layers.reduce((a, b) => (b.width < a.width ? b : a), { width: Infinity });
  return bounded([place - LAYER_WIDTHS * width, place + LAYER_WIDTHS * width]);
}

function update(changes) {
  Object.assign(state, changes);
  if ("window" in changes) byId("follow").checked = false;
  if (byId("follow").checked) state.window = aroundLayer();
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

function listenForZoom(plot) {
  let grip = null;
  const on = (type, listener) => plot.canvas.addEventListener(type, listener);
  on("pointerdown", (event) => {
    grip = { place: plot.under(event)[0], pixel: event.clientX, pans: event.shiftKey };
    plot.canvas.setPointerCapture(event.pointerId);
  });
  on("pointermove", (event) => {
    const [pointer] = plot.under(event);
    if (grip?.pans) update({ window: bounded(inView().map((end) => end + grip.place - pointer)) });
    else update({ pointer, selection: grip && [grip.place, pointer] });
  });
  on("pointerup", (event) => {
    const dragged = state.selection && Math.abs(event.clientX - grip.pixel) >= LEAST_DRAG_PIXELS;
    grip = null;
    update({ ...(dragged && { window: bounded(extent(state.selection)) }), selection: null });
  });
  on("pointerleave", () => {
    grip = null;
    update({ pointer: null, selection: null });
  });
  on("dblclick", () => update({ window: null }));
  // A pinch on a touchpad arrives as a wheel with Ctrl. The plain wheel scrolls the page.
  on("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const [centre] = plot.under(event);
    const factor = 2 ** Math.min(Math.max(event.deltaY / 50, -1), 1);
    update({ window: bounded(inView().map((end) => centre + factor * (end - centre))) });
  });
}

/** `axis` is the one along which time runs in the plot. */
function listenForSeek(plot, axis) {
  const seek = (event) => {
    if (event.buttons) update({ frame: indexAt(times, plot.under(event)[axis]), playingSince: null });
  };
  for (const type of ["pointerdown", "pointermove"]) plot.canvas.addEventListener(type, seek);
}

function start() {
  document.title = byId("title").textContent = data.title;
  byId("summary").textContent = data.summary;
  byId("problem").textContent = data.problem;
  for (const note of data.notes) byId("notes").appendChild(document.createElement("li")).textContent = note;
  for (const element of document.querySelectorAll(".timed")) element.hidden = !timed;
  byId("scalars").hidden = scalars.length === 0;
  if (times.length === 0) return;

  byId("slider").max = times.length - 1;
  byId("slider").oninput = (event) => update({ frame: event.target.valueAsNumber, playingSince: null });
  byId("play").onclick = togglePlay;
  byId("layer").onclick = () => update({ window: aroundLayer() });
  byId("follow").onchange = () => update({});
  byId("reset").onclick = () => update({ window: null });
  for (const { plot } of fields) listenForZoom(plot);
  for (const { plot } of scalars) listenForSeek(plot, 0);
  listenForSeek(meshPlot, 1);
  addEventListener("resize", draw);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  draw();
}

start();
