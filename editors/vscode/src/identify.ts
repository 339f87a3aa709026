// Qt's resource compiler is also called rcc. Both print `rcc X.Y.Z` for `--version` and both accept
// `rcc lsp --help`, so only the text of that help tells them apart.

import { execFile } from "node:child_process";
import { dirname } from "node:path";

export type Identity = { kind: "rcc" } | { kind: "qt" } | { kind: "other"; detail: string };

const patienceMs = 30_000;

export async function identify(program: string): Promise<Identity> {
  const { output, failure } = await askForHelp(program);
  // The second is from qtchooser, which stands in for Qt's tools on Debian.
  if (/Qt Resource Compiler|Qt installation/.test(output)) return { kind: "qt" };
  if (failure === undefined && /^Usage: .* lsp\b/m.test(output)) return { kind: "rcc" };
  return { kind: "other", detail: output.trim().split(/\r?\n/)[0] || failure || "it printed no help" };
}

/** Outside the workspace, because a version manager's shim picks its program by the working directory. */
export function workingDirectory(program: string): string {
  return dirname(program);
}

function askForHelp(program: string): Promise<{ output: string; failure?: string }> {
  return new Promise<{ output: string; failure?: string }>((resolve) => {
    const options = { cwd: workingDirectory(program), timeout: patienceMs, killSignal: "SIGKILL" as const };
    const child = execFile(program, ["lsp", "--help"], options, (error, stdout, stderr) => {
      resolve({ output: stdout + stderr, failure: error?.killed ? "it did not answer" : error?.message.trim() });
    });
    child.stdin?.end();
  }).catch((error: unknown) => ({ output: "", failure: String(error) }));
}
