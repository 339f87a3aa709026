// Installs the packaged extension in code-server, and opens it in Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Readable } from "node:stream";
import type { TestContext } from "node:test";
import { chromium } from "playwright-core";
import { emptyDirectory, rcc, write } from "./fixtures";
import { patienceMs, Workbench } from "./workbench";

const quietSettings = {
  "workbench.startupEditor": "none",
  "workbench.secondarySideBar.defaultVisibility": "hidden",
  "workbench.tips.enabled": false,
  "chat.disableAIFeatures": true,
  "extensions.ignoreRecommendations": true,
  "git.enabled": false,
  "files.autoSave": "off",
  "editor.minimap.enabled": false,
  "security.workspace.trust.startupPrompt": "never",
};

export interface Options {
  /** A folder, or a `.code-workspace` file. */
  open: string;
  /** The user's own `rcc.path`. */
  program?: string;
  untrusted?: boolean;
}

let extensions: string | undefined;

export async function openEditor(test: TestContext, { open, program, untrusted }: Options): Promise<Workbench> {
  const home = emptyDirectory();
  write(join(home, "User/settings.json"), JSON.stringify(quietSettings));
  write(join(home, "Machine/settings.json"), JSON.stringify({ "rcc.path": program ?? rcc }));
  const env = { ...process.env, EXTENSIONS_GALLERY: "{}", XDG_CONFIG_HOME: home, XDG_DATA_HOME: home };
  const installed = extensions !== undefined;
  extensions ??= emptyDirectory();
  const directories = ["--user-data-dir", home, "--extensions-dir", extensions];
  if (!installed) execFileSync("code-server", [...directories, "--install-extension", "dist/rcc.vsix"], { env });

  const flags = ["--bind-addr", "127.0.0.1:0", "--auth", "none", "--disable-proxy"];
  flags.push("--disable-telemetry", "--disable-update-check", ...(untrusted ? [] : ["--disable-workspace-trust"]));
  // In a process group of its own, so that its extension host and rcc end with it.
  const server = spawn("code-server", [...directories, ...flags], { env, detached: true, stdio: "pipe" });
  await once(server, "spawn");
  test.after(() => process.kill(-Number(server.pid), "SIGKILL"));
  server.stderr.resume();
  const [address, browser] = await Promise.all([addressIn(server.stdout), launchChromium(test)]);

  const page = await browser.newPage({ viewport: { width: 1000, height: 620 } });
  page.setDefaultTimeout(patienceMs);
  await page.route(
    (url) => url.origin !== address,
    (route) => route.abort(),
  );
  const kind = open.endsWith(".code-workspace") ? "workspace" : "folder";
  await page.goto(`${address}/?${kind}=${encodeURIComponent(open)}`);
  return new Workbench(page);
}

function addressIn(log: Readable): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = "";
    log.on("data", (chunk) => {
      text += String(chunk);
      const address = /listening on (http:\/\/127\.0\.0\.1:\d+)\//.exec(text)?.[1];
      if (address) resolve(address);
    });
    log.on("end", () => reject(new Error(`code-server ended:\n${text}`)));
  });
}

async function launchChromium(test: TestContext) {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((folder) => join(folder, "chromium"));
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  assert.ok(executablePath, "put `chromium` on PATH, or set CHROMIUM");
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  test.after(() => browser.close());
  return browser;
}
