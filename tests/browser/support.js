// Opens the pages that `escarp run --out page.html` writes, in headless Chromium.
// ESCARP names the command; CHROMIUM names the browser, if it is not `chromium` on the PATH.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

export const escarp = resolve(process.env.ESCARP ?? "target/debug/escarp");
const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
const folder = mkdtempSync(join(tmpdir(), "escarp-page-"));
export const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath("chromium").find(existsSync),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

export const DESKTOP = { viewport: { width: 1200, height: 900 } };
export const PHONE = { viewport: { width: 375, height: 667 }, hasTouch: true, isMobile: true };

/** Solves a problem, and returns what the command printed. */
export function run(problem, options, status = 0) {
  const source = join(folder, "a&b.pde");
  writeFileSync(source, problem);
  const outcome = spawnSync(escarp, ["run", source, ...options], { encoding: "utf8" });
  assert.equal(outcome.status, status, outcome.stderr);
  return outcome.stdout;
}

/** Solves a problem, opens its page, and checks after `drive` that nothing went wrong or was fetched. */
export async function withPage(problem, drive, { status = 0, options = [], device = DESKTOP } = {}) {
  const target = join(folder, "page.html");
  run(problem, [...options, "--out", target], status);

  const page = await browser.newPage(device);
  const [url, faults] = [pathToFileURL(target).href, []];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() === url || faults.push(`fetched ${request.url()}`));
  await page.goto(url);
  await drive(page);
  await page.close();
  assert.deepEqual(faults, []);
}

export const numberIn = async (page, selector) => Number((await page.textContent(selector)).split("=").at(-1));

/** The place and the values that the page shows. */
export async function readout(page) {
  const pairs = (await page.textContent("#readout")).matchAll(/(\S+) = (\S+)/g);
  return Object.fromEntries(Array.from(pairs, ([, name, value]) => [name, Number(value)]));
}

/** The same with the pointer this far across the first plot. */
export async function hover(page, share) {
  const box = await page.locator("#profiles canvas").first().boundingBox();
  await page.mouse.move(box.x + share * box.width, box.y + box.height / 2);
  return readout(page);
}

/** For each column of a canvas that its curve crosses, the curve's height as a share of the canvas's. */
export function heights(canvas) {
  return canvas.evaluate((canvas) => {
    const { width, height } = canvas;
    // Chromium warns if the page's own canvas is read often.
    const copy = new OffscreenCanvas(width, height).getContext("2d");
    copy.drawImage(canvas, 0, 0);
    const { data } = copy.getImageData(0, 0, width, height);
    const isCurve = (at) => data[at] < 40 && data[at + 2] > 160 && data[at + 3] > 200;
    const rows = Array.from({ length: height }, (_, row) => row);
    const tops = Array.from({ length: width }, (_, x) => rows.find((row) => isCurve(4 * (row * width + x))));
    return tops.filter((row) => row !== undefined).map((row) => 1 - row / height);
  });
}

export const spread = (values) => Math.max(...values) - Math.min(...values);

export async function widthInView(page) {
  const [left, right] = [await hover(page, 0.01), await hover(page, 0.999)];
  return right.x - left.x;
}

export function assertNear(value, expected, tolerance) {
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not within ${tolerance} of ${expected}`);
}

export const HEAT = `x in [0, pi]; t in [0, 1]
u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
report heat = integral(u)
report slope = u_x
`;
