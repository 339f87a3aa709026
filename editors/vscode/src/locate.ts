// Chooses the program to run. The result is absolute, so the system never searches PATH or the working directory.

import { accessSync, constants, statSync } from "node:fs";
import { homedir } from "node:os";
import { basename, delimiter, isAbsolute, join, resolve } from "node:path";
import { identify } from "./identify";
import { passesThrough } from "./paths";

export interface Search {
  /** The `rcc.path` setting. */
  program: string;
  /** The `PATH` variable. */
  searchPath: string;
  folders: string[];
  trusted: boolean;
}

export type Located = { path: string } | { problem: string };

const homePrefix = /^~[/\\]/;

/** Finds the first candidate that is our rcc, so Qt's may come before it on PATH. */
export async function locate(search: Search): Promise<Located> {
  let firstProblem: string | undefined;
  for (const path of candidates(search).flatMap(withExtensions).filter(isExecutable)) {
    const problem = await objection(path, search);
    if (problem === undefined) return { path };
    firstProblem ??= problem;
  }
  return { problem: firstProblem ?? notFound(search.program) };
}

function candidates({ program, searchPath, folders }: Search): string[] {
  if (isName(program)) {
    // An empty or relative entry means "wherever the editor was started".
    const directories = searchPath.split(delimiter).filter((directory) => isAbsolute(directory));
    return directories.map((directory) => join(directory, program));
  }
  if (homePrefix.test(program)) return [join(homedir(), program.replace(homePrefix, ""))];
  if (isAbsolute(program)) return [resolve(program)];
  return folders.slice(0, 1).map((folder) => resolve(folder, program));
}

async function objection(path: string, { program, folders, trusted }: Search): Promise<string | undefined> {
  // This comes before `identify`, which runs the program.
  if (!trusted && (isRelative(program) || folders.some((folder) => passesThrough(path, folder)))) {
    const remedy = "Trust the workspace, or set rcc.path to a program outside it.";
    return `Did not run ${path}, because this untrusted workspace could have chosen it. ${remedy}`;
  }
  const identity = await identify(path);
  switch (identity.kind) {
    case "rcc":
      return undefined;
    case "qt":
      return `${path} is Qt's resource compiler, not the race checker. Set rcc.path to the race checker.`;
    case "other":
      return `${path} is not an rcc with a language server (${identity.detail}). Update rcc, or set rcc.path.`;
  }
}

function notFound(program: string): string {
  const problem = isName(program) ? `Could not find ${program} on PATH.` : `Could not find a program at ${program}.`;
  return `${problem} Install rcc, or set rcc.path.`;
}

function isName(program: string): boolean {
  return basename(program) === program;
}

function isRelative(program: string): boolean {
  return !isName(program) && !isAbsolute(program) && !homePrefix.test(program);
}

function withExtensions(path: string): string[] {
  return process.platform === "win32" && !/\.exe$/i.test(path) ? [`${path}.exe`] : [path];
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
