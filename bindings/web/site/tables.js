// The files that `table(...)` can read: the examples' own, and those that the user gave. None leaves the browser.
import { tryStorage } from "./address.js";
import { element } from "./dom.js";
import { EXAMPLE_TABLES } from "./gallery.js";

/** The library reads no larger table. */
export const LARGEST_FILE = 32 << 20;
/** Tables of this many bytes in all outlast a reload. More would crowd the text out of the storage. */
const MOST_KEPT = 1 << 20;

export class TableShelf {
  /** @type {Tables} */
  #given = new Map();
  #list;
  #onChange;

  /** @param {HTMLElement} list @param {() => void} onChange */
  constructor(list, onChange) {
    this.#list = list;
    this.#onChange = onChange;
    /** @type {[string, string][]} */
    const kept = tryStorage(() => JSON.parse(sessionStorage.getItem("escarp.tables") ?? "")) ?? [];
    for (const [name, bytes] of kept) this.#given.set(name, Uint8Array.from(bytes, (byte) => byte.charCodeAt(0)));
    this.#show();
  }

  get all() {
    return new Map([...EXAMPLE_TABLES, ...this.#given]);
  }

  get isEmpty() {
    return this.#given.size === 0;
  }

  /** @param {string} name @param {Uint8Array | null} bytes Null removes it. */
  set(name, bytes) {
    if (bytes) this.#given.set(name, bytes);
    else this.#given.delete(name);
    let room = MOST_KEPT;
    const small = Array.from(this.#given).filter(([, own]) => own.length <= room && (room -= own.length) >= 0);
    const kept = small.map(([own, content]) => [own, Array.from(content, (byte) => String.fromCharCode(byte)).join("")]);
    tryStorage(() => sessionStorage.setItem("escarp.tables", JSON.stringify(kept)));
    this.#show();
    this.#onChange();
  }

  #show() {
    const item = (/** @type {string} */ name) =>
      element("li", {}, name, element("button", { ariaLabel: `Remove ${name}`, onclick: () => this.set(name, null) }, "×"));
    this.#list.replaceChildren(...Array.from(this.#given.keys(), item));
  }
}
