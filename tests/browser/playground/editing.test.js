// Typing, sliders, tables, links, and all that could lose a text.
import assert from "node:assert/strict";
import { test } from "node:test";

import { PHONE, assertNear, hover, numberIn, widthInView } from "../support.js";
import { downloaded, home, linkTo, settled, textIn, typeAtEnd, withSite } from "./site.js";

const HEAT = `# 𝜅 takes two units of a JavaScript string.
param κ = 1
param twice = 2*κ
x in [0, pi]; t in [0, 1]
u_t = κ*u_xx; u(x, 0) = sin(x); u(0, t) = u(pi, t) = 0
report heat = integral(u)`;
const ENDLESS = `${HEAT}\nmethod auto(max_dt = 1e-8, max_steps = 1e9)`;

const heat = (page) => numberIn(page, "#values tr:first-child td:last-child");

test("it solves as you type, with completion, a marked mistake and its fix", () =>
  withSite(linkTo(HEAT), async (page) => {
    await settled(page);
    assertNear(await heat(page), 2 / Math.E, 1e-5);
    await typeAtEnd(page, "*twi");
    await page.click(".cm-tooltip-autocomplete li:has-text('twice')");
    await settled(page);
    assertNear(await heat(page), 4 / Math.E, 1e-4);

    await typeAtEnd(page, "*sqrtt(4)");
    await page.waitForSelector(".cm-lintRange-error:has-text('sqrtt')");
    await settled(page, "stale");
    assert.ok(await page.isDisabled("#csv"));
    await page.click("#notices .fix");
    await settled(page);
    assertNear(await heat(page), 8 / Math.E, 1e-4);
    assert.equal(await textIn(page), `${HEAT}*twice*sqrt(4)`);
  }));

test("a hover tells a param's value", () =>
  withSite(linkTo(HEAT), async (page) => {
    await settled(page);
    const line = await page.locator(".cm-line").nth(2).boundingBox();
    await page.mouse.move(line.x + 75, line.y + line.height / 2, { steps: 2 });
    assert.match(await page.textContent(".hover"), /twice is 2\./);
  }));

test("a slider writes the text, keeps the time and the zoom, and can be undone", () =>
  withSite(linkTo(HEAT), async (page) => {
    await settled(page);
    await page.locator("#slider").fill("50");
    await page.locator("#profiles canvas").press("+");
    const time = await numberIn(page, "#time");
    for (let presses = 0; presses < 12; presses++) await page.getByRole("slider", { name: "κ" }).press("ArrowRight");
    await page.waitForSelector("#sliders label:last-child .value:text-is('4')");
    await settled(page);
    assert.equal(await textIn(page), HEAT.replace("κ = 1", "κ = 2"));
    assertNear(await heat(page), 2 * Math.exp(-2 * time), 1e-4);
    assertNear(await widthInView(page), Math.PI / 2, 1e-3);
    for (let presses = 0; presses < 12; presses++) await page.press(".cm-content", "Control+z");
    assert.equal(await textIn(page), HEAT);
  }));

test("a long solve shows progress, leaves the editor working, and stops with what it has", () =>
  withSite(linkTo(ENDLESS), async (page) => {
    await page.waitForSelector("#reached:has-text('t = ')");
    await page.waitForSelector("#sliders input");
    await page.click("#stop");
    await settled(page);
    assert.match(await page.textContent("#summary"), /^interrupted at t = /);
    const { x, u } = await hover(page, 0.5);
    assertNear(u, Math.exp(-(await numberIn(page, "#time"))) * Math.sin(x), 1e-4);
  }));

test("a new text ends the solve of the old", () =>
  withSite(linkTo(ENDLESS), async (page) => {
    await page.waitForSelector("#stop");
    await typeAtEnd(page, "");
    await page.keyboard.press("Control+/");
    await settled(page);
    assertNear(await heat(page), 2 / Math.E, 1e-5);
  }));

