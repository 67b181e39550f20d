// What the page shows of a run, and its controls under a mouse.
import assert from "node:assert/strict";
import { test } from "node:test";

import { HEAT, assertNear, hover, numberIn, run, widthInView, withPage } from "./support.js";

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
      assert.match(await page.textContent("#summary"), /^failed at t = /);
      assert.match(await page.textContent("#notes"), /failed/);
      assertNear(await numberIn(page, "#time"), 1, 0.01);
    },
    { status: 1 },
  ));

test("the problem's text, run again, gives the page's numbers", async () => {
  const problem = `param eps = 1e-3 # viscosity
    x in [0, 1]; t in [0, 1]; u_t + u*u_x = eps*u_xx; u(x, 0) = sin(2*pi*x); u(0, t) = u(1, t) = 0
    report steepest = minimum(u_x)`;
  const numbers = (text, options) => {
    const { times, reports, estimates } = JSON.parse(run(text, [...options, "--json"]));
    return { times, reports, estimates };
  };
  for (const options of [
    ["--set", "eps=1e-6"],
    ["--set", "eps=1/30", "--method", "collocation(mesh=uniform)", "--tol", "1e-3", "--times", "1/3,1"],
  ]) {
    const drive = async (page) => {
      const again = numbers(await page.textContent("#problem"), []);
      assert.deepEqual(again, numbers(problem, options));
      assertNear((await numberIn(page, "#values td:last-child")) / again.reports.steepest.at(-1), 1, 1e-4);
    };
    await withPage(problem, drive, { options });
  }
});

test("the heading has the status, the event that fired, the estimates and the text's warnings", () => {
  const problem = `${HEAT}stop when t > 0.9\nstop when heat < 1\nstop when maximum(u) > 5
    b_t = u; b(x, 0) = 0; b_x(0, t) = 0`;
  return withPage(problem, async (page) => {
    const [status, event, estimates] = await page.locator("#summary li").allTextContents();
    assertNear(Number(status.match(/^stopped at t = ([\d.]+)/)[1]), Math.LN2, 1e-4);
    assert.equal(event, "event: stop when heat < 1");
    const shown = Number(estimates.match(/^estimated error: (\S+) in u, \S+ in b, \S+ in slope, \S+ in heat$/)[1]);
    assertNear(shown / Math.max(...JSON.parse(run(problem, ["--json"])).estimates.u), 1, 0.05);
    assert.match(await page.textContent("#notes"), /condition is ignored/);
  });
});

test("a run too large for the page keeps its output times", () => {
  const wanted = [0.00123, 0.0456, 0.0457, 0.1];
  const drive = async (page) => {
    const shown = await page.evaluate(() => {
      const slider = document.getElementById("slider");
      return Array.from({ length: Number(slider.max) + 1 }, (_, frame) => {
        slider.value = frame;
        slider.dispatchEvent(new Event("input"));
        return Number(document.getElementById("time").value.split("=")[1]);
      });
    });
    assert.ok(shown.length < 150, `all ${shown.length} frames fit`);
    assert.deepEqual(shown.filter((time) => wanted.includes(time)), wanted);
  };
  const options = ["--times", wanted.join(), "--method", "spacetime(elements=6000, degree=1, dt=0.025, mesh=uniform)"];
  return withPage("x in [0, pi]; t in [0, 0.1]; u_t = u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0", drive, { options });
});
