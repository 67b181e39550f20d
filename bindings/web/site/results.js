// The viewer, and what is said above it while its picture is not that of the text.
import { format } from "../../../src/output/page/scale.js";
import { Viewer, byId } from "../../../src/output/page/viewer.js";
import { prose } from "./dom.js";
import { Solver } from "./solver.js";

/** @typedef {"solving" | "current" | "stale"} State */

export class Results {
  #solver = new Solver();
  /** @type {Viewer | null} */
  #viewer = null;
  /** Counts the problems that were opened. A new one's picture starts from the whole domain and the last time. */
  #opened = 0;
  #shown = -1;
  /** Whether the text has changed since it was last sent to be solved. */
  #isBehind = false;

  constructor() {
    byId("stop").onclick = () => this.#solver.stop();
  }

  /** It holds the run that is shown. */
  get engine() {
    return this.#solver.engine;
  }

  startAfresh() {
    this.#opened++;
  }

  /** The text has changed, and will be solved when the typing pauses. */
  expect() {
    this.#isBehind = true;
    this.#say("solving", "");
  }

  /** @param {string} text */
  solve(text) {
    const opened = this.#opened;
    this.#isBehind = false;
    this.#say("solving", "");
    this.#solver.solve(text, {
      onProgress: ({ fraction, time }) => {
        byId("running").hidden = false;
        byId("progress", HTMLProgressElement).value = fraction;
        byId("reached").textContent = time === 0 ? "" : `t = ${format(time, 1e-3 * Math.abs(time))}`;
      },
      onRun: (run, isNewest) => {
        if (run) {
          byId("viewer").hidden = false;
          if (this.#viewer) this.#viewer.show(run, opened !== this.#shown);
          else this.#viewer = new Viewer(run);
          this.#shown = opened;
        } else if (opened !== this.#shown) {
          byId("viewer").hidden = true;
        }
        if (isNewest) this.#end(run ? "current" : "stale", run ? "" : "Not solved, since the text has mistakes.");
      },
      onFailure: ({ message }) => this.#end("stale", `Not solved: ${message}`),
    });
  }

  /** @param {State} state @param {string} message */
  #end(state, message) {
    byId("running").hidden = true;
    if (!this.#isBehind) this.#say(state, message);
  }

  /** @param {State} state @param {string} message */
  #say(state, message) {
    byId("results").dataset.state = state;
    byId("status").replaceChildren(...prose(message));
    for (const id of ["csv", "svg"]) byId(id, HTMLButtonElement).disabled = state !== "current";
  }
}
