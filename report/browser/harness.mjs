// Writes reports with the debug build of rcc, and opens them from disk in Chromium.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const here = fileURLToPath(new URL(".", import.meta.url));
const rcc = resolve(here, "../..", process.env.CARGO_TARGET_DIR ?? "target", "debug/rcc");

export function launch() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  assert.ok(executablePath, "put `chromium` on PATH, or set CHROMIUM");
  return chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
}

// Opens the report of `sources/` and `extraFiles`. A script error or a request that leaves the disk fails the test.
export async function openReport(test, browser, extraFiles = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "rcc-report-"));
  const page = await browser.newPage({ offline: true });
  const problems = [];
  test.after(async () => {
    await page.close();
    rmSync(cwd, { recursive: true });
    assert.deepEqual(problems, []);
  });
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("request", (request) => request.url().startsWith("file:") || problems.push(request.url()));

  cpSync(join(here, "sources"), cwd, { recursive: true });
  for (const [name, text] of Object.entries(extraFiles)) writeFileSync(join(cwd, name), text);
  execFileSync(rcc, ["report", "--output", "out"], { cwd });
  await page.goto(pathToFileURL(join(cwd, "out/index.html")).href);
  return page;
}
