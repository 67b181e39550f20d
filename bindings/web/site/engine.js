// A worker that answers questions. After a crash, the next question starts a new one.

/** @typedef {{ fraction: number, time: number }} Progress */
/** @typedef {{ permit?: string, onProgress?: (progress: Progress) => void }} Options */
/** @typedef {Options & { resolve: (answer: string) => void, reject: (reason: Error) => void }} Waiting */

/** The module is compiled once, for all workers. A server need not know its media type. */
const compiled = fetch("escarp.wasm").then(async (response) => {
  if (!response.ok) throw new Error(`the solver could not be loaded (${response.status})`);
  return WebAssembly.compile(await response.arrayBuffer());
});

export class Engine {
  /** @type {Worker | null} */
  #worker = null;
  /** @type {Map<number, Waiting>} */
  #waiting = new Map();
  #lastId = 0;
  /** @type {Tables} */
  #tables = new Map();

  /** @param {Tables} tables */
  setTables(tables) {
    this.#tables = tables;
    this.#worker?.postMessage({ tables });
  }

  /** @param {Question} question @param {Options} options @returns {Promise<string>} */
  async ask(question, options = {}) {
    const module = await compiled;
    const worker = (this.#worker ??= this.#start(module));
    const id = ++this.#lastId;
    worker.postMessage({ id, question: { ...question, text: question.text?.toWellFormed() }, permit: options.permit });
    return new Promise((resolve, reject) => this.#waiting.set(id, { ...options, resolve, reject }));
  }

  /** Ends the worker, and refuses all that it had yet to answer. @param {Error} reason */
  abandon(reason) {
    this.#worker?.terminate();
    this.#worker = null;
    for (const { reject } of this.#waiting.values()) reject(reason);
    this.#waiting.clear();
  }

  /** @param {WebAssembly.Module} module */
  #start(module) {
    const worker = new Worker("worker.js");
    const crash = (/** @type {string} */ why) => {
      if (worker === this.#worker) this.abandon(new Error(`the solver crashed: ${why}`));
    };
    worker.addEventListener("error", (event) => {
      event.preventDefault();
      crash(event.message ?? "it could not be started");
    });
    worker.addEventListener("message", ({ data }) => {
      if (data.crash) return crash(data.crash);
      const waiting = this.#waiting.get(data.id);
      if (data.progress) return waiting?.onProgress?.(data.progress);
      this.#waiting.delete(data.id);
      if (data.isRefusal) waiting?.reject(new Error(data.answer));
      else waiting?.resolve(data.answer);
    });
    worker.postMessage({ module, tables: this.#tables });
    return worker;
  }
}
