// What `rcc lsp` adds to the Language Server Protocol.

import * as lsp from "vscode-languageclient/node";

/** `null` leaves the choice to `rcc.toml`. */
export interface Settings {
  strict: boolean | null;
  minConfidence: "high" | "medium" | "low" | null;
  inlayHints: boolean;
  codeLens: boolean;
}

export interface ExplanationNode {
  label: string;
  location?: lsp.Location | null;
  children: ExplanationNode[];
}

export interface Status {
  state: "loading" | "ready" | "error";
  files: number;
  findings: number;
  notAnalyzed: number;
  message?: string | null;
}

/** An edit that adds a suppression comment, with `placeholder` where its reason goes. */
export interface Suppression {
  uri: lsp.DocumentUri;
  edit: lsp.TextEdit;
  placeholder: string;
}

export const explainRequest = new lsp.RequestType<lsp.TextDocumentPositionParams, ExplanationNode[] | null, void>(
  "rcc/explain",
);

export const statusNotification = new lsp.NotificationType<Status>("rcc/status");

export const experimentalCapabilities = { rccStatus: true, rccSuppressPrompt: true };
