import * as vscode from "vscode";
import type { Settings } from "./protocol";

export function serverSettings(): Settings {
  const section = vscode.workspace.getConfiguration("rcc");
  return {
    strict: section.get("strict", null),
    minConfidence: section.get("minConfidence", null),
    inlayHints: section.get("inlayHints", true),
    codeLens: section.get("codeLens", true),
  };
}

/** The editor leaves out the workspace's value until the workspace is trusted. */
export function programSetting(): string {
  const value = vscode.workspace.getConfiguration("rcc").get("path");
  return (typeof value === "string" && value.trim()) || "rcc";
}
