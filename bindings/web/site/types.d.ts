// The answers of `src/requests.rs`. Places are UTF-16 units of the text.

interface Stretch {
  from: number;
  to: number;
}

interface Fix {
  title: string;
  range: Stretch;
  text: string;
}

/** A mistake or a warning. */
interface Notice {
  severity: "error" | "warning";
  range: Stretch | null;
  message: string;
  help: string | null;
  fixes: Fix[];
}

interface Param {
  name: string;
  value: number;
  /** Of its formula. */
  range: Stretch;
  isCount: boolean;
}

interface Analysis {
  notices: Notice[];
  params: Param[];
  /** LaTeX, in paragraphs. */
  formulas: string[][];
}

interface Completions {
  from: number;
  options: { label: string; detail: string }[];
}

interface Hover {
  range: Stretch;
  parts: [sentence: string, code: string][];
}

interface Question {
  kind: "analyse" | "complete" | "hover" | "solve" | "csv" | "svg";
  text?: string;
  at?: number;
}

/** By file name. */
type Tables = Map<string, Uint8Array>;

/** Each file in `examples/` with its text, from `bundle.js`. */
declare const EXAMPLE_FILES: [path: string, text: string][];
