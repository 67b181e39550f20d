// node bundle.js MODULE.wasm FOLDER: writes the site. Every script, style and font that it uses is put in the folder.
import { copyFileSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";

import { build } from "esbuild";

const [wasm, folder] = process.argv.slice(2).map((path) => resolve(path));
const here = import.meta.dirname;
const read = (/** @type {string[]} */ ...path) => readFileSync(resolve(here, ...path), "utf8");

/** The faces of KaTeX that the formulas can use. */
const FONTS = /KaTeX_(Main-Regular|Math-Italic|AMS-Regular|Typewriter-Regular|Size\d-Regular)\.woff2$/;

const examples = readdirSync(join(here, "../../examples"))
  .filter((path) => /\.(pde|csv)$/.test(path))
  .sort()
  .map((path) => [path, read("../../examples", path).replaceAll("\r\n", "\n")]);

rmSync(join(folder, "fonts"), { recursive: true, force: true });
const { metafile } = await build({
  absWorkingDir: here,
  entryPoints: ["site/playground.js", "site/worker.js", "site/playground.css"],
  outdir: folder,
  bundle: true,
  minify: true,
  metafile: true,
  target: "es2022",
  define: { EXAMPLE_FILES: JSON.stringify(examples) },
  loader: { ".woff2": "file", ".woff": "empty", ".ttf": "empty" },
  assetNames: "fonts/[name]",
  plugins: [
    {
      name: "unused fonts",
      setup: (plugin) =>
        plugin.onLoad({ filter: /\.woff2$/ }, ({ path }) => (FONTS.test(path) ? null : { contents: "", loader: "empty" })),
    },
  ],
});

copyFileSync(wasm, join(folder, "escarp.wasm"));
const viewer = read("../../src/output/page/viewer.html");
writeFileSync(join(folder, "index.html"), read("site/index.html").replace("{{viewer}}", () => viewer));

const packages = new Set(Object.keys(metafile.inputs).flatMap((path) => path.match(/^node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []));
const licences = [
  ["escarp", read("../../LICENSE-MIT")],
  ["DejaVu fonts", read("../../LICENSE-DEJAVU")],
  ...Array.from(packages, (path) => [path.replace("node_modules/", ""), read(path, "LICENSE")]),
];
writeFileSync(join(folder, "licences.txt"), licences.map(([name, text]) => `== ${name} ==\n\n${text}`).join("\n\n"));
