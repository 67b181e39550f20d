// The equations, typeset. The LaTeX comes from the library's tree, and KaTeX is not trusted with links or HTML.
import katex from "katex";

import { element } from "./dom.js";

const MOST_FORMULAS = 100;

/** @param {string} latex */
function typeset(latex) {
  const formula = element("span", { className: "formula" });
  katex.render(`\\displaystyle ${latex}`, formula, { throwOnError: false, strict: false, trust: false });
  return formula;
}

export class Formulas {
  #parent;
  #shown = "";

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.#parent = parent;
  }

  /** @param {string[][]} paragraphs */
  show(paragraphs) {
    if (this.#shown === JSON.stringify(paragraphs)) return;
    this.#shown = JSON.stringify(paragraphs);
    let room = MOST_FORMULAS;
    const kept = paragraphs.map((formulas) => formulas.filter(() => room-- > 0)).filter((formulas) => formulas.length);
    this.#parent.replaceChildren(...kept.map((formulas) => element("p", {}, ...formulas.map(typeset))));
  }
}
