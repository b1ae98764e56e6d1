const SMALL_GRAPH = 60; // components; a larger graph opens on one component's neighbours
const MAX_DRAWN = 1500; // components in the picture
const MAX_NEIGHBOURS = 14; // on each side of the picked component
const MAX_ROWS = 1000; // in a list

const $ = (id) => document.getElementById(id);

function element(tag, properties, ...children) {
  const e = Object.assign(document.createElement(tag), properties);
  e.append(...children.filter(Boolean));
  return e;
}

const place = (pos) => pos && [pos.file, pos.line, pos.column].filter(Boolean).join(":");
const counted = (n, noun) => `${n.toLocaleString("en")} ${noun}${n === 1 ? "" : "s"}`;

// prepare adds to a graph what the page looks up often.
function prepare(graph, index) {
  const hues = new Map();
  for (const c of graph.components) {
    if (c.module && !hues.has(c.module)) hues.set(c.module, (20 + hues.size * 137) % 360);
    c.type = c.qualifiedType ?? c.type;
    const words = [c.name, c.type, c.provider, c.module, c.kind, c.unused ? "unused" : null, c.state, c.flags, c.pos?.file, c.providerPos?.file];
    Object.assign(c, {
      label: c.name ?? c.type,
      words: words.join(" ").toLowerCase(),
      moduleHue: hues.get(c.module),
      href: `#${index}/${c.id}`,
      needs: [],
      neededBy: [],
    });
  }
  for (const { from, to, kind } of graph.edges) {
    graph.components[from].needs.push({ other: graph.components[to], kind });
    graph.components[to].neededBy.push({ other: graph.components[from], kind });
  }
  return Object.assign(graph, { index });
}

const graphs = JSON.parse($("data").textContent).graphs.map(prepare);
const canvas = new Canvas($("canvas"), $("scene"), (id) => {
  if (id || $("scope").value === "all") location.hash = id ? graph.components[id].href : `#${graph.index}`;
});
let graph, picked, drawnKey;

// reach returns start and all that it leads to on one side: "needs" or "neededBy".
function reach(start, side) {
  const seen = new Set([start]);
  for (const c of seen) for (const { other } of c[side]) seen.add(other);
  return seen;
}

const pathsThrough = (c) => new Set([...reach(c, "needs"), ...reach(c, "neededBy")]);

// matches returns the components that hold every word of the search, those
// whose names fit best first.
function matches() {
  const query = $("search").value.trim().toLowerCase();
  if (!query) return graph.components;
  const words = query.split(/\s+/);
  const distance = (c) => {
    const label = c.label.toLowerCase();
    return label === query ? 0 : label.startsWith(query) ? 1 : label.includes(query) ? 2 : 3;
  };
  return graph.components.filter((c) => words.every((w) => c.words.includes(w))).sort((a, b) => distance(a) - distance(b));
}

// servedBy tells apart the bindings of one interface.
function servedBy(c) {
  const server = c.needs.find((e) => e.kind === "binding");
  return server && `served by ${server.other.label}`;
}

// rows lists components, each given as {other, kind} or {other, note}.
function rows(entries) {
  const items = entries.slice(0, MAX_ROWS).map(({ other: c, kind = "plain", note = kind !== "plain" && kind }) =>
    element("li", {}, element("a", { href: c.href, title: c.type },
      note && element("em", { className: `by-${kind}` }, note),
      element("span", {}, c.label),
      element("small", {}, c.name ? c.type : c.provider ?? servedBy(c) ?? c.kind))));
  if (entries.length > MAX_ROWS) {
    items.push(element("li", { className: "muted" }, `and ${(entries.length - MAX_ROWS).toLocaleString("en")} more: search to find them`));
  }
  return items;
}

function section(heading, entries) {
  return [
    element("h3", {}, heading),
    entries.length ? element("ul", { className: "links" }, ...rows(entries)) : element("p", { className: "muted" }, "Nothing"),
  ];
}

function facts(pairs) {
  return element("dl", {}, ...Object.entries(pairs).filter(([, value]) => value)
    .flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]));
}

function showList() {
  const found = matches();
  const all = counted(graph.components.length, "component");
  $("count").textContent = found === graph.components ? all : `${found.length.toLocaleString("en")} of ${all}`;
  $("list").replaceChildren(...rows(found.map((other) => ({ other }))));
  markList();
}

function markList() {
  $("list").querySelector("[aria-current]")?.removeAttribute("aria-current");
  const row = picked && $("list").querySelector(`[href="${picked.href}"]`);
  row?.setAttribute("aria-current", "true");
  row?.scrollIntoView({ block: "nearest" });
}

function overview() {
  const top = (heading, measure, word) => {
    const best = graph.components.filter(measure).sort((a, b) => measure(b) - measure(a)).slice(0, 5);
    return best.length ? section(heading, best.map((other) => ({ other, note: word(measure(other)) }))) : [];
  };
  return [
    element("h2", {}, "Overview"),
    element("p", { className: "muted" }, "Pick a component to see what it needs, what needs it and where it is declared."),
    facts({ "Declared at": place(graph.pos), Size: `${counted(graph.components.length, "component")}, ${counted(graph.edges.length, "edge")}` }),
    ...top("Slowest to build", (c) => c.buildNanos, duration),
    ...top("Most needed", (c) => c.neededBy.length, String),
  ];
}

