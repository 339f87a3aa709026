import { test } from "node:test";
import { openEditor } from "./editor";
import { project } from "./fixtures";

test("a race in C is shown, and cleared by its fix", async (t) => {
  const editor = await openEditor(t, { open: project("depot") });
  await editor.openFile("stock.c");
  await editor.squiggles.waitFor();
  await editor.goTo(16, 9);
  await editor.chooseAction(/Hold/);
  await editor.squiggles.waitFor({ state: "detached" });
  await editor.statusBar("rcc: 0 findings").waitFor();
});

test("a mismatch of modes is cleared by its cast", async (t) => {
  const editor = await openEditor(t, { open: project("press") });
  await editor.openFile("press.c");
  await editor.squiggles.waitFor();
  await editor.goTo(6, 16);
  await editor.chooseAction(/RCC_SCAST/);
  await editor.code("RCC_SCAST").waitFor();
  await editor.squiggles.waitFor({ state: "detached" });
  await editor.statusBar("rcc: 0 findings").waitFor();
});

test("a header is followed as it is typed, though VS Code takes it for C++", async (t) => {
  const editor = await openEditor(t, { open: project("depot") });
  await editor.openFile("stock.h");
  await editor.statusBar("rcc: 1 finding").waitFor();
  await editor.codeLens("items").waitFor();
  await editor.goTo(5, 5);
  await editor.page.keyboard.insertText("_Atomic ");
  await editor.statusBar("rcc: 0 findings").waitFor();
});
