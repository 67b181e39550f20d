// The mouse, a finger and the keyboard on a plot. A finger that moves up or down only scrolls the page.
import { extent } from "./profile.js";
import { spread } from "./scale.js";

const LEAST_DRAG_PIXELS = 4;
/** An arrow key moves the pointer by this fraction of the window, or by ten times as much with Shift. */
const KEY_STEP = 0.01;

/** @typedef {import("./plot.js").Plot} Plot */

/**
 * @typedef {object} View What is shown, and how to change it.
 * @property {() => Pair} window
 * @property {() => number | null} pointer
 * @property {(changes: { window?: Pair | null, pointer?: number | null, selection?: Pair | null }) => void} change
 */

/** @param {Plot} plot @param {View} view */
export function listenForExploring(plot, view) {
  /** @type {{ place: number, pixel: number, pans: boolean } | null} */
  let grip = null;
  /** @type {HTMLCanvasElement["addEventListener"]} */
  const on = plot.canvas.addEventListener.bind(plot.canvas);
  /** @param {number} centre @param {number} factor */
  const zoom = (centre, factor) => view.change({ window: view.window().map((end) => centre + factor * (end - centre)) });
  on("pointerdown", (event) => {
    grip = { place: plot.under(event)[0], pixel: event.clientX, pans: event.shiftKey };
    plot.canvas.setPointerCapture(event.pointerId);
  });
  on("pointermove", (event) => {
    const [pointer] = plot.under(event);
    const shift = grip?.pans ? grip.place - pointer : null;
    if (shift !== null) view.change({ window: view.window().map((end) => end + shift) });
    else view.change({ pointer, selection: grip && [grip.place, pointer] });
  });
  on("pointerup", (event) => {
    const [pointer] = plot.under(event);
    const dragged = grip && !grip.pans && Math.abs(event.clientX - grip.pixel) >= LEAST_DRAG_PIXELS;
    view.change({ ...(grip && dragged && { window: extent([grip.place, pointer]) }), pointer, selection: null });
    grip = null;
  });
  // A finger leaves as soon as it is lifted, and what it tapped should stay.
  on("pointerleave", (event) => {
    grip = null;
    view.change({ ...(event.pointerType === "mouse" && { pointer: null }), selection: null });
  });
  on("dblclick", () => view.change({ window: null }));
  // A pinch on a touchpad arrives as a wheel with Ctrl. The plain wheel scrolls the page.
  on("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(plot.under(event)[0], 2 ** Math.min(Math.max(event.deltaY / 50, -1), 1));
  });
  on("keydown", (event) => {
    const [from, to] = view.window();
    const here = view.pointer() ?? (from + to) / 2;
    const step = KEY_STEP * (event.shiftKey ? 10 : 1) * spread([from, to]);
    const moveTo = (/** @type {number} */ place) => view.change({ pointer: Math.min(Math.max(place, from), to) });
    const action = {
      ArrowLeft: () => moveTo(here - step),
      ArrowRight: () => moveTo(here + step),
      Home: () => moveTo(from),
      End: () => moveTo(to),
      "+": () => zoom(here, 0.5),
      "-": () => zoom(here, 2),
      Escape: () => view.change({ window: null }),
    }[event.key];
    if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  });
}

/**
 * Calls `seek` with the time under a click, a tap or a drag of the mouse. Time runs along `axis`.
 * @param {Plot} plot @param {number} axis @param {(time: number) => void} seek
 */
export function listenForSeeking(plot, axis, seek) {
  const seekUnder = (/** @type {MouseEvent} */ event) => seek(plot.under(event)[axis]);
  plot.canvas.addEventListener("click", seekUnder);
  for (const type of /** @type {const} */ (["pointerdown", "pointermove"])) {
    plot.canvas.addEventListener(type, (event) => event.pointerType === "mouse" && event.buttons && seekUnder(event));
  }
}

/**
 * Calls `seek` with a slider's value. It jumps to a finger as that lands, and goes back if the page then scrolls.
 * @param {HTMLInputElement} slider @param {(value: number) => void} seek
 */
export function listenForSliding(slider, seek) {
  let before = slider.valueAsNumber;
  slider.addEventListener("input", () => seek(slider.valueAsNumber));
  slider.addEventListener("pointerdown", () => (before = slider.valueAsNumber));
  slider.addEventListener("pointercancel", () => seek(before));
}
