import * as vscode from "vscode";
import { explain, showGuarded, suppress } from "./commands";
import { ExplanationView } from "./explanation";
import { Server } from "./server";
import { StatusItem } from "./status";

let activeServer: Server | undefined;

export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel("rcc");
  const status = new StatusItem();
  const explanation = new ExplanationView();
  const server = new Server(log, status);
  activeServer = server;

  context.subscriptions.push(
    log,
    status,
    explanation,
    vscode.commands.registerCommand("rcc.explain", () => explain(server, explanation)),
    vscode.commands.registerCommand("rcc.closeExplanation", () => explanation.close()),
    vscode.commands.registerCommand("rcc.restart", () => server.restart()),
    vscode.commands.registerCommand("rcc.showLog", () => log.show(true)),
    vscode.commands.registerCommand("rcc.showGuarded", showGuarded),
    vscode.commands.registerCommand("rcc.suppress", suppress),
    vscode.workspace.onDidGrantWorkspaceTrust(() => server.restart()),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("rcc.path")) await server.restart();
    }),
  );
  void server.restart();
}

export async function deactivate(): Promise<void> {
  await activeServer?.stop();
}
