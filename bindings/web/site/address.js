// Where the text is kept. The address carries it in its fragment, which no server sees, so each entry of the history
// holds its own problem. The browser's storage bridges the moments between typing and a change of the address.
import { EXAMPLES } from "./gallery.js";

/** Browsers limit how often an address may change. */
const SETTLE_MILLISECONDS = 400;
/** A longer text is kept only in storage. */
const LONGEST_FRAGMENT = 500_000;
const FIRST_EXAMPLE = "burgers";

let timer = 0;
/** @type {string | null} */
let waiting = null;

/**
 * Storage may be full or forbidden, and the page then works without it.
 * @template T @param {() => T} use
 */
export function tryStorage(use) {
  try {
    return use();
  } catch {
    return null;
  }
}

/** Null if it is too long for one. @param {string} text */
export function linkTo(text) {
  // Programs that find links in mail take a closing bracket or a star for the end of one.
  const escaped = (/** @type {string} */ mark) => `%${mark.charCodeAt(0).toString(16)}`;
  const fragment = encodeURIComponent(text.toWellFormed()).replace(/[()*!'.]/g, escaped);
  return fragment.length > LONGEST_FRAGMENT ? null : new URL(`#text=${fragment}`, location.href).href;
}

/** @param {string} text */
const note = (text) => tryStorage(() => sessionStorage.setItem("escarp.typed", JSON.stringify([location.hash, text])));

/** @param {string} text */
export function keep(text) {
  note(text);
  tryStorage(() => localStorage.setItem("escarp.last", text));
  waiting = text;
  clearTimeout(timer);
  timer = window.setTimeout(settle, SETTLE_MILLISECONDS);
}

/** Puts the text that was last kept in the address. */
export function settle() {
  if (waiting === null) return;
  history.replaceState(null, "", linkTo(waiting) ?? location.pathname + location.search);
  note(waiting);
  waiting = null;
}

/** The text that the address names, or else the last that was typed here. */
export function addressed() {
  const fragment = new URLSearchParams(location.hash.slice(1));
  const named = fragment.get("text") ?? EXAMPLES.get(fragment.get("example") ?? "");
  return named ?? tryStorage(() => localStorage.getItem("escarp.last")) ?? EXAMPLES.get(FIRST_EXAMPLE) ?? "";
}

/** After a reload, what this tab's address had yet to take up. @returns {string | null} */
export function unsettled() {
  const [hash, text] = tryStorage(() => JSON.parse(sessionStorage.getItem("escarp.typed") ?? "")) ?? [];
  return hash === location.hash ? text : null;
}

/** The address now names another text. */
export function leave() {
  waiting = null;
  tryStorage(() => sessionStorage.removeItem("escarp.typed"));
}
