import assert from "node:assert/strict";
import { after, test } from "node:test";
import { launch, openReport } from "./harness.mjs";

const browser = await launch();
after(() => browser.close());

async function openFirstResult(page, query) {
  await page.keyboard.press("/");
  await page.keyboard.type(query);
  await page.keyboard.press("Enter");
  await page.waitForSelector("#results a:focus");
  await page.keyboard.press("Enter");
  await page.waitForURL(/\/source\//);
}

// Returns each line on the way, from the step that is showing to the root cause.
async function walkChain(page) {
  const lines = [];
  for (;;) {
    await page.waitForSelector(".step:focus");
    lines.push((await page.textContent("pre.current")).trim());
    const heading = await page.textContent(".step b");
    if (heading === "Root cause") return lines;
    await page.keyboard.press("]");
    await page.locator(".step b", { hasNotText: heading }).waitFor();
  }
}

test("the keyboard alone follows a finding to its root cause in another file", async (t) => {
  const page = await openReport(t, browser);
  await openFirstResult(page, "Account.balance");
  await page.waitForSelector(".finding:focus");
  await page.keyboard.press("]");
  const lines = await walkChain(page);
  assert.equal(lines[0], "balance += amount;");
  assert.equal(lines.at(-1), "new Thread(() -> account.adjust(-1)).start();");
  assert.equal(await page.textContent("h1"), "Teller.java");
});

test("a refuted annotation links to the line that refutes it, and on to the root cause", async (t) => {
  const page = await openReport(t, browser);
  await openFirstResult(page, "Account.java");
  await page.locator("#L5 + .verdict a.chip", { hasText: /guarded_by (this\.)?lock/ }).click();
  const lines = await walkChain(page);
  assert.equal(lines[0], "balance += amount;");
  assert.equal(lines.at(-1), "new Thread(() -> account.adjust(-1)).start();");
});

test("the picture of a package's locks leads to the guarded field", async (t) => {
  const page = await openReport(t, browser);
  await page.click("#packages a");
  await page.locator("svg", { hasText: "lock" }).locator("a.proved", { hasText: "audits" }).click();
  assert.equal((await page.textContent("pre:target")).trim(), "private int audits;");
});

test("markup in source and in file names stays text", async (t) => {
  const markup = `</script></pre><img src=x onerror='alert(1)'><!-- &amp;`;
  const name = `"'><img src=x> #%41?.java`;
  const lines = [
    `class Odd { // ${markup}`,
    `  String text = "${markup}";`,
    `  @GuardedBy("${markup}") int unknown;`,
    `  @GuardedBy("this") int count;`,
    `  public int peek() { return count; }`,
    `}`,
  ];
  const page = await openReport(t, browser, { [name]: lines.join("\n") });
  const overview = await page.textContent("#clusters");
  assert.ok(overview.includes(name) && overview.includes("</script>"), overview);
  assert.equal(await page.locator("img").count(), 0);

  await openFirstResult(page, "Odd.count");
  assert.equal(await page.textContent("h1"), name);
  assert.deepEqual(await page.locator("pre").allTextContents(), lines);
  assert.equal(await page.locator("img").count(), 0);
});

function withFindings(length) {
  const member = (_, n) => `@GuardedBy("this") int f${n}; public int get${n}() { return f${n}; }`;
  return { "Many.java": `public class Many {${Array.from({ length }, member).join("\n")}}` };
}

test("n and p move between the findings of a file, and wrap around", async (t) => {
  const page = await openReport(t, browser, withFindings(3));
  await openFirstResult(page, "Many.f1");
  await page.waitForSelector(".finding:focus");
  const visited = [];
  for (const key of "nnp") {
    await page.keyboard.press(key);
    visited.push((await page.textContent(".finding:focus .quiet")).split(" ")[0]);
  }
  assert.deepEqual(visited, ["Many.f2", "Many.f0", "Many.f2"]);
});

test("a long list is drawn a page at a time", async (t) => {
  const page = await openReport(t, browser, withFindings(200));
  await page.fill("#search", "Many.f");
  await page.waitForSelector("#found-findings button");
  assert.equal(await page.locator("#found-findings a").count(), 40);
  await page.press("#found-findings button", "Enter");
  assert.equal(await page.locator("#found-findings a").count(), 80);
  assert.equal(await page.locator("#found-findings li:nth-child(41) a:focus").count(), 1);
});

test("the theme follows the system until it is switched", async (t) => {
  const page = await openReport(t, browser);
  const background = () => page.locator("body").evaluate((body) => globalThis.getComputedStyle(body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  assert.notEqual(await background(), light);
  await page.press("#theme", "Enter");
  await page.reload();
  assert.equal(await background(), light);
});
