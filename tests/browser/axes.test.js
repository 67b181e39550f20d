// What the axes show, judged by the pixels that are drawn.
import assert from "node:assert/strict";
import { test } from "node:test";

import { HEAT, assertNear, heights, hover, numberIn, spread, widthInView, withPage } from "./support.js";

const profile = (page) => heights(page.locator("#profiles canvas").first());

test("a blow-up has its shape in every frame", () =>
  withPage(
    "x in [0, 1]; t in [0, 1]; u_t = u_xx + u^2; u(x, 0) = 20*sin(pi*x); u(0, t) = u(1, t) = 0\nreport aside = u(0.3, t)",
    async (page) => {
      for (const frame of ["0", "50"]) {
        await page.locator("#slider").fill(frame);
        assert.ok(spread(await profile(page)) > 0.7);
      }
      assert.ok(spread(await heights(page.locator("#series canvas"))) > 0.4);
      await page.uncheck("#fit");
      assert.ok(spread(await profile(page)) < 0.02);
    },
    { status: 1 },
  ));

test("a decay shows on fixed axes, until they follow the frame", () =>
  withPage(HEAT, async (page) => {
    const last = spread(await profile(page));
    await page.check("#fit");
    assertNear(last / spread(await profile(page)), Math.exp(-1), 0.02);
  }));

test("an exponential is a straight line on a logarithmic axis", () =>
  withPage(
    `x in [0, 1]; t in [0, 1]; u_t = u_xx; u(x, 0) = 1; u(0, t) = u(1, t) = 1
     report tail = exp(-20*x); report fade = exp(-9*t)`,
    async (page) => {
      await page.check("#log");
      for (const canvas of ["#profiles canvas:last-child", "#series canvas"]) {
        const line = await heights(page.locator(canvas));
        assert.ok(line[0] - line.at(-1) > 0.5);
        assertNear(line[line.length >> 1], (line[0] + line.at(-1)) / 2, 0.03);
      }
    },
  ));

test("a conserved report is level, and a small true change is not", () =>
  withPage(
    `x in [0, 1] periodic; t in [0, 1]; u_t + (u^2/2)_x = 0.003*u_xx; u(x, 0) = 0.3 + sin(2*pi*x)
     report mass = integral(u); report drift = mass - 0.3; report slow = 300 + 1e-6*t; report tiny = 1e-20*integral(u^2)`,
    async (page) => {
      const spreads = [];
      for (const canvas of await page.locator("#series canvas").all()) spreads.push(spread(await heights(canvas)));
      assert.deepEqual(spreads.map((height) => height < 0.02), [true, true, false, false], `${spreads}`);
      assert.equal(await page.textContent("#values td:last-child"), "0.3");
    },
  ));

test("the zoom finds a jump, in the data or in a report", async () => {
  const ends = "x in [0, 1]; t in [0, 0.1]; u_t = u_xx; u_x(0, t) = u_x(1, t) = 0";
  for (const [more, name] of [
    ["u(x, 0) = if(x < 0.3, 1, 0)", "u"],
    ["u(x, 0) = x; report k = if(x < 0.3, 1, 0)", "k"],
  ]) {
    await withPage(`${ends}; ${more}`, async (page) => {
      await page.locator("#slider").fill("0");
      await page.click("#layer");
      const [left, right] = [await hover(page, 0.15), await hover(page, 0.9)];
      assert.ok(0.27 < left.x && left.x < 0.3 && 0.3 < right.x && right.x < 0.33, `${left.x} to ${right.x}`);
      assertNear(left[name], 1, 0.02);
      assertNear(right[name], 0, 0.02);
      assert.ok(spread(await heights(page.locator("#profiles canvas").last())) > 0.5);
      if (name === "k") assert.deepEqual([(await hover(page, 0.51)).k, (await hover(page, 0.54)).k], [1, 0]);
    });
  }
});

test("the zoom shows both halves of a layer on a ring's seam", () =>
  withPage(
    "x in [0, 1] periodic; t in [0, 0.5]; u_t + u*u_x = 1e-3*u_xx; u(x, 0) = -sin(2*pi*x)",
    async (page) => {
      await page.click("#layer");
      assert.equal(await numberIn(page, "#time"), 0.5);
      const [left, right] = [await hover(page, 0.2), await hover(page, 0.85)];
      assert.ok(left.x > 0.97 && left.u > 0.6 && right.x < 0.03 && right.u < -0.6, JSON.stringify([left, right]));
      await page.click("#reset");
      assertNear(await widthInView(page), 1, 1e-3);
    },
  ));
