// Serves the playground as any file server would, from a folder that is not the root. PLAYGROUND names the site.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, resolve } from "node:path";
import { after } from "node:test";

import { DESKTOP, browser } from "../support.js";

export const site = resolve(process.env.PLAYGROUND ?? "target/playground");
const TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css" };

const server = createServer(async ({ url }, response) => {
  const name = new URL(url, "http://localhost").pathname.replace(/^\/try\//, "") || "index.html";
  const body = await readFile(join(site, name)).catch(() => null);
  response.writeHead(body ? 200 : 404, { "content-type": TYPES[extname(name)] ?? "application/octet-stream" }).end(body);
});
await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
after(() => server.close().closeAllConnections());

export const home = `http://127.0.0.1:${server.address().port}/try/`;
export const linkTo = (text) => `#text=${encodeURIComponent(text)}`;

/** Opens the site, and checks after `drive` that nothing went wrong or was fetched from elsewhere. */
export async function withSite(fragment, drive, device = DESKTOP) {
  const context = await browser.newContext({ ...device, permissions: ["clipboard-read", "clipboard-write"] });
  const [page, faults] = [await context.newPage(), []];
  // Stop revokes a `blob:` address, which the worker then fails to load.
  page.on("console", (message) => message.location().url.startsWith("blob:") || faults.push(message.text()));
  page.on("pageerror", (error) => faults.push(error.message));
  context.on("request", (request) => {
    if (![home, "blob:", "data:"].some((start) => request.url().startsWith(start))) faults.push(request.url());
  });
  try {
    await page.goto(home + fragment);
    await drive(page);
  } finally {
    await context.close();
  }
  assert.deepEqual(faults, []);
}

/** Waits until the picture is that of the text, or with "stale" until it is known that it will not be. */
export const settled = (page, state = "current") => page.waitForSelector(`#results[data-state="${state}"]`);

export const textIn = async (page) => (await page.locator(".cm-line").allTextContents()).join("\n");

export async function typeAtEnd(page, text) {
  await page.focus(".cm-content");
  await page.keyboard.press("Control+End");
  await page.keyboard.type(text);
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(button)]);
  return readFile(await download.path(), "utf8");
}
