// Writes reports with the debug build of rcc, and opens them from disk in Chromium, or in Firefox.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { chromium, firefox } from "playwright-core";

const here = fileURLToPath(new URL(".", import.meta.url));
const rcc = resolve(here, "../..", process.env.CARGO_TARGET_DIR ?? "target", "debug/rcc");

function find(variable, names) {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const path = process.env[variable] ?? onPath.find((it) => existsSync(it));
  assert.ok(path, `put \`${names[0]}\` on PATH, or set ${variable}`);
  return path;
}

export function launch() {
  if (process.env.BROWSER === "firefox") {
    // With no cache of whole pages, Back must rebuild them, as it does in Chromium under test.
    const firefoxUserPrefs = { "browser.sessionhistory.max_total_viewers": 0, "fission.bfcacheInParent": false };
    const executablePath = find("FIREFOX", ["firefox", "firefox-esr"]);
    return firefox.launch({ channel: "moz-firefox", executablePath, firefoxUserPrefs });
  }
  return chromium.launch({ executablePath: find("CHROMIUM", ["chromium"]), args: ["--disable-gpu", "--disable-quic"] });
}

// What `rcc check` prints of the project whose report is open.
export function check(page) {
  return spawnSync(rcc, ["check"], { cwd: fileURLToPath(new URL("..", page.url())), encoding: "utf8" }).stdout;
}

// Opens the report of `sources/` and `extraFiles`. A script error or a request that leaves the disk fails the test.
export async function openReport(test, browser, extraFiles = {}) {
  const cwd = mkdtempSync(join(tmpdir(), "rcc-report-"));
  const page = await browser.newPage();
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
