// Solves one text at a time, and of those that wait only the newest.
import { Engine } from "./engine.js";

/** A run this young may finish although its text has changed, so that the picture keeps up with a slider. */
const PATIENCE_MILLISECONDS = 300;
/** A run that has not heeded Stop by now is ended without its results. */
const GRACE_MILLISECONDS = 1500;

const SUPERSEDED = new Error("the text has changed");

/**
 * @typedef {object} Listener
 * @property {(progress: import("./engine.js").Progress) => void} onProgress
 * @property {(run: RunData | null, isNewest: boolean) => void} onRun Null for a text with mistakes.
 * @property {(reason: Error) => void} onFailure
 */

export class Solver {
  engine = new Engine();
  /** @type {{ text: string, listener: Listener } | null} */
  #next = null;
  /** @type {{ since: number, permit: string, timers: number[] } | null} */
  #running = null;

  /** @param {string} text @param {Listener} listener */
  solve(text, listener) {
    this.#next = { text, listener };
    if (!this.#running) this.#work();
    else this.#abandonIn(this.#running.since + PATIENCE_MILLISECONDS - performance.now(), SUPERSEDED);
  }

  /** The run ends with what it has computed. */
  stop() {
    if (!this.#running) return;
    URL.revokeObjectURL(this.#running.permit);
    this.#abandonIn(GRACE_MILLISECONDS, new Error("stopped"));
  }

  /** @param {number} milliseconds @param {Error} reason */
  #abandonIn(milliseconds, reason) {
    this.#running?.timers.push(window.setTimeout(() => this.engine.abandon(reason), milliseconds));
  }

  async #work() {
    while (this.#next) {
      const { text, listener } = this.#next;
      const running = { since: performance.now(), permit: URL.createObjectURL(new Blob()), timers: [] };
      [this.#next, this.#running] = [null, running];
      try {
        const options = { permit: running.permit, onProgress: listener.onProgress };
        listener.onRun(JSON.parse(await this.engine.ask({ kind: "solve", text }, options)), this.#next === null);
      } catch (reason) {
        if (this.#next === null) listener.onFailure(/** @type {Error} */ (reason));
      }
      running.timers.forEach(clearTimeout);
      URL.revokeObjectURL(running.permit);
    }
    this.#running = null;
  }
}
