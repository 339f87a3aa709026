import assert from "node:assert/strict";
import { setTimeout } from "node:timers/promises";
import type { Locator, Page } from "playwright-core";

export const patienceMs = 90_000;

/** What a user does and sees in VS Code. Only this file knows its class names. */
export class Workbench {
  constructor(readonly page: Page) {}

  async openFile(name: string): Promise<void> {
    await this.page.locator(".explorer-folders-view .monaco-list-row", { hasText: name }).dblclick();
    await this.page.locator(`.editor-instance .monaco-editor[data-uri$="/${name}"] .view-line`).first().waitFor();
  }

  async run(command: string): Promise<void> {
    await this.page.keyboard.press("F1");
    await this.input.fill(`>${command}`);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: command }).first().click();
  }

  async goTo(line: number, column: number): Promise<void> {
    await this.page.keyboard.press("Control+g");
    await this.input.fill(`:${line}:${column}`);
    await this.page.locator(".quick-input-list .monaco-list-row", { hasText: `line ${line}` }).click();
    await this.statusBar(`Ln ${line},`).waitFor();
  }

  async chooseAction(title: string | RegExp): Promise<void> {
    await this.page.locator(".lightBulbWidget:visible, [class*=codicon-gutter-lightbulb]").first().waitFor();
    const action = this.page.locator(".action-widget .monaco-list-row.action", { hasText: title }).first();
    // The bulb may be lit for other actions, before the one that is wanted has arrived.
    for (const deadline = Date.now() + patienceMs; !(await action.isVisible()) && Date.now() < deadline; ) {
      await this.page.keyboard.press("Escape");
      await this.page.keyboard.press("Control+.");
      await action.waitFor({ timeout: 5000 }).catch(() => undefined);
    }
    // The menu ignores the pointer until it has moved.
    await action.hover({ force: true });
    await action.click();
  }

  async trustWorkspace(): Promise<void> {
    await this.statusBar("Restricted Mode").click();
    await this.page.getByRole("button", { name: /^Trust\b/ }).first().click();
  }

  /** Waits for something outside the page. */
  async until(what: string, condition: () => boolean): Promise<void> {
    const deadline = Date.now() + patienceMs;
    while (!condition()) {
      assert.ok(Date.now() < deadline, `gave up waiting for ${what}`);
      await setTimeout(50);
    }
  }

  get input(): Locator {
    return this.page.locator(".quick-input-box input");
  }

  get squiggles(): Locator {
    return this.page.locator(".editor-instance :is(.squiggly-warning, .squiggly-error)").first();
  }

  code(text: string): Locator {
    return this.page.locator(".editor-instance .view-line", { hasText: text }).first();
  }

  hover(text: string): Locator {
    return this.page.locator(".monaco-hover:visible", { hasText: text });
  }

  codeLens(text: string): Locator {
    return this.page.locator(".codelens-decoration a", { hasText: text }).first();
  }

  peek(text: string): Locator {
    return this.page.locator(".peekview-widget .ref-tree .monaco-list-row", { hasText: text });
  }

  panelRow(text: string): Locator {
    return this.page.locator(".part.panel .monaco-list-row", { hasText: text }).first();
  }

  setting(key: string): Locator {
    return this.page.locator(`.setting-item-contents[data-key="${key}"] input`);
  }

  statusBar(text: string): Locator {
    return this.page.locator(".statusbar-item", { hasText: text });
  }

  notification(text: string): Locator {
    return this.page.locator(".notification-toast", { hasText: text });
  }
}
