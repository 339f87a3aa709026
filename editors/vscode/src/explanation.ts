import { basename } from "node:path";
import * as vscode from "vscode";
import { toLocation } from "./convert";
import type { ExplanationNode } from "./protocol";

/** The tree of reasons why a subject is safe, or is not. A click on a reason shows its code. */
export class ExplanationView implements vscode.TreeDataProvider<ExplanationNode>, vscode.Disposable {
  private roots: ExplanationNode[] = [];
  private readonly changed = new vscode.EventEmitter<undefined>();
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView("rcc.explanation", {
    treeDataProvider: this,
    showCollapseAll: true,
  });

  async show(roots: ExplanationNode[]): Promise<void> {
    await this.setRoots(roots);
    await vscode.commands.executeCommand("rcc.explanation.focus");
  }

  close(): Promise<void> {
    return this.setRoots([]);
  }

  getChildren(node?: ExplanationNode): ExplanationNode[] {
    return node?.children ?? this.roots;
  }

  getTreeItem({ label, location, children }: ExplanationNode): vscode.TreeItem {
    const { Expanded, None } = vscode.TreeItemCollapsibleState;
    const item = new vscode.TreeItem(label, children.length > 0 ? Expanded : None);
    if (location) {
      const { uri, range } = toLocation(location);
      const line = range.start.line + 1;
      item.description = `${basename(uri.fsPath)}:${line}`;
      item.tooltip = `${label}\n${vscode.workspace.asRelativePath(uri)}:${line}`;
      const options: vscode.TextDocumentShowOptions = { selection: range, preserveFocus: true };
      item.command = { command: "vscode.open", title: "Show the code", arguments: [uri, options] };
    }
    return item;
  }

  dispose(): void {
    this.view.dispose();
    this.changed.dispose();
  }

  private async setRoots(roots: ExplanationNode[]): Promise<void> {
    this.roots = roots;
    this.changed.fire(undefined);
    await vscode.commands.executeCommand("setContext", "rcc.hasExplanation", roots.length > 0);
  }
}
