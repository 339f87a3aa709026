import assert from "node:assert/strict";
import { existsSync, symlinkSync } from "node:fs";
import { delimiter, dirname, join, relative } from "node:path";
import { describe, test } from "node:test";
import { locate, type Search } from "../src/locate";
import { emptyDirectory, qtRcc, tracedRcc, write } from "./fixtures";

function search(changes: Partial<Search>) {
  return locate({ program: "rcc", searchPath: "", folders: [], trusted: true, ...changes });
}

async function problem(changes: Partial<Search>): Promise<string> {
  const located = await search(changes);
  assert.ok("problem" in located, JSON.stringify(located));
  return located.problem;
}

function installed(): string {
  return tracedRcc(join(emptyDirectory(), "rcc"));
}

function link(target: string, folder: string, name = "rcc"): string {
  symlinkSync(target, join(folder, name));
  return join(folder, name);
}

test("rcc is found behind Qt's on PATH", async () => {
  const path = installed();
  assert.deepEqual(await search({ searchPath: [qtRcc, path].map(dirname).join(delimiter) }), { path });
});

test("Qt's rcc is named when there is no other", async () => {
  assert.match(await problem({ searchPath: dirname(qtRcc) }), /is Qt's resource compiler/);
});

test("a missing program is named", async () => {
  assert.match(await problem({ searchPath: emptyDirectory() }), /Could not find rcc on PATH/);
  assert.match(await problem({ program: emptyDirectory() }), /Could not find a program at/);
});

test("a program with no language server is quoted", async () => {
  const program = write(join(emptyDirectory(), "rcc"), "#!/bin/sh\necho 'no such command' >&2\nexit 2\n", 0o755);
  assert.match(await problem({ program }), /not an rcc with a language server \(no such command\)/);
});

test("a tilde is the home directory", async (t) => {
  const path = installed();
  const home = process.env.HOME;
  t.after(() => (process.env.HOME = home));
  process.env.HOME = dirname(path);
  assert.deepEqual(await search({ program: "~/rcc", trusted: false }), { path });
});

test("a relative entry of PATH is never searched", async () => {
  assert.match(await problem({ searchPath: relative(".", dirname(installed())) }), /Could not find/);
});

describe("only a trusted workspace may choose the program", () => {
  interface Programs {
    folder: string;
    inside: string;
    outside: string;
  }
  const ways: Record<string, (programs: Programs) => Partial<Search>> = {
    "by a relative path": () => ({ program: "bin/rcc" }),
    "by a relative path that leaves it": ({ folder, outside }) => ({ program: relative(folder, outside) }),
    "by an absolute path into it": ({ inside }) => ({ program: inside }),
    "by being on PATH": ({ inside }) => ({ searchPath: dirname(inside) }),
    "by a link into it": ({ inside }) => ({ program: link(inside, emptyDirectory()) }),
    "by a link out of it": ({ folder, outside }) => ({ program: link(outside, folder) }),
    "by a link through it": ({ folder, outside }) => ({ program: link(link(outside, folder), emptyDirectory()) }),
    "when it was opened by a link": ({ folder, inside }) => ({
      program: inside,
      folders: [link(folder, emptyDirectory(), "project")],
    }),
    "from its second folder": ({ folder, inside }) => ({ program: inside, folders: [emptyDirectory(), folder] }),
  };
  for (const [name, way] of Object.entries(ways)) {
    test(name, async () => {
      const folder = emptyDirectory();
      const [inside, outside] = [tracedRcc(join(folder, "bin/rcc")), installed()];
      const chosen = { folders: [folder], ...way({ folder, inside, outside }) };
      const ran = () => existsSync(`${inside}.ran`) || existsSync(`${outside}.ran`);

      assert.match(await problem({ ...chosen, trusted: false }), /untrusted workspace/);
      assert.ok(!ran());
      assert.ok("path" in (await search({ ...chosen, trusted: true })));
      assert.ok(ran());
    });
  }
});

test("an untrusted workspace is passed over for the rcc beside it", async () => {
  const folder = join(emptyDirectory(), "project");
  const [inside, path] = [tracedRcc(join(folder, "rcc")), tracedRcc(`${folder}-tools/rcc`)];
  const searchPath = [inside, path].map(dirname).join(delimiter);
  assert.deepEqual(await search({ searchPath, folders: [folder], trusted: false }), { path });
});
