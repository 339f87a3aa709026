import * as vscode from "vscode";
import type * as lsp from "vscode-languageclient";
import { documentSelector } from "./client";
import { toLocation, toPosition, toRange } from "./convert";
import type { ExplanationView } from "./explanation";
import { explainRequest, type Suppression } from "./protocol";
import type { Server } from "./server";

export async function explain(server: Server, view: ExplanationView): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (!editor || vscode.languages.match(documentSelector, editor.document) === 0) {
    void vscode.window.showInformationMessage("rcc explains Java and C files that are on disk.");
    return;
  }
  const client = await server.running();
  if (!client) {
    void vscode.window.showErrorMessage("rcc is not running. Its status bar item says why.");
    return;
  }
  const params = client.code2ProtocolConverter.asTextDocumentPositionParams(editor.document, editor.selection.active);
  const progress = { location: vscode.ProgressLocation.Window, title: "rcc: explaining" };
  const roots = await vscode.window.withProgress(progress, () => client.sendRequest(explainRequest, params));
  if (roots?.length) await view.show(roots);
  else void vscode.window.showInformationMessage("Nothing to explain here. Try a field, a variable, a function or a class.");
}

export async function showGuarded(uri: string, position: lsp.Position, guarded: lsp.Location[]): Promise<void> {
  await vscode.commands.executeCommand(
    "editor.action.showReferences",
    vscode.Uri.parse(uri),
    toPosition(position),
    guarded.map(toLocation),
  );
}

export async function suppress({ uri, edit, placeholder }: Suppression): Promise<void> {
  const document = await vscode.workspace.openTextDocument(vscode.Uri.parse(uri));
  const version = document.version;
  const answer = await vscode.window.showInputBox({
    title: "Suppress this finding",
    prompt: "Why is it safe?",
    ignoreFocusOut: true,
    validateInput: (text) => (text.trim() === "" ? "Give a reason for the next reader." : undefined),
  });
  if (answer === undefined) return;
  if (document.version !== version) {
    void vscode.window.showWarningMessage("The file changed while rcc was asking, so nothing was suppressed.");
    return;
  }
  // A `*/` would end a block comment, and javac reads `\u` as an escape even in one.
  const reason = answer.trim().replace(/\s+/g, " ").replaceAll("*/", "* /").replace(/(\\+)u/g, "$1$1u");
  // As a plain string, the reason would have its `$&` and `$$` expanded.
  const comment = edit.newText.replace(placeholder, () => reason);
  const change = new vscode.WorkspaceEdit();
  change.replace(document.uri, toRange(edit.range), comment);
  if (!(await vscode.workspace.applyEdit(change))) throw new Error("Could not add the suppression comment.");
}
