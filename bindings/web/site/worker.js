// Runs the WebAssembly module off the page's thread. `src/host.rs` declares what it imports.

/** A run tells its progress, and asks whether to stop, this often. */
const REPORT_MILLISECONDS = 100;

/** @type {{ memory: WebAssembly.Memory, serve: (length: number) => void }} */
let library;
/** @type {Tables} */
let tables = new Map();
/** The bytes that the module is about to copy. @type {Uint8Array} */
let held = new Uint8Array();
let job = { id: 0, permit: "", reported: 0, answer: "", isRefusal: false };

/** @param {number} at @param {number} length */
const bytesAt = (at, length) => new Uint8Array(library.memory.buffer, at >>> 0, length >>> 0);
/** @param {number} at @param {number} length */
const textAt = (at, length) => new TextDecoder().decode(bytesAt(at, length));

/**
 * A busy worker gets no messages, and shared memory needs headers that a plain file server does not send. So the page
 * stops a run by revoking a `blob:` address, which can be tried without waiting.
 */
function isPermitted() {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", job.permit, false);
    request.send();
    return true;
  } catch {
    return false;
  }
}

const host = {
  /** @param {number} to @param {number} length */
  copy: (to, length) => bytesAt(to, length).set(held.subarray(0, length)),
  /** A browser tells no folders, so only the file's own name counts. @param {number} at @param {number} length */
  hold_table(at, length) {
    const table = tables.get(textAt(at, length).replace(/^.*[/\\]/, ""));
    held = table ?? held;
    return table?.length ?? -1;
  },
  /** @param {number} at @param {number} length @param {number} isRefusal */
  answer: (at, length, isRefusal) => void Object.assign(job, { answer: textAt(at, length), isRefusal: isRefusal !== 0 }),
  /** @param {number} fraction @param {number} time */
  progress(fraction, time) {
    if (performance.now() - job.reported < REPORT_MILLISECONDS) return 1;
    job.reported = performance.now();
    postMessage({ id: job.id, progress: { fraction, time } });
    return Number(isPermitted());
  },
};

addEventListener("message", ({ data }) => {
  if (data.module) library = /** @type {typeof library} */ (new WebAssembly.Instance(data.module, { host }).exports);
  if (data.tables) tables = data.tables;
  if (!data.question) return;
  job = { id: data.id, permit: data.permit, reported: performance.now(), answer: "", isRefusal: false };
  held = new TextEncoder().encode(JSON.stringify(data.question));
  try {
    library.serve(held.length);
    postMessage({ id: job.id, answer: job.answer, isRefusal: job.isRefusal });
  } catch (error) {
    // A panic leaves its message as the answer.
    postMessage({ crash: job.answer || String(error) });
  }
});

export {};
