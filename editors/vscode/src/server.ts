import * as vscode from "vscode";
import { State } from "vscode-languageclient/node";
import { Client } from "./client";
import { locate } from "./locate";
import { statusNotification } from "./protocol";
import { programSetting } from "./settings";
import type { StatusItem } from "./status";

/** Starts, restarts and stops `rcc lsp`. */
export class Server {
  private client: Client | undefined;
  private lastChange = Promise.resolve();

  constructor(
    private readonly log: vscode.OutputChannel,
    private readonly status: StatusItem,
  ) {}

  /** The client, once any restart is over, if the server is running. */
  async running(): Promise<Client | undefined> {
    await this.lastChange;
    return this.client?.isRunning() ? this.client : undefined;
  }

  restart(): Promise<void> {
    return this.inTurn(async () => {
      await this.shutDown();
      await this.start();
    });
  }

  stop(): Promise<void> {
    return this.inTurn(() => this.shutDown());
  }

  /** Restarts that overlapped would leave a server running with no owner. */
  private inTurn(change: () => Promise<void>): Promise<void> {
    this.lastChange = this.lastChange.then(change).catch((error: unknown) => {
      this.fail(`Could not start rcc: ${error instanceof Error ? error.message : String(error)}`);
    });
    return this.lastChange;
  }

  private async start(): Promise<void> {
    this.status.showStarting();
    const located = await locate({
      program: programSetting(),
      searchPath: process.env.PATH ?? "",
      folders: vscode.workspace.workspaceFolders?.map((folder) => folder.uri.fsPath) ?? [],
      trusted: vscode.workspace.isTrusted,
    });
    if ("problem" in located) {
      this.fail(located.problem);
      return;
    }

    this.log.appendLine(`Starting ${located.path} lsp`);
    const client = new Client(located.path, this.log);
    this.client = client;
    client.onNotification(statusNotification, (status) => {
      if (this.client === client) this.status.show(status);
    });
    // The client starts a crashed server again by itself, unless it keeps crashing.
    client.onDidChangeState(({ newState }) => {
      if (this.client !== client) return;
      if (newState === State.Starting) this.status.showStarting();
      if (newState === State.Stopped) this.status.showStopped("The server stopped. Its log may say why.");
    });
    await client.start();
  }

  private async shutDown(): Promise<void> {
    const client = this.client;
    this.client = undefined;
    if (!client?.needsStop()) return;
    // The client kills a server that does not stop when asked.
    await client.dispose().catch((error: unknown) => this.log.appendLine(String(error)));
  }

  private fail(problem: string): void {
    this.log.appendLine(problem);
    this.status.showStopped(problem);
    void offerRemedies(problem);
  }
}

async function offerRemedies(problem: string): Promise<void> {
  const choice = await vscode.window.showErrorMessage(problem, "Open Settings", "Retry");
  // A remote window keeps the path with that machine's settings.
  const openSettings = vscode.env.remoteName ? "workbench.action.openRemoteSettings" : "workbench.action.openSettings";
  if (choice === "Open Settings") await vscode.commands.executeCommand(openSettings, { query: "rcc.path" });
  if (choice === "Retry") await vscode.commands.executeCommand("rcc.restart");
}
