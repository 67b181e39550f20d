// Run from the repository's root: times the sliders, and takes the README's screenshot. It is no part of the checks.
import { test } from "node:test";

import { settled, withSite } from "./site.js";

const DEVICE = { viewport: { width: 1440, height: 960 } };

/** In the page: the milliseconds from each move of the slider until its run is drawn. */
async function sweep() {
  const [slider, results] = ["#sliders input", "#results"].map((selector) => document.querySelector(selector));
  const times = [];
  for (let position = 0; position <= Number(slider.max); position++) {
    await new Promise((resolve) => setTimeout(resolve, 30));
    const start = performance.now();
    slider.value = position;
    slider.dispatchEvent(new Event("input"));
    await new Promise((resolve) => {
      const observer = new MutationObserver(() => results.dataset.state === "current" && resolve(observer.disconnect()));
      observer.observe(results, { attributes: true });
    });
    // A timer that is set in a frame's callback runs once that frame has been rendered.
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b);
}

test("the picture follows the slider of the Burgers example", (t) =>
  withSite(
    "#example=burgers",
    async (page) => {
      await settled(page);
      const times = await page.evaluate(sweep);
      const [median, most, slowest] = [0.5, 0.9, 1].map((share) => times[Math.floor(share * (times.length - 1))].toFixed(0));
      t.diagnostic(`${times.length} moves: median ${median} ms, nine in ten within ${most} ms, slowest ${slowest} ms`);
    },
    DEVICE,
  ));

test("the screenshot", () =>
  withSite(
    "#example=burgers",
    async (page) => {
      await settled(page);
      await page.locator("#slider").fill("30");
      await page.locator("#slider").blur();
      await page.locator("#profiles canvas").hover({ position: { x: 400, y: 200 } });
      await page.evaluate(() => document.fonts.ready);
      await page.screenshot({ path: "docs/images/playground.png" });
    },
    { ...DEVICE, deviceScaleFactor: 1.5 },
  ));
