// Joins the parts of the page. The text is the only state: typing, sliders, fixes and links all just change it.
import { byId } from "../../../src/output/page/viewer.js";
import { addressed, keep, leave, linkTo, settle, unsettled } from "./address.js";
import { download } from "./dom.js";
import { Editor } from "./editor.js";
import { Engine } from "./engine.js";
import { Formulas } from "./formulas.js";
import { cards } from "./gallery.js";
import { Results } from "./results.js";
import { Sliders } from "./sliders.js";
import { LARGEST_FILE, TableShelf } from "./tables.js";

/** Typing is followed after a pause this long, and a slider at once. */
const PAUSE_MILLISECONDS = 150;
const TOAST_MILLISECONDS = 5000;

/** It has a worker of its own, so that a long solve does not hold up the editor's help. */
const analyst = new Engine();
const results = new Results();
const formulas = new Formulas(byId("formulas"));
const shelf = new TableShelf(byId("tables"), () => {
  shareTables();
  refresh();
});
const sliders = new Sliders(byId("sliders"), (range, text) => editor.replace(range, text));
const editor = new Editor(byId("editor"), byId("notices"), ask, (changes, isTyped) => {
  sliders.follow(changes);
  if (!isOpening) keep(editor.text);
  results.expect();
  clearTimeout(timers.refresh);
  if (isTyped) timers.refresh = window.setTimeout(refresh, PAUSE_MILLISECONDS);
  else if (!isOpening) refresh();
});

const timers = { refresh: 0, toast: 0 };
let isOpening = false;
let isAnalysing = false;
let isAnalysisDue = false;

/** @param {string} message */
function toast(message) {
  byId("toast").textContent = message;
  clearTimeout(timers.toast);
  timers.toast = window.setTimeout(() => (byId("toast").textContent = ""), TOAST_MILLISECONDS);
}

/** @param {Question} question */
function ask(question) {
  return analyst.ask(question).then(JSON.parse, ({ message }) => {
    toast(message);
    return null;
  });
}

function shareTables() {
  for (const engine of [analyst, results.engine]) engine.setTables(shelf.all);
}

function refresh() {
  results.solve(editor.text);
  analyse();
}

/** One text at a time, and what is found in one that has since changed is dropped. */
async function analyse() {
  isAnalysisDue = true;
  if (isAnalysing) return;
  for (isAnalysing = true; isAnalysisDue; ) {
    isAnalysisDue = false;
    const { text } = editor;
    /** @type {Analysis | null} */
    const analysis = await ask({ kind: "analyse", text });
    if (!analysis || text !== editor.text) continue;
    editor.show(analysis.notices);
    sliders.show(analysis.params);
    formulas.show(analysis.formulas);
  }
  isAnalysing = false;
}

/** @param {string} text */
function open(text) {
  sliders.show([]);
  results.startAfresh();
  isOpening = true;
  editor.open(text);
  isOpening = false;
  refresh();
}

/** A `.pde` file is opened, and any other is a table. @param {Iterable<File>} files */
async function take(files) {
  for (const file of Array.from(files)) {
    try {
      if (file.size > LARGEST_FILE) throw new Error(`it is larger than ${LARGEST_FILE >> 20} MB`);
      if (!/\.pde$/i.test(file.name)) {
        shelf.set(file.name, new Uint8Array(await file.arrayBuffer()));
        continue;
      }
      const text = await file.text();
      settle();
      history.pushState(null, "", location.href);
      open(text);
      keep(editor.text);
    } catch (reason) {
      toast(`Cannot read ${file.name}: ${/** @type {Error} */ (reason).message}`);
    }
  }
}

async function copyLink() {
  const link = linkTo(editor.text);
  if (!link) return toast("This problem is too long for a link.");
  const tables = shelf.isEmpty ? "" : " It does not carry your tables.";
  history.replaceState(null, "", link);
  try {
    await navigator.clipboard.writeText(link);
    toast(`The link is copied.${tables}`);
  } catch {
    toast(`The link is in the address bar.${tables}`);
  }
}

function listenForFiles() {
  const picker = byId("picker", HTMLInputElement);
  byId("add").onclick = () => picker.click();
  picker.onchange = () => take(picker.files ?? []).then(() => (picker.value = ""));
  // Before the editor, which would paste the file's contents.
  for (const type of /** @type {const} */ (["dragover", "drop"])) {
    const listener = (/** @type {DragEvent} */ event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      if (type === "drop") take(event.dataTransfer.files);
    };
    addEventListener(type, listener, { capture: true });
  }
}

function listenForDownloads() {
  for (const [kind, type] of /** @type {const} */ ([["csv", "text/csv"], ["svg", "image/svg+xml"]])) {
    byId(kind).onclick = () =>
      results.engine.ask({ kind }).then(
        (text) => download(`results.${kind}`, text, type),
        ({ message }) => toast(`Cannot download: ${message}`),
      );
  }
  byId("pde").onclick = () => download("problem.pde", editor.text, "text/plain");
}

function fillGallery() {
  const gallery = byId("gallery", HTMLDialogElement);
  byId("examples").append(...cards());
  byId("browse").onclick = () => {
    settle();
    gallery.showModal();
  };
  gallery.onclick = ({ target }) => {
    if (target === gallery || (target instanceof Element && target.closest("a, button"))) gallery.close();
  };
}

fillGallery();
listenForFiles();
listenForDownloads();
byId("link").onclick = copyLink;
addEventListener("hashchange", () => {
  leave();
  open(addressed());
});
shareTables();
const typed = unsettled();
open(typed ?? addressed());
if (typed !== null) keep(typed);
byId("status").textContent = "Loading the solver…";
