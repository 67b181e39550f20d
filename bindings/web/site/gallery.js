// The files of `examples/`, and the cards that open them.
import { element } from "./dom.js";

const problems = EXAMPLE_FILES.filter(([path]) => path.endsWith(".pde"));

/** Each text, by the name that `escarp examples` gives it. */
export const EXAMPLES = new Map(problems.map(([path, text]) => [path.replace(/\.pde$/, ""), text]));

/** @type {Tables} */
export const EXAMPLE_TABLES = new Map(
  EXAMPLE_FILES.filter(([path]) => path.endsWith(".csv")).map(([path, text]) => [path, new TextEncoder().encode(text)]),
);

export function cards() {
  return Array.from(EXAMPLES, ([name, text]) =>
    element("a", { href: `#example=${name}` }, element("strong", {}, name), text.match(/^#\s*(.*)/)?.[1] ?? ""),
  );
}