function details(c) {
  return [
    element("h2", {}, c.label),
    facts({
      Type: c.type,
      Kind: [c.kind, ...(c.flags ?? []), ...(c.unused ? ["unused"] : [])].join(", "),
      "Declared at": place(c.pos),
      Module: c.module,
      Provider: c.provider,
      "Provider declared at": place(c.providerPos),
      "Needs more than is listed": c.takesEnv && "its constructor takes the environment",
      "Advice, outermost first": c.advice?.join(", "),
      "Decorators, innermost first": c.decorators?.join(", "),
      "Exists only if": c.if?.join(" and "),
      "Started by": c.start,
      Runs: c.run,
      "Stopped by": c.stop,
      "Stops before closing": c.stopsBefore?.join(", "),
      Closed: c.closed,
      State: c.state,
      "Build time": c.buildNanos && duration(c.buildNanos),
    }),
    ...section(`Needs (${c.needs.length})`, c.needs),
    ...section(`Needed by (${c.neededBy.length})`, c.neededBy),
  ];
}

// topmost returns the component with most needs among those that nothing needs.
function topmost() {
  const weight = (c) => (c.neededBy.length ? -1 : c.needs.length);
  return graph.components.reduce((best, c) => (weight(c) > weight(best) ? c : best), graph.components[0]);
}

// inScope returns the components to draw around centre, and how many were left out.
function inScope(scope, centre) {
  if (scope === "near") {
    const near = (limit) => new Set([centre, ...[centre.needs, centre.neededBy].flatMap((side) => side.slice(0, limit).map((e) => e.other))]);
    const shown = near(MAX_NEIGHBOURS);
    return { shown, omitted: near(Infinity).size - shown.size };
  }
  const wanted = scope === "paths" ? [...pathsThrough(centre)] : graph.components;
  const shown = new Set(wanted.slice(0, MAX_DRAWN));
  if (centre) shown.add(centre);
  return { shown, omitted: wanted.length - shown.size };
}

function showPicture() {
  const centre = picked ?? topmost();
  const scope = centre ? $("scope").value : "all";
  const whole = scope === "all" && graph.components.length <= MAX_DRAWN;
  const key = whole ? `${graph.index}` : `${graph.index} ${scope} ${centre?.id}`;
  if (key !== drawnKey) {
    drawnKey = key;
    const { shown, omitted } = inScope(scope, centre);
    const edges = graph.edges.filter((e) => shown.has(graph.components[e.from]) && shown.has(graph.components[e.to]) &&
      (scope !== "near" || e.from === centre.id || e.to === centre.id));
    $("notice").textContent = omitted ? `${omitted.toLocaleString("en")} more are listed but not drawn` : "";
    canvas.draw([...shown], edges);
  }
  highlight();
  if (picked) canvas.reveal(picked);
}

function highlight() {
  const searching = $("search").value.trim() !== "";
  canvas.highlight(picked, picked ? pathsThrough(picked) : searching ? new Set(matches()) : null);
}

function showLegend() {
  const sample = (shape, text) => element("li", {}, svgElement("svg", {}, shape), text);
  const meanings = { plain: "needs", knot: "knot", lazy: "lazily", advice: "advised by", member: "group member", binding: "served by", after: "after", if: "only if" };
  const used = new Set(graph.edges.map((e) => e.kind));
  $("legend").replaceChildren(...Object.entries(meanings).filter(([kind]) => used.has(kind)).map(([kind, text]) =>
    sample(svgElement("path", { class: `edge by-${kind}`, d: "M0 7H27", "marker-end": "url(#arrow)" }), text)));
}

// route shows what the address names, #graph/component, so that a view can be
// linked to and the back button works.
function route() {
  const [g, c] = location.hash.slice(1).split("/").map((part) => Number.parseInt(part, 10));
  const next = graphs[g] ?? graphs[0];
  picked = next.components[c];
  if (next !== graph) {
    graph = next;
    document.title = `${graph.name} · knot`;
    $("title").textContent = graph.name;
    $("subtitle").textContent = graph.package ? `${graph.kind} in ${graph.package}` : graph.kind;
    $("graphs").value = graph.index;
    $("scope").value = graph.components.length > SMALL_GRAPH ? "near" : "all";
    showList();
    showLegend();
  }
  $("details").replaceChildren(...(picked ? details(picked) : overview()));
  $("details").scrollTop = 0;
  markList();
  showPicture();
}

function start() {
  $("graphs").hidden = graphs.length < 2;
  $("graphs").append(...graphs.map((g) => element("option", { value: g.index }, `${g.name} (${g.package})`)));
  $("graphs").onchange = () => (location.hash = `#${$("graphs").value}`);
  $("scope").onchange = showPicture;
  $("fit").onclick = () => canvas.fit();
  $("zoom-in").onclick = () => canvas.zoom(1.4);
  $("zoom-out").onclick = () => canvas.zoom(1 / 1.4);
  $("search").oninput = () => {
    showList();
    highlight();
  };
  $("search").onkeydown = (event) => {
    if (event.key === "Enter") $("list").querySelector("a")?.click();
  };
  document.onkeydown = (event) => {
    if (event.key === "/" && event.target !== $("search")) {
      event.preventDefault();
      $("search").focus();
      $("search").select();
    } else if (event.key === "Escape") {
      $("search").value = "";
      showList();
      highlight();
      location.hash = `#${graph.index}`;
    }
  };
  window.onhashchange = route;
  route();
}

if (graphs.length) start();
else $("title").textContent = "Nothing to show";