test("a dropped file serves a table, after a reload too, and the results download", () =>
  withSite(linkTo(`${HEAT}*f(t)\nlet f = table("data/Maß.csv", "t", "y")`), async (page) => {
    assert.match(await page.textContent("#notices li"), /drop a file/);
    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(["t;y\n0;1\n2;6,0\n"], "Maß.csv"));
      return transfer;
    });
    await page.dispatchEvent(".cm-content", "drop", { dataTransfer });
    await settled(page);
    await page.reload();
    await settled(page);
    const last = (await downloaded(page, "#csv")).trimEnd().split(",").at(-1);
    assertNear(Number(last), (3.5 * 2) / Math.E, 1e-4);
    const labels = await page.evaluate(
      (svg) => Array.from(new DOMParser().parseFromString(svg, "image/svg+xml").querySelectorAll("text"), (t) => t.textContent),
      await downloaded(page, "#svg"),
    );
    assert.ok(labels.includes("u") && labels.includes("heat"), `${labels}`);
    await page.click("#tables button");
    await settled(page, "stale");
  }));

test("a link carries the text, which stays text", () => {
  const markup = "</script><img src=x onerror=console.log(1)> &amp; 100% + \\href{//a.b}{c} {{viewer}}";
  const text = `${HEAT}\nlet f = table("${markup}", "t", "y") # ${markup}`;
  return withSite(linkTo(text), async (page) => {
    assert.ok((await page.textContent("#notices li")).includes(markup));
    assert.equal(await page.locator("img:not(.cm-widgetBuffer), main a, .katex-error").count(), 0);
    await typeAtEnd(page, " é");
    await page.click("#link");
    await page.waitForSelector("#toast:has-text('copied')");
    const other = await page.context().newPage();
    await other.goto(await page.evaluate(() => navigator.clipboard.readText()));
    assert.equal(await textIn(other), `${text} é`);
  });
});

test("typing outlasts a reload, an example, a new visit and a crash of the workers", () =>
  withSite(linkTo(HEAT), async (page) => {
    await typeAtEnd(page, "*3");
    await page.reload();
    assert.equal(await textIn(page), `${HEAT}*3`);
    await page.click("#browse");
    await page.click("#gallery a");
    await page.waitForSelector(".cm-line:has-text('𝜅')", { state: "detached" });
    await page.goBack();
    await page.waitForSelector(".cm-line:has-text('𝜅')");
    assert.equal(await textIn(page), `${HEAT}*3`);
    await page.goto(home);
    await settled(page);

    for (const worker of page.workers()) {
      const closed = new Promise((resolve) => worker.once("close", resolve));
      await worker.evaluate(() => void setTimeout(() => reportError(new Error("out of memory"))));
      await closed;
    }
    await typeAtEnd(page, "*2");
    await settled(page);
    assertNear(await heat(page), 12 / Math.E, 1e-4);
  }));

test("the keyboard reaches the gallery, and leaves the editor for the sliders", () =>
  withSite("", async (page) => {
    await settled(page);
    for (const key of ["Tab", "Enter", "Tab", "Enter"]) await page.keyboard.press(key);
    await page.waitForSelector("#sliders label:has-text('capacity')");
    await page.press(".cm-content", "Tab");
    assert.ok(await page.evaluate(() => document.activeElement.matches("#sliders input")));
  }));

test("on a dark phone nothing is wider than the screen, and a tap moves a slider", () =>
  withSite(
    linkTo(HEAT),
    async (page) => {
      await settled(page);
      await page.getByRole("slider", { name: "κ" }).tap({ position: { x: 30, y: 10 } });
      await settled(page);
      const rate = Number((await textIn(page)).match(/κ = (.*)/)[1]);
      assert.ok(rate < 1);
      assertNear(await heat(page), 2 * Math.exp(-rate), 1e-4);
      const { width, paper } = await page.evaluate(() => ({
        width: document.documentElement.scrollWidth,
        paper: getComputedStyle(document.body).backgroundColor,
      }));
      assert.equal(width, PHONE.viewport.width);
      assert.ok(paper.match(/\d+/g).every((level) => level < 60), paper);
    },
    { ...PHONE, colorScheme: "dark" },
  ));
