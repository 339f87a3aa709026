import * as vscode from "vscode";
import type { Status } from "./protocol";

/** The server's state, in the status bar. */
export class StatusItem implements vscode.Disposable {
  private readonly item = vscode.window.createStatusBarItem("status", vscode.StatusBarAlignment.Left);

  constructor() {
    this.item.name = "rcc";
  }

  showStarting(): void {
    this.render("$(sync~spin) rcc: starting", "Starting the server.", "rcc.showLog");
  }

  showStopped(reason: string): void {
    this.render("$(error) rcc: not running", reason, "rcc.showLog", "statusBarItem.errorBackground");
  }

  show(status: Status): void {
    switch (status.state) {
      case "loading":
        this.render("$(sync~spin) rcc: loading", status.message ?? "Reading the workspace.", "rcc.showLog");
        break;
      case "ready":
        this.render(`$(lock) rcc: ${headline(status)}`, summary(status), "workbench.actions.view.problems");
        break;
      case "error":
        this.render(
          "$(warning) rcc: error",
          status.message ?? "The server's log may say more.",
          "workbench.actions.view.problems",
          "statusBarItem.warningBackground",
        );
        break;
    }
  }

  dispose(): void {
    this.item.dispose();
  }

  private render(text: string, detail: string, command: string, background?: string): void {
    // The detail can quote the workspace, so it goes in as plain text.
    const tooltip = new vscode.MarkdownString().appendText(detail);
    tooltip.appendMarkdown("\n\n[Restart](command:rcc.restart) · [Show log](command:rcc.showLog)");
    tooltip.isTrusted = { enabledCommands: ["rcc.restart", "rcc.showLog"] };
    this.item.text = text;
    this.item.tooltip = tooltip;
    this.item.command = command;
    this.item.backgroundColor = background === undefined ? undefined : new vscode.ThemeColor(background);
    this.item.show();
  }
}

/** Skipped code is always mentioned, so that "0 findings" is not taken for "no races". */
function headline({ findings, notAnalyzed }: Status): string {
  return count(findings, "finding") + (notAnalyzed > 0 ? `, ${notAnalyzed} not analysed` : "");
}

function summary({ files, findings, notAnalyzed, message }: Status): string {
  const skipped = notAnalyzed > 0 && `Not analysed: ${count(notAnalyzed, "place")}.`;
  return [`${count(findings, "finding")} in ${count(files, "file")}.`, skipped, message].filter(Boolean).join(" ");
}

function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? "" : "s"}`;
}
