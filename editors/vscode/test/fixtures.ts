// npm runs the tests in the extension's directory.

import { cpSync, mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";

export const rcc = resolve(process.env.RCC ?? resolve("../..", process.env.CARGO_TARGET_DIR ?? "target", "debug/rcc"));
export const qtRcc = resolve("../fixtures/qt/rcc");

/** The line and column of the unguarded read in `Till.java`. */
export const race = [9, 28] as const;

const scratch = realpathSync(mkdtempSync(join(tmpdir(), "rcc-vscode-")));
process.on("exit", () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

export function emptyDirectory(): string {
  return mkdtempSync(join(scratch, "case-"));
}

/** A copy of a fixture, at a path that needs escaping in a URI. */
export function project(fixture = "shop"): string {
  const folder = join(emptyDirectory(), "café shop");
  cpSync(join("../fixtures", fixture), folder, { recursive: true });
  return folder;
}

export function write(path: string, text: string, mode = 0o644): string {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text, { mode });
  return path;
}

/** Writes a working rcc at `path`. Each run adds its process id and arguments to `path.ran`. */
export function tracedRcc(path: string): string {
  return write(path, `#!/bin/sh\necho "$$ $*" >> '${path}.ran'\nexec '${rcc}' "$@"\n`, 0o755);
}

/** As `tracedRcc`. When it is killed its output stays open for a while, so the editor first learns of that by a failed write. */
export function lingeringRcc(path: string): string {
  const start = `exec 3<&0 <&-\n'${rcc}' "$@" <&3 3<&- &\nexec 3<&-`;
  return write(path, `#!/bin/sh\n${start}\necho "$! $*" >> '${path}.ran'\nwait $! || sleep 5\n`, 0o755);
}
