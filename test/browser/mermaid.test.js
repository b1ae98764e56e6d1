import assert from "node:assert/strict";
import { test } from "node:test";
import { graphsOf, newPage, read, screenshot } from "./browser.js";

async function withMermaid(t, settings = {}) {
  const page = await newPage(t);
  await page.addScriptTag({ path: "node_modules/mermaid/dist/mermaid.min.js" });
  await page.evaluate((settings) => mermaid.initialize({ startOnLoad: false, ...settings }), settings);
  return page;
}

// draw renders a sample and returns the text that a reader would see.
async function draw(t, name) {
  const page = await withMermaid(t);
  const drawn = await page.evaluate(async (source) => {
    document.body.innerHTML = (await mermaid.render("drawing", source)).svg;
    const texts = (selector) => [...document.querySelectorAll(selector)].map((e) => e.innerText.replaceAll("\u2060", "").trim());
    return {
      boxes: texts(".node .nodeLabel"),
      frames: texts(".cluster .nodeLabel"),
      edges: document.querySelectorAll(".flowchart-link").length,
      markup: [...document.querySelectorAll(".nodeLabel :not(p, br)")].map((e) => e.outerHTML),
    };
  }, read(`${name}.mermaid`));
  await screenshot(page, `mermaid-${name}`);
  return drawn;
}

for (const name of ["service", "several"]) {
  test(`Mermaid draws every component and edge of ${name}`, async (t) => {
    const { boxes, edges } = await draw(t, name), graphs = graphsOf(name);
    for (const c of graphs.flatMap((g) => g.components)) {
      assert.ok(boxes.some((box) => box.split("\n").includes(c.type)), c.type);
    }
    assert.ok(edges >= graphs.flatMap((g) => g.edges).length);
  });
}

test("awkward names stay text in Mermaid", async (t) => {
  const { boxes, frames, markup } = await draw(t, "awkward"), [{ components }] = graphsOf("awkward");
  assert.deepEqual(markup, []);
  assert.deepEqual(boxes.sort(), components.map((c) => [c.name, c.type, c.provider].join("\n")).sort());
  assert.deepEqual(frames.sort(), components.map((c) => c.module).sort());
});

test("Mermaid parses no components, and 1,000", async (t) => {
  const page = await withMermaid(t, { maxEdges: 10000, maxTextSize: 1000000 });
  for (const name of ["none", "large"]) {
    assert.match((await page.evaluate((source) => mermaid.parse(source), read(`${name}.mermaid`))).diagramType, /^flowchart/);
  }
});
