import type * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import { workingDirectory } from "./identify";
import { experimentalCapabilities } from "./protocol";
import { serverSettings } from "./settings";

export const documentSelector = [
  { scheme: "file", language: "java" },
  { scheme: "file", language: "c" },
  // VS Code takes a header for C++.
  { scheme: "file", language: "cpp", pattern: "**/*.h" },
];

/**
 * One client serves every workspace folder. It watches the files and the settings that the server registers for,
 * so the list of what matters is kept in one place.
 */
export class Client extends lsp.LanguageClient {
  constructor(program: string, outputChannel: vscode.OutputChannel) {
    const server = { command: program, args: ["lsp"], options: { cwd: workingDirectory(program) } };
    super("rcc", "rcc", server, {
      documentSelector,
      outputChannel,
      revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
      initializationOptions: serverSettings,
    });
  }

  /** A write to a server that has just crashed fails. By default that stops the client, which then starts no other. */
  override createDefaultErrorHandler(maxRestartCount?: number): lsp.ErrorHandler {
    const usual = super.createDefaultErrorHandler(maxRestartCount);
    return { error: () => ({ action: lsp.ErrorAction.Continue, handled: true }), closed: () => usual.closed() };
  }

  protected override fillInitializeParams(params: lsp.InitializeParams): void {
    super.fillInitializeParams(params);
    params.capabilities.experimental = experimentalCapabilities;
  }
}
