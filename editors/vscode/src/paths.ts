import { existsSync, lstatSync, readlinkSync, realpathSync } from "node:fs";
import { basename, dirname, isAbsolute, join, relative, sep } from "node:path";

/**
 * Whether any step on the way to `path`, which must exist, is in `folder`.
 * The real path alone does not tell: a link in the folder may choose any file outside it.
 */
export function passesThrough(path: string, folder: string): boolean {
  return existsSync(folder) && steps(path).some((step) => contains(realpathSync.native(folder), step));
}

function steps(path: string): string[] {
  const parent = dirname(path);
  if (parent === path) return [];
  const realParent = realpathSync.native(parent);
  const step = join(realParent, basename(path));
  if (!lstatSync(step).isSymbolicLink()) return [...steps(parent), step];
  const target = readlinkSync(step);
  // `join` would cancel a `..` against the name before it, which may be a link.
  return [...steps(parent), step, ...steps(isAbsolute(target) ? target : realParent + sep + target)];
}

function contains(folder: string, path: string): boolean {
  const route = relative(folder, path);
  return route.split(sep)[0] !== ".." && !isAbsolute(route);
}
