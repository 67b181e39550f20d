// Run from the repository's root, so that it covers the viewer's and the playground's scripts too.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { files: ["src/output/page/*.js"], languageOptions: { globals: globals.browser } },
  { files: ["bindings/web/site/*.js"], languageOptions: { globals: { ...globals.browser, EXAMPLE_FILES: "readonly" } } },
  { files: ["bindings/web/*.js"], languageOptions: { globals: globals.node } },
  { files: ["docs/editors/vscode/*.js"], languageOptions: { sourceType: "commonjs" } },
  { files: ["tests/browser/**/*.js"], languageOptions: { globals: { ...globals.node, ...globals.browser } } },
];
