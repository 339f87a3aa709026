import assert from "node:assert/strict";
import { readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { test, type TestContext } from "node:test";
import { openEditor } from "./editor";
import { emptyDirectory, project, race, write } from "./fixtures";

async function openAtRace(t: TestContext) {
  const editor = await openEditor(t, { open: project() });
  await editor.openFile("Till.java");
  await editor.squiggles.waitFor();
  await editor.goTo(...race);
  return editor;
}

test("a race is shown, explained, and cleared by its fix", async (t) => {
  const editor = await openAtRace(t);
  await editor.statusBar("rcc: 1 finding").waitFor();

  await editor.run("Show or Focus Hover");
  await editor.hover("is read without").waitFor();
  await editor.hover("guarded_by").waitFor();
  await editor.page.keyboard.press("Escape");

  await editor.run("rcc: Explain Locking");
  await editor.panelRow("any thread may call `total`").click();
  await editor.statusBar("Ln 8,").waitFor();
  await editor.panelRow("Till.java:9").click();
  await editor.statusBar("(5 selected)").waitFor();
  await editor.run("rcc: Close Explanation");
  await editor.panelRow("Till.java:9").waitFor({ state: "hidden" });

  await editor.goTo(...race);
  await editor.chooseAction("Make `total` synchronized");
  await editor.code("public synchronized int total()").waitFor();
  await editor.squiggles.waitFor({ state: "detached" });
  await editor.statusBar("rcc: 0 findings").waitFor();
});

test("suppressing insists on a reason, and writes it as it was given", async (t) => {
  const editor = await openAtRace(t);
  await editor.chooseAction(/Suppress/);
  await editor.page.getByText("Why is it safe?").first().waitFor();
  await editor.input.press("Enter");
  await editor.page.getByText("Give a reason").first().waitFor();
  await editor.input.fill("costs $$ in C:\\users");
  await editor.page.getByText("Why is it safe?").first().waitFor();
  await editor.input.press("Enter");
  await editor.code("// rcc: ignore[data-race] costs $$ in C:\\\\users").waitFor();
  await editor.squiggles.waitFor({ state: "detached" });
});

test("hints and lenses show what a lock guards, until the settings turn them off", async (t) => {
  const folder = project();
  const editor = await openEditor(t, { open: folder });
  await editor.openFile("Stock.java");
  await editor.code("requires").waitFor();
  await editor.codeLens("items").click();
  await editor.peek("items").waitFor();
  await editor.page.keyboard.press("Escape");

  const settings = { "rcc.inlayHints": false, "rcc.codeLens": false, "rcc.strict": true };
  write(join(folder, ".vscode/settings.json"), JSON.stringify(settings));
  await editor.code("requires").waitFor({ state: "hidden" });
  await editor.codeLens("items").waitFor({ state: "hidden" });
  await editor.statusBar("rcc: 1 finding").click();
  await editor.panelRow("is not proved").waitFor();
});

test("one server follows the files of every folder", async (t) => {
  const [shop, annex] = [project(), emptyDirectory()];
  const till = readFileSync(join(shop, "Till.java"), "utf8");
  write(join(annex, "kiosk/Kiosk.java"), till.replace("Till", "Kiosk"));
  const folders = [shop, annex].map((path) => ({ path }));
  const open = write(join(emptyDirectory(), "both.code-workspace"), JSON.stringify({ folders }));
  const editor = await openEditor(t, { open });
  await editor.openFile("Stock.java");
  await editor.statusBar("rcc: 2 findings").click();
  await editor.panelRow("Kiosk.java").waitFor();

  write(join(annex, "Booth.java"), till.replace("Till", "Booth"));
  await editor.panelRow("Booth.java").waitFor();
  renameSync(join(annex, "kiosk"), join(emptyDirectory(), "kiosk"));
  await editor.panelRow("Kiosk.java").waitFor({ state: "hidden" });

  write(join(shop, "rcc.toml"), "stricct = true\n");
  await editor.statusBar("rcc: error").waitFor();
  assert.match((await editor.statusBar("rcc: error").getAttribute("aria-label")) ?? "", /stricct/);
  rmSync(join(shop, "rcc.toml"));
  await editor.statusBar("rcc: 2 findings").waitFor();
});
