// Colours by the shape of a statement. No word is reserved, so no list of keywords or functions is needed.
import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { tags } from "@lezer/highlight";

const WORD = /^[\p{L}_][\p{L}\p{N}\p{Mn}_]*/u;
const JOINTS = ["in", "for", "at", "each", "near", "periodic", "and", "or", "not", "when", "every"];

const language = StreamLanguage.define({
  languageData: { commentTokens: { line: "#" }, closeBrackets: { brackets: ["(", "[", '"'] } },
  tokenTable: { call: tags.function(tags.variableName) },
  token(stream) {
    if (stream.eatSpace()) return null;
    if (stream.match(/^#.*/)) return "comment";
    if (stream.match(/^"[^"]*"?/)) return "string";
    if (stream.match(/^(\d+\.?\d*|\.\d+)(e[-+]?\d+)?/i)) return "number";
    if (!stream.match(WORD)) {
      stream.next();
      return null;
    }
    const isFirst = /(^|;)\s*$/.test(stream.string.slice(Math.max(stream.start - 80, 0), stream.start));
    const opensStatement = isFirst && stream.match(/^\s+(?!(in|for|and|or)\b)[\p{L}\d_]/u, false);
    if (opensStatement || (!isFirst && JOINTS.includes(stream.current()))) return "keyword";
    return stream.peek() === "(" ? "call" : null;
  },
});

const style = HighlightStyle.define([
  { tag: tags.comment, color: "var(--faint)" },
  { tag: tags.keyword, color: "var(--keyword)" },
  { tag: [tags.number, tags.string], color: "var(--literal)" },
  { tag: tags.function(tags.variableName), color: "var(--curve)" },
]);

export const highlighting = [language, syntaxHighlighting(style)];
