import assert from "node:assert/strict";
import { cpSync, existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { openEditor } from "./editor";
import { emptyDirectory, lingeringRcc, project, qtRcc, race, rcc, tracedRcc, write } from "./fixtures";

function serversStartedBy(program: string): number[] {
  return [...readFileSync(`${program}.ran`, "utf8").matchAll(/^(\d+) lsp$/gm)].map((match) => Number(match[1]));
}

test("a missing program and Qt's are named, and the message leads to the setting", async (t) => {
  const program = join(emptyDirectory(), "rcc");
  const editor = await openEditor(t, { open: project(), program });
  const answer = (message: string, name: string) => editor.notification(message).getByRole("button", { name }).click();
  await editor.openFile("Till.java");
  await editor.statusBar("rcc: not running").waitFor();

  cpSync(qtRcc, program);
  await answer(`Could not find a program at ${program}`, "Retry");
  await answer("is Qt's resource compiler", "Open Settings");
  await editor.setting("rcc.path").fill(rcc);
  await editor.statusBar("rcc: 1 finding").waitFor();
});

test("the server comes back after a restart, and after a crash", async (t) => {
  const program = lingeringRcc(join(emptyDirectory(), "rcc"));
  const folder = project();
  const editor = await openEditor(t, { open: folder, program });
  // The page shows a server's count for a moment after it has gone, so each server is given another to find.
  const ready = async (starts: number) => {
    await editor.until(`start ${starts}`, () => serversStartedBy(program).length === starts);
    if (starts > 1) {
      const copy = readFileSync(join(folder, "Till.java"), "utf8").replaceAll("Till", `Till${starts}`);
      write(join(folder, `Till${starts}.java`), copy);
    }
    await editor.statusBar(`rcc: ${starts} finding`).waitFor();
    await editor.squiggles.waitFor();
    return Number(serversStartedBy(program).at(-1));
  };
  await editor.openFile("Till.java");
  await editor.squiggles.waitFor();
  const first = await ready(1);

  await editor.run("rcc: Restart Server");
  const second = await ready(2);
  await editor.until("the first server to end", () => !isRunning(first));

  process.kill(second, "SIGKILL");
  // Moving the cursor asks the dead server for its actions.
  await editor.goTo(...race);
  await ready(3);
  await editor.chooseAction("Make `total` synchronized");
  await editor.statusBar("rcc: 2 findings").waitFor();
});

test("a workspace's choice of program waits until it is trusted", async (t) => {
  const folder = project();
  // Outside the folder, so that only the restriction on the setting can stop it.
  const chosen = tracedRcc(join(emptyDirectory(), "rcc"));
  write(join(folder, ".vscode/settings.json"), JSON.stringify({ "rcc.path": chosen }));
  const editor = await openEditor(t, { open: folder, untrusted: true });
  await editor.openFile("Till.java");
  await editor.squiggles.waitFor();
  assert.ok(!existsSync(`${chosen}.ran`));

  await editor.trustWorkspace();
  await editor.until("the workspace's rcc", () => existsSync(`${chosen}.ran`) && serversStartedBy(chosen).length > 0);
  await editor.statusBar("rcc: 1 finding").waitFor();
});

test("a program in an untrusted workspace is not run, even if the user's settings name it", async (t) => {
  const folder = project();
  const inside = tracedRcc(join(folder, "bin/rcc"));
  const editor = await openEditor(t, { open: folder, untrusted: true, program: "bin/rcc" });
  await editor.openFile("Till.java");
  await editor.notification("untrusted workspace").waitFor();
  assert.ok(!existsSync(`${inside}.ran`));

  await editor.trustWorkspace();
  await editor.statusBar("rcc: 1 finding").waitFor();
});

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
