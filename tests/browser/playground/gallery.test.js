// The site as it is shipped: its size, and each example against the command.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { gzipSync } from "node:zlib";

import { escarp } from "../support.js";
import { downloaded, settled, site, withSite } from "./site.js";

/** The default, to which every example is held, whatever its own `tol`. */
const TOL = 1e-5;
const PLACES = 25;

function parse(csv) {
  const [header, ...lines] = csv.trimEnd().split("\n");
  const rows = lines.map((line) => line.split(",").map((cell) => (cell === "" ? NaN : Number(cell))));
  return { names: header.split(","), rows };
}

const command = (name, ...options) =>
  execFileSync(escarp, ["run", `examples/${name}.pde`, ...options], { encoding: "utf8", stdio: "pipe", maxBuffer: 1e9 });

/** The greatest difference at the last time, as a fraction of what `tol` is relative to. */
function difference(name, csv) {
  const { names, rows } = parse(csv);
  const space = names[0] === "t" ? 1 : 0;
  const last = rows.filter((row) => space === 0 || row[0] === rows.at(-1)[0]);
  // A moving end is itself uncertain, so the ends are left out.
  const inner = last.slice(1, -1).filter((_, k) => k % Math.ceil(last.length / PLACES) === 0);
  const wanted = parse(command(name, `--points=${inner.map((row) => row[space]).join()}`, "--out", "-"));
  assert.deepEqual(names, wanted.names);
  const differences = names.flatMap((_, column) => {
    const size = rows.reduce((most, row) => Math.max(most, Math.abs(row[column]) || 0), Number.MIN_VALUE);
    return wanted.rows.slice(-inner.length).map((row, k) => {
      const [ours, theirs] = [inner[k][column], row[column]];
      return Object.is(ours, theirs) ? 0 : Math.abs(ours - theirs) / size;
    });
  });
  assert.ok(inner.length > 0);
  return Math.max(...differences);
}

test("the site is under 2.5 MB zipped", (t) => {
  const files = readdirSync(site, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  const bytes = files.reduce((sum, file) => sum + gzipSync(readFileSync(join(file.parentPath, file.name))).length, 0);
  t.diagnostic(`${bytes} bytes`);
  assert.ok(bytes < 2.5e6, `${bytes} bytes`);
});

test("every example is in the gallery, is typeset, and agrees with the command", (t) =>
  withSite("", async (page) => {
    const files = readdirSync("examples").filter((path) => path.endsWith(".pde"));
    assert.equal(await page.locator("#gallery a").count(), files.length);
    for (const name of files.map((path) => path.replace(/\.pde$/, ""))) {
      await t.test(name, async () => {
        await page.click("#browse");
        await page.click(`#gallery a[href="#example=${name}"]`);
        const title = readFileSync(`examples/${name}.pde`, "utf8").split("\n")[0];
        await page.waitForFunction((title) => document.querySelector(".cm-line").textContent === title, title);
        await settled(page);
        assert.ok((await page.locator("#formulas .katex").count()) > 1);
        assert.equal(await page.locator(".katex-error, #notices .error").count(), 0);
        const apart = difference(name, await downloaded(page, "#csv"));
        assert.ok(apart <= TOL, `${apart}`);
      });
    }
  }));
