// Writes the licence of every package that esbuild put in the bundle, which minifying would otherwise lose.
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const read = (...path) => readFileSync(join(...path), "utf8");

function notice(directory) {
  const { name, version } = JSON.parse(read(directory, "package.json"));
  const files = readdirSync(directory).filter((file) => /^(licen[cs]e|thirdpartynotices)/i.test(file));
  if (files.length === 0) throw new Error(`${name} has no licence file`);
  return [`${name} ${version}`, ...files.map((file) => read(directory, file).trim())].join("\n\n");
}

const inputs = Object.keys(JSON.parse(read("dist/bundle.json")).inputs);
const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
const notices = ["This extension bundles the following packages.", ...[...packages].sort().map(notice)];
writeFileSync("dist/THIRD-PARTY-NOTICES.txt", notices.join(`\n\n${"-".repeat(80)}\n\n`) + "\n");
