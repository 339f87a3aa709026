import assert from "node:assert/strict";
import { after, test } from "node:test";
import { check, launch, openReport } from "./harness.mjs";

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
  const overview = await page.textContent("#findings");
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
  assert.equal(await page.locator("#found-findings .chip").count(), 40);
  await page.press("#found-findings button", "Enter");
  assert.equal(await page.locator("#found-findings .chip").count(), 80);
  assert.equal(await page.locator("#found-findings li:nth-child(41) a:focus").count(), 1);
});

// Firefox cannot be told to prefer another theme.
test("the theme follows the system until it is switched", { skip: process.env.BROWSER === "firefox" }, async (t) => {
  const page = await openReport(t, browser);
  const background = () => page.locator("body").evaluate((body) => globalThis.getComputedStyle(body).backgroundColor);
  const light = await background();
  await page.emulateMedia({ colorScheme: "dark" });
  assert.notEqual(await background(), light);
  await page.press("#theme", "Enter");
  await page.reload();
  assert.equal(await background(), light);
});

test("the first page has the findings of rcc check, in its order and words", async (t) => {
  const page = await openReport(t, browser, { ...withFindings(3), "Open.java": "public class Open { public int n; public void add() { n++; } }" });
  const printed = [...check(page).matchAll(/^\w+\[[\w-]+\]: (.*)$/gm)].map((it) => it[1].replaceAll("`", ""));
  assert.equal(printed.length, 4);
  assert.deepEqual(await page.locator("#findings .chip + a").allTextContents(), printed);
  await page.click("nav a:text('Not proved')");
  await page.waitForSelector("#clusters .chip");
  assert.match(await page.textContent("#clusters"), /Open\.n/);
  assert.doesNotMatch(await page.textContent("#clusters"), /Account\.balance/);
});

test("a race shows both accesses side by side, and the other links back", async (t) => {
  const page = await openReport(t, browser, { "Till.java": TILL });
  await openFirstResult(page, "`Till#cents`");
  const sides = page.locator(".finding:focus .sides > section");
  await sides.first().waitFor();
  const [left, right] = [await sides.nth(0).boundingBox(), await sides.nth(1).boundingBox()];
  assert.ok(left.y === right.y && left.x < right.x);
  assert.match(await sides.nth(0).innerText(), /return cents[^]*holding no lock[^]*may call total/);
  assert.match(await sides.nth(1).innerText(), /cents \+= amount[^]*holding this[^]*may call add/);
  await page.click("#L3 ~ .other a");
  assert.match(await page.textContent(".finding:target"), /Till\.cents/);
});

const TILL = `public class Till {
  private int cents;
  public synchronized void add(int amount) { cents += amount; }
  public int total() { return cents; }
}`;

test("search takes a place, and Esc leaves the box", async (t) => {
  const page = await openReport(t, browser, { "Till.java": TILL });
  await page.fill("#search", "at Till.add(Till.java:3)");
  await page.waitForSelector("#found-findings .chip");
  assert.equal(await page.textContent("#status"), "1 finding and 1 name");
  assert.match(await page.getAttribute("#found-subjects a", "href"), /#L3$/);
  for (const pasted of ["Till.java:[4,9]", "warning[data-race]: `cents` is read without `this`", "at Till.add(Till.java:3)"]) {
    await page.fill("#search", pasted);
    await page.locator("#status", { hasText: /^1 finding/ }).waitFor();
  }
  await page.keyboard.press("Escape");
  assert.equal(await page.locator("#search:focus").count(), 0);
  assert.equal(await page.inputValue("#search"), "at Till.add(Till.java:3)");
});

const padding = "\n".repeat(1400);
const SHARED = `#include <pthread.h>
static pthread_mutex_t a_lock_whose_name_is_much_longer_than_any_card_would_have_room_for_by_itself, other;
#define LOCK a_lock_whose_name_is_much_longer_than_any_card_would_have_room_for_by_itself
static int level; static struct { int used; } table; static int count;${padding}
static void raise_level(void) { level++; }${padding}
static void *work(void *arg) {
  raise_level();
  pthread_mutex_lock(&LOCK); table.used++; count++; pthread_mutex_unlock(&LOCK);
  return arg;
}${padding}
int main(void) { pthread_t t; for (int i = 0; i < 2; i++) pthread_create(&t, 0, work, 0); }
`;

async function isInSight(page, selector) {
  const { y } = await page.locator(selector).boundingBox();
  return y > 0 && y < page.viewportSize().height;
}

test("a sharing chain ends at the thread's start, and Back and reload keep its step in sight", async (t) => {
  const page = await openReport(t, browser, { "shared.c": SHARED });
  await openFirstResult(page, "shared.c:4");
  await page.locator(".verdict", { has: page.locator("> code:text-is('level')") }).locator("a.chip", { hasText: "dynamic" }).click();
  const lines = await walkChain(page);
  assert.match(lines[0], /level\+\+/);
  assert.match(lines.at(-1), /pthread_create/);
  await page.evaluate(() => globalThis.history.back());
  await page.locator(".step b", { hasNotText: "Root cause" }).waitFor();
  assert.ok(await isInSight(page, ".step"));
  await page.reload();
  await page.waitForSelector(".step");
  assert.ok(await isInSight(page, ".step"));
});

test("a lock has one card, which fits and links to its declaration", async (t) => {
  const page = await openReport(t, browser, { "shared.c": SHARED });
  await page.setViewportSize({ width: 600, height: 700 });
  await openFirstResult(page, "shared.c:1");
  const card = page.locator("figure", { hasText: "a_lock_whose" });
  assert.equal(await card.locator("a.proved").count(), 2);
  const { x, width } = await card.locator("svg").boundingBox();
  assert.ok(x + width <= 600);
  assert.match(await card.locator("a.lock").getAttribute("href"), /#L2$/);
});

test("Back finds a cluster still unfolded", async (t) => {
  const open = "public class Open { private int a, b; public void add() { a++; b++; } }";
  const page = await openReport(t, browser, { "Open.java": open });
  await page.click("nav a:text('Not proved')");
  await page.click("#clusters summary");
  await page.click("#clusters details .chip + a");
  await page.waitForSelector(".finding:focus");
  await page.evaluate(() => globalThis.history.back());
  await page.waitForSelector("#clusters details[open] .chip");
});

test("what was not analysed says what to do", async (t) => {
  const page = await openReport(t, browser, { "Other.kt": "" });
  await page.click("nav a:text('Not analysed')");
  assert.match(await page.textContent(".advice"), /exclude/);
});
