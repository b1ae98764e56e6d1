import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { graphsOf, newPage, rendered, screenshot } from "./browser.js";

async function open(t, name, { hash = "", ...options } = {}) {
  const page = await newPage(t, options);
  await page.goto(pathToFileURL(rendered(`${name}.html`)) + hash);
  return page;
}

const texts = (page, selector) => page.locator(selector).allTextContents();
const count = (page, selector) => page.locator(selector).count();
const listed = (page, heading) => texts(page, `#details h3:has-text("${heading} (") + ul a span`);
const showing = (page, heading) => page.waitForFunction((h) => document.querySelector("#details h2").textContent === h, heading);

async function search(page, query, heading) {
  await page.fill("#search", query);
  await page.press("#search", "Enter");
  await showing(page, heading);
}

// assertTidy checks that the boxes are in view, apart, and hold their text.
async function assertTidy(page) {
  assert.deepEqual(await page.evaluate(() => {
    const inside = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
    const touch = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    const frame = document.querySelector("#canvas").getBoundingClientRect();
    const nodes = [...document.querySelectorAll(".node")];
    const boxes = nodes.map((n) => n.querySelector("rect").getBoundingClientRect());
    return nodes.filter((n, i) => !inside(boxes[i], frame) || !inside(n.getBoundingClientRect(), boxes[i]) ||
      boxes.some((other, j) => j !== i && touch(boxes[i], other))).map((n) => n.textContent);
  }), []);
}

test("a small graph is drawn whole, with every kind of edge", async (t) => {
  const page = await open(t, "service"), [graph] = graphsOf("service");
  await screenshot(page, "service");
  assert.equal(await count(page, ".node"), graph.components.length);
  for (const kind of ["plain", "knot", "lazy", "advice", "member", "binding"]) {
    assert.equal(await count(page, `#scene .by-${kind}`), graph.edges.filter((e) => e.kind === kind).length, kind);
  }
  assert.equal(await count(page, ".node .module"), 2);
  assert.match(await page.textContent("#details"), /Slowest to build12\.3ms\*sql\.DB/);
  await assertTidy(page);
});

test("a picked component shows what it needs, what needs it and where it is", async (t) => {
  const page = await open(t, "service", { colorScheme: "dark" });
  await page.click(".node:has(.label:text-is('Signup'))");
  await showing(page, "Signup");
  await screenshot(page, "service-picked");
  assert.deepEqual(await listed(page, "Needs"), ["user.Repo", "Mail"]);
  assert.deepEqual(await listed(page, "Needed by"), ["Mail", "UserAPI"]);
  assert.deepEqual(await texts(page, "#details dd"), ["*user.Signup", "field", "app.go:18:2", "Accounts", "user.NewSignup", "parts/new.go:80:6"]);
  assert.deepEqual(await texts(page, ".node.dim .label"), ["Health"]);

  await page.click("#details a:has-text('UserAPI')");
  await showing(page, "UserAPI");
  await page.goBack();
  await showing(page, "Signup");
  await page.keyboard.press("Escape");
  await showing(page, "Overview");
});

test("search covers names, types, providers, modules and tags", async (t) => {
  const page = await open(t, "service");
  await page.keyboard.press("/");
  await page.keyboard.type("accounts store.new");
  assert.deepEqual(await texts(page, "#list span"), ["Users"]);
  assert.deepEqual(await texts(page, ".node:not(.dim) .label"), ["Users"]);
  for (const [query, found] of [["LAZY", ["Mail"]], ["*sql", ["*sql.DB"]], ["log", ["Log", "Logging"]], ["(", []]]) {
    await page.fill("#search", query);
    assert.deepEqual(await texts(page, "#list span"), found);
  }
});

test("the picture pans, zooms and fits", async (t) => {
  const page = await open(t, "service");
  const box = () => page.locator(".node .label").first().boundingBox();
  const start = await box();
  await page.mouse.move(start.x + 5, start.y + 5);
  await page.mouse.down();
  await page.mouse.move(start.x + 65, start.y + 5, { steps: 3 });
  await page.mouse.up();
  assert.equal(Math.round((await box()).x - start.x), 60);
  assert.equal(await page.evaluate(() => location.hash), "", "a drag picks nothing");
  await page.click("#zoom-in");
  assert.ok((await box()).width > start.width);
  await page.click("#fit");
  assert.deepEqual(await box(), start);
});

test("1,000 components can be searched and explored", async (t) => {
  const page = await open(t, "large"), [{ components, edges }] = graphsOf("large");
  await screenshot(page, "large");
  assert.equal(await count(page, "#list a"), 1000);

  await search(page, "part417", "Part417");
  await screenshot(page, "large-picked");
  const needs = edges.filter((e) => e.from === 417).map((e) => components[e.to].name);
  const neededBy = edges.filter((e) => e.to === 417).map((e) => components[e.from].name);
  assert.deepEqual(await listed(page, "Needs"), needs);
  assert.deepEqual(await listed(page, "Needed by"), neededBy);
  assert.deepEqual((await texts(page, ".node .label")).sort(), ["Part417", ...needs, ...neededBy].sort());
  assert.match(await page.textContent("#details"), /large\.go:427:2/);
  await assertTidy(page);

  await page.selectOption("#scope", "paths");
  await screenshot(page, "large-paths");
  assert.ok(await count(page, ".node") > 1 + needs.length + neededBy.length);

  await page.selectOption("#scope", "near");
  await search(page, "part0", "Part0");
  await screenshot(page, "large-hub");
  assert.equal((await listed(page, "Needed by")).length, edges.filter((e) => e.to === 0).length);
  assert.match(await page.textContent("#notice"), /more are listed but not drawn/);
  await assertTidy(page);

  await page.selectOption("#scope", "all");
  assert.equal(await count(page, ".node"), 1000);
});

test("20,000 components still open, and a link picks one", async (t) => {
  const page = await open(t, "huge", { hash: "#0/19999" });
  await showing(page, "Part19999");
  await search(page, "Part12345", "Part12345");
});

test("awkward names stay text in the page", async (t) => {
  const page = await open(t, "awkward"), [graph] = graphsOf("awkward");
  await screenshot(page, "awkward");
  assert.equal(await page.textContent("#title"), graph.name);
  assert.deepEqual(await texts(page, "#list span"), graph.components.map((c) => c.name));
  await assertTidy(page);
  for (const c of graph.components) {
    await page.click(`#list a[href="#0/${c.id}"]`);
    await showing(page, c.name);
    assert.equal((await texts(page, "#details dd"))[0], c.type);
  }
  assert.equal(await page.evaluate(() => window.ran), undefined);
  assert.equal(await count(page, "script, img"), 2);
});

test("several graphs share a page, on a narrow screen too", async (t) => {
  const page = await open(t, "several", { hash: "#9/nonsense", viewport: { width: 700, height: 900 } });
  await screenshot(page, "narrow");
  assert.equal(await page.textContent("#title"), "App");
  await assertTidy(page);
  await page.selectOption("#graphs", "2");
  await page.waitForFunction(() => document.title.startsWith("Empty"));
  assert.equal(await count(page, ".node"), 0);
});

test("a page of no graphs says so", async (t) => {
  assert.equal(await (await open(t, "none")).textContent("#title"), "Nothing to show");
});
