// Drives the pages that `escarp run --out page.html` writes, in headless Chromium.
// ESCARP names the command; CHROMIUM names the browser, if it is not `chromium` on the PATH.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { after, test } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

const escarp = resolve(process.env.ESCARP ?? "target/debug/escarp");
const onPath = (name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name));
const folder = mkdtempSync(join(tmpdir(), "escarp-page-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? onPath("chromium").find(existsSync),
  args: ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
});
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Solves a problem, opens its page, and checks after `drive` that nothing went wrong or was fetched. */
async function withPage(problem, drive, status = 0) {
  const [source, target] = ["a&b.pde", "page.html"].map((name) => join(folder, name));
  writeFileSync(source, problem);
  const run = spawnSync(escarp, ["run", source, "--out", target], { encoding: "utf8" });
  assert.equal(run.status, status, run.stderr);

  const page = await browser.newPage({ viewport: { width: 1200, height: 900 } });
  const [url, faults] = [pathToFileURL(target).href, []];
  page.on("console", (message) => faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("request", (request) => request.url() === url || faults.push(`fetched ${request.url()}`));
  await page.goto(url);
  await drive(page);
  await page.close();
  assert.deepEqual(faults, []);
}

const numberIn = async (page, selector) => Number((await page.textContent(selector)).split("=").at(-1));

/** The place and the values that the page shows with the pointer this far across the first plot. */
async function hover(page, share) {
  const box = await page.locator("#profiles canvas").first().boundingBox();
  await page.mouse.move(box.x + share * box.width, box.y + box.height / 2);
  const pairs = (await page.textContent("#readout")).matchAll(/(\S+) = (\S+)/g);
  return Object.fromEntries(Array.from(pairs, ([, name, value]) => [name, Number(value)]));
}

async function widthInView(page) {
  const [left, right] = [await hover(page, 0.01), await hover(page, 0.999)];
  return right.x - left.x;
}

function assertNear(value, expected, tolerance) {
  assert.ok(Math.abs(value - expected) <= tolerance, `${value} is not within ${tolerance} of ${expected}`);
}

const HEAT = `x in [0, pi]; t in [0, 1]
u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
report heat = integral(u)
report slope = u_x
`;

test("the slider and the pointer show the solution and its reports", () =>
  withPage(HEAT, async (page) => {
    await page.locator("#slider").fill("60");
    const t = await numberIn(page, "#time");
    assert.ok(t > 0 && t < 1);
    const { x, u, slope } = await hover(page, 0.3);
    assertNear(u, Math.exp(-t) * Math.sin(x), 3e-4);
    assertNear(slope, Math.exp(-t) * Math.cos(x), 2e-3);
    assertNear(await numberIn(page, "#values td:last-child"), 2 * Math.exp(-t), 1e-4);
  }));

test("play runs from the start until it is paused, and a click on the mesh seeks", () =>
  withPage(HEAT, async (page) => {
    await page.click("#play");
    await page.waitForFunction(() => document.getElementById("slider").valueAsNumber > 2);
    await page.locator("#slider").fill("1");
    assert.equal(await page.textContent("#play"), "Play");
    await page.click("#mesh");
    assertNear(await numberIn(page, "#time"), 0.5, 0.1);
  }));

test("a drag and the wheel zoom in, and a double click shows all", () =>
  withPage(HEAT, async (page) => {
    const { x: from } = await hover(page, 0.4);
    await page.mouse.down();
    const { x: to } = await hover(page, 0.6);
    await page.mouse.up();
    assertNear(await widthInView(page), to - from, 1e-3);
    await page.keyboard.down("Control");
    await page.mouse.wheel(0, -100);
    await page.keyboard.up("Control");
    await page.evaluate(() => new Promise(requestAnimationFrame));
    assertNear(await widthInView(page), (to - from) / 2, 1e-3);
    await page.dblclick("#profiles canvas");
    assertNear(await widthInView(page), Math.PI, 1e-3);
  }));

test("a moving layer of width 1e-5 has its exact shape under the zoom", () =>
  withPage(
    `let w = 0.5 - 0.5*tanh((x - 0.25 - 0.5*t)/1e-5)
     x in [0, 1]; t in [0, 1]
     u_t + u*u_x = 2.5e-6*u_xx; u(x, 0) = w; u(0, t) = 1; u(1, t) = 0`,
    async (page) => {
      await page.check("#follow");
      await page.locator("#slider").fill("100");
      assert.ok((await widthInView(page)) < 2e-4);
      // The solver may shift a front by its tolerance, so the shape is judged from a point on it.
      const middle = await hover(page, 0.54);
      const centre = middle.x - 1e-5 * Math.atanh(1 - 2 * middle.u);
      assertNear(centre, 0.25 + 0.5 * (await numberIn(page, "#time")), 3e-5);
      for (const share of [0.4, 0.47, 0.6, 0.66]) {
        const { x, u } = await hover(page, share);
        assertNear(u, 0.5 - 0.5 * Math.tanh((x - centre) / 1e-5), 3e-3);
      }
    },
  ));

test("the file's text stays text", () => {
  const problem = `# </script><img src=x onerror="console.log(1)"> <!-- {{script}} &amp;\n${HEAT}`;
  return withPage(problem, async (page) => {
    assert.equal(await page.textContent("#problem"), problem);
    assert.equal(await page.title(), "a&b.pde");
    assert.equal(await page.locator("img").count(), 0);
  });
});

test("a steady problem has no controls for time", () =>
  withPage("x in [0, 1]; u_xx = 2; u(0) = 0; u(1) = 1", async (page) => {
    assert.ok(await page.isHidden("#slider"));
    const { x, u } = await hover(page, 0.7);
    assertNear(u, x * x, 2e-4);
  }));

test("a place that a moving end has not reached has no value", () =>
  withPage("x in [0, 1 + t]; t in [0, 1]; u_t = u_xx; u(x, 0) = x; u(0, t) = 0; u_x(1 + t, t) = 1", async (page) => {
    const { x, u } = await hover(page, 0.9);
    assertNear(u, x, 1e-3);
    await page.locator("#slider").fill("0");
    assert.ok(Number.isNaN((await hover(page, 0.91)).u));
  }));

test("a failed run shows why, and what it computed", () =>
  withPage(
    "x in [0, 1]; t in [0, 2]; u_t = u_xx + u^2; u(x, 0) = 1; u_x(0, t) = u_x(1, t) = 0",
    async (page) => {
      assert.match(await page.textContent("#notes"), /failed/);
      assertNear(await numberIn(page, "#time"), 1, 0.01);
    },
    1,
  ));
