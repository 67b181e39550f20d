// The text of the problem, with the library's mistakes, completions and hovers.
import { autocompletion, closeBrackets, closeBracketsKeymap } from "@codemirror/autocomplete";
import { defaultKeymap, history, historyKeymap, isolateHistory } from "@codemirror/commands";
import { bracketMatching } from "@codemirror/language";
import { setDiagnostics } from "@codemirror/lint";
import { Transaction } from "@codemirror/state";
import { EditorView, hoverTooltip, keymap, lineNumbers } from "@codemirror/view";

import { element, prose } from "./dom.js";
import { highlighting } from "./highlight.js";

/** A longer list of mistakes is cut short. All are still marked in the text. */
const MOST_LISTED = 20;

/** @typedef {(question: Question) => Promise<any>} Ask Gives null if there is no answer. */

/** @param {Ask} ask @returns {import("@codemirror/autocomplete").CompletionSource} */
const completions =
  (ask) =>
  async ({ state, pos, explicit }) => {
    /** @type {Completions | null} */
    const offer = await ask({ kind: "complete", text: state.doc.toString(), at: pos });
    const typed = offer && state.sliceDoc(offer.from, pos);
    // After a whole word, Enter should begin a new line.
    const isUnwanted = !explicit && (!typed || offer?.options.some(({ label }) => label === typed));
    return offer && !isUnwanted ? { ...offer, filter: false } : null;
  };

/** @param {Ask} ask */
const hovers = (ask) =>
  hoverTooltip(async ({ state }, at) => {
    /** @type {Hover | null} */
    const hover = await ask({ kind: "hover", text: state.doc.toString(), at });
    if (!hover) return null;
    const parts = hover.parts.flatMap(([sentence, code]) => [
      element("p", {}, ...prose(sentence)),
      element("pre", { hidden: !code }, code),
    ]);
    const dom = element("div", { className: "hover" }, ...parts);
    return { pos: hover.range.from, end: hover.range.to, create: () => ({ dom }) };
  });

/** @param {Notice} notice */
const wording = ({ message, help }) => [
  ...prose(message),
  element("span", { className: "help" }, ...prose(help ?? "")),
];

export class Editor {
  #view;
  #list;

  /**
   * @param {HTMLElement} parent @param {HTMLElement} list Where the mistakes and warnings are listed.
   * @param {Ask} ask
   * @param {(changes: import("@codemirror/state").ChangeDesc, isTyped: boolean) => void} onChange
   */
  constructor(parent, list, ask, onChange) {
    this.#list = list;
    // Tab is left to the browser, so that the keyboard can leave the editor.
    const extensions = [
      [lineNumbers(), history(), bracketMatching(), closeBrackets(), highlighting, EditorView.lineWrapping],
      autocompletion({ override: [completions(ask)], icons: false }),
      hovers(ask),
      keymap.of([...closeBracketsKeymap, ...defaultKeymap, ...historyKeymap]),
      EditorView.contentAttributes.of({ "aria-label": "The problem" }),
      EditorView.updateListener.of(({ docChanged, changes, transactions }) => {
        if (docChanged) onChange(changes, transactions.some((own) => own.annotation(Transaction.userEvent)));
      }),
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** Undo brings back what it replaces. @param {string} text */
  open(text) {
    const changes = { from: 0, to: this.#view.state.doc.length, insert: text };
    const annotations = [isolateHistory.of("full"), Transaction.addToHistory.of(changes.to > 0)];
    this.show([]);
    this.#view.dispatch({ changes, selection: { anchor: 0 }, annotations });
  }

  /** @param {Stretch} range @param {string} insert */
  replace(range, insert) {
    this.#view.dispatch({ changes: { ...range, insert } });
  }

  /** @param {Notice[]} notices Those of the text as it is now. */
  show(notices) {
    const { state } = this.#view;
    /** @param {Fix} fix */
    const apply = ({ range, text }) => {
      if (this.#view.state.doc.eq(state.doc)) this.replace(range, text);
      this.#view.focus();
    };
    /** @param {Notice} notice @returns {import("@codemirror/lint").Diagnostic[]} */
    const mark = (notice) => {
      const { range, severity, message } = notice;
      const actions = notice.fixes.map((fix) => ({ name: fix.title.replaceAll("`", ""), apply: () => apply(fix) }));
      const renderMessage = () => element("span", {}, ...wording(notice));
      return range ? [{ ...range, severity, message, renderMessage, actions }] : [];
    };
    /** @param {Notice} notice */
    const item = (notice) => {
      const { range, severity, fixes } = notice;
      const line = range && `Line ${state.doc.lineAt(range.from).number}`;
      const place = range ? [element("button", { className: "place", onclick: () => this.#select(range) }, `${line}`)] : [];
      const buttons = fixes.map((fix) => element("button", { className: "fix", onclick: () => apply(fix) }, ...prose(fix.title)));
      return element("li", { className: severity }, ...place, ...wording(notice), ...buttons);
    };
    this.#view.dispatch(setDiagnostics(state, notices.flatMap(mark)));
    this.#list.replaceChildren(...notices.slice(0, MOST_LISTED).map(item));
  }

  /** @param {Stretch} range */
  #select({ from, to }) {
    const [anchor, head] = [from, to].map((at) => Math.min(at, this.#view.state.doc.length));
    this.#view.dispatch({ selection: { anchor, head }, scrollIntoView: true });
    this.#view.focus();
  }
}
