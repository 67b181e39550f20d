// The page without a mouse: on a phone, and by keyboard.
import assert from "node:assert/strict";
import { test } from "node:test";

import { HEAT, PHONE, assertNear, numberIn, readout, withPage } from "./support.js";

const NAMES = ["u", "slope", "twice", "square", "shifted", "negative"];
const MANY = `${HEAT}report twice = 2*u; report square = u^2; report shifted = u + x; report negative = -u`;

/** A finger that goes down at a point, and moves by `[right, down]` before it is lifted. */
async function swipe(page, [x, y], [right, down]) {
  const session = await page.context().newCDPSession(page);
  const touch = (type, ...touchPoints) => session.send("Input.dispatchTouchEvent", { type, touchPoints });
  await touch("touchStart", { x, y });
  for (let step = 1; step <= 10; step++) {
    await touch("touchMove", { x: x + (right * step) / 10, y: y + (down * step) / 10 });
  }
  await touch("touchEnd");
}

async function middleOf(page, selector) {
  await page.locator(selector).first().evaluate((element) => element.scrollIntoView({ block: "center" }));
  const box = await page.locator(selector).first().boundingBox();
  return [box.x + box.width / 2, box.y + box.height / 2];
}

test("a tap reads every field, and all of them can be seen", () =>
  withPage(
    MANY,
    async (page) => {
      await page.touchscreen.tap(...(await middleOf(page, "#profiles canvas")));
      const values = await readout(page);
      assert.deepEqual(Object.keys(values), ["x", ...NAMES]);
      assertNear(values.negative, -Math.sin(values.x) / Math.E, 1e-5);
      const frame = await page.locator("#readout").boundingBox();
      for (const cell of await page.locator("#readout span").all()) {
        const { x, y, width, height } = await cell.boundingBox();
        assert.ok(y >= 0 && x + width <= PHONE.viewport.width && y + height <= frame.y + frame.height + 1);
      }
    },
    { device: PHONE },
  ));

test("the keyboard reads the values from end to end, and zooms", () =>
  withPage(MANY, async (page) => {
    await page.focus("#log");
    const after = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
      return readout(page);
    };
    assertNear((await after("Tab", "End")).slope, -1 / Math.E, 1e-3);
    const { x, shifted } = await after("Home", "Shift+ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft");
    assertNear(x, 0.11 * Math.PI, 1e-3);
    assertNear(shifted, x + Math.sin(x) / Math.E, 1e-3);
    assertNear((await after("+", "End")).x, (x + Math.PI) / 2, 1e-3);
    assertNear((await after("Escape", "End")).x, Math.PI, 1e-3);
  }));

test("on a thin front, the value is that at the very place shown", () =>
  withPage(
    "x in [0, 1]; 1e-8*u_xx = u; u(0) = 1; u(1) = 0; method auto(tol = 1e-7); report place = x",
    async (page) => {
      const box = await page.locator("#profiles canvas").first().boundingBox();
      for (const pixels of [72.13, 72.21, 400.3]) {
        await page.mouse.move(box.x + pixels, box.y + 50);
        const { x, u, place } = await readout(page);
        assert.ok(x > 0);
        assertNear(place, x, 1e-9);
        assertNear(u, Math.exp(-1e4 * x), 1e-5);
      }
    },
  ));

test("scrolling on a phone leaves the time alone, and a drag or a tap sets it", () =>
  withPage(
    HEAT,
    async (page) => {
      for (const selector of ["#mesh", "#series canvas", "#profiles canvas", "#slider"]) {
        const point = await middleOf(page, selector);
        const before = await page.evaluate(() => scrollY);
        await swipe(page, point, [3, before > 0 ? 120 : -120]);
        await page.waitForFunction((before) => scrollY !== before, before);
        assert.equal(await numberIn(page, "#time"), 1, selector);
        assert.ok(await page.isDisabled("#reset"));
      }
      await page.reload();
      await swipe(page, await middleOf(page, "#slider"), [-30, 2]);
      assertNear(await numberIn(page, "#time"), 0.3, 0.15);
      await page.locator("#mesh").tap();
      assertNear(await numberIn(page, "#time"), 0.5, 0.1);
    },
    { device: PHONE },
  ));
