import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { test } from "node:test";
import { graphsOf, rendered } from "./browser.js";

// draw lays a sample out and returns what Graphviz would paint.
function draw(name) {
  const { status, stdout, stderr } = spawnSync("dot", ["-Tjson", rendered(`${name}.dot`)], { encoding: "utf8", maxBuffer: 1 << 28 });
  assert.equal(stderr, "");
  assert.equal(status, 0);
  const { objects = [], edges = [] } = JSON.parse(stdout);
  const text = (o) => (o._ldraw_ ?? []).filter((op) => op.op === "T").map((op) => op.text);
  const named = (pattern) => objects.filter((o) => pattern.test(o.name)).map(text);
  return { boxes: named(/^g\d+n/), frames: named(/^cluster/), edges: edges.map(text) };
}

for (const name of ["service", "several", "none"]) {
  test(`Graphviz draws every component and edge of ${name}`, () => {
    const { boxes, edges } = draw(name), graphs = graphsOf(name);
    assert.deepEqual(boxes.map(([first]) => first).sort(), graphs.flatMap((g) => g.components.map((c) => c.name ?? c.type)).sort());
    assert.deepEqual(edges.map(([kind = "plain"]) => kind).sort(), graphs.flatMap((g) => g.edges.map((e) => e.kind)).sort());
  });
}

test("awkward names stay text in Graphviz", () => {
  const { boxes, frames } = draw("awkward"), [{ components }] = graphsOf("awkward");
  assert.deepEqual(boxes, components.map((c) => [c.name, c.type, c.provider]));
  assert.deepEqual(frames, components.map((c) => [c.module]));
});

test("Graphviz reads 1,000 components", () => {
  const { stdout, stderr } = spawnSync("gc", ["-n", "-e", rendered("large.dot")], { encoding: "utf8" });
  assert.equal(stderr, "");
  assert.deepEqual(stdout.match(/\d+/g).slice(0, 2).map(Number), [1000, graphsOf("large")[0].edges.length]);
});
