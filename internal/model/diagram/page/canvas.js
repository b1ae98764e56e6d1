function svgElement(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children);
  return element;
}

function duration(nanos) {
  const [unit, size] = [["s", 1e9], ["ms", 1e6], ["µs", 1e3]].find(([, size]) => nanos >= size) ?? ["ns", 1];
  return Number((nanos / size).toPrecision(3)) + unit;
}

// Canvas draws components and edges, and pans and zooms over them.
class Canvas {
  static MAX_CHARACTERS = 34;
  static LINE_HEIGHT = 15;
  static MARGIN = 24;
  static LEGIBLE = 0.6; // the smallest scale at which boxes can be read

  constructor(svg, scene, onPick) {
    Object.assign(this, { svg, scene, view: { x: 0, y: 0, scale: 1 }, boxes: new Map(), lines: new Map() });
    let travel = 0, last;
    svg.onpointerdown = (event) => ([travel, last] = [0, event]);
    svg.onpointermove = (event) => {
      if (!event.buttons) last = undefined;
      if (event.pointerId !== last?.pointerId) return;
      const dx = event.clientX - last.clientX, dy = event.clientY - last.clientY;
      last = event;
      travel += Math.hypot(dx, dy);
      this.look(this.view.x + dx, this.view.y + dy, this.view.scale);
    };
    svg.onclick = (event) => {
      if (travel < 5) onPick(event.target.closest(".node")?.dataset.id);
    };
    svg.addEventListener("wheel", (event) => {
      event.preventDefault();
      const frame = svg.getBoundingClientRect();
      const pixels = event.deltaMode ? event.deltaY * 16 : event.deltaY;
      this.zoom(Math.exp(-pixels / 500), event.clientX - frame.left, event.clientY - frame.top);
    }, { passive: false });
    new ResizeObserver(() => this.fit()).observe(svg);
  }

  // draw replaces the picture. It runs down or across, whichever comes out larger.
  draw(components, edges) {
    const captions = components.map((c) => Canvas.caption(c));
    const sizes = captions.map((lines) => ({
      width: 22 + Math.max(...lines.map((l) => [...l.text].length * (l.style === "label" ? 7.9 : 6.7))),
      height: 14 + lines.length * Canvas.LINE_HEIGHT,
    }));
    const index = new Map(components.map((c, i) => [c.id, i]));
    const links = edges.map((e) => ({ from: index.get(e.from), to: index.get(e.to), kind: e.kind, weak: e.kind === "knot" }));
    const [across, down] = [false, true].map((vertical) => layout(sizes, links, vertical));
    const placed = this.scaleFor(down.bounds) > this.scaleFor(across.bounds) ? down : across;

    this.bounds = placed.bounds;
    this.centres = new Map(components.map((c, i) => [c, placed.centres[i]]));
    this.lines = new Map(edges.map((e, i) => [e, Canvas.line(e, placed.paths[i], placed.vertical)]));
    this.boxes = new Map(components.map((c, i) => [c, Canvas.box(c, captions[i], sizes[i], placed.centres[i])]));
    this.scene.replaceChildren();
    for (const part of [...this.lines.values(), ...this.boxes.values()]) this.scene.append(part);
    this.fit();
  }

  static caption(c) {
    const notes = [c.kind !== "field" && c.kind, ...(c.flags ?? []), c.unused && "unused", c.takesEnv && "takes env", c.state, c.buildNanos && duration(c.buildNanos)];
    const clip = (text) => {
      const characters = [...text];
      return characters.length > Canvas.MAX_CHARACTERS ? characters.slice(0, Canvas.MAX_CHARACTERS - 1).join("") + "…" : text;
    };
    return [
      { style: "label", text: c.label },
      { style: "type", text: c.name ? c.type : c.provider },
      { style: "type", text: c.module && "in " + c.module },
      { style: "notes", text: notes.filter(Boolean).join(" · ") },
    ].filter((l) => l.text).map((l) => ({ ...l, text: clip(l.text) }));
  }

  static box(c, lines, { width, height }, [x, y]) {
    const box = svgElement("g", {
      class: `node is-${c.kind} ${c.state ?? ""}`,
      transform: `translate(${x - width / 2} ${y - height / 2})`,
      "data-id": c.id,
    },
    svgElement("title", {}, [c.name, c.type, c.provider].filter(Boolean).join("\n")),
    svgElement("rect", { width, height, rx: 7 }),
    ...lines.map((l, i) => svgElement("text", { class: l.style, x: 11, y: 19 + i * Canvas.LINE_HEIGHT }, l.text)));
    if (c.module) {
      box.append(svgElement("path", { class: "module", d: `M4 8V${height - 8}`, stroke: `hsl(${c.moduleHue} 65% 55%)` }));
    }
    return box;
  }

  static line(edge, points, vertical) {
    const round = (point) => point.map((n) => n.toFixed(1)).join(" ");
    let d = "M" + round(points[0]);
    if (edge.from === edge.to) {
      const [[x0, y0], [x1, y1], [x2, y2]] = points;
      d += `C${round(vertical ? [x0, y1] : [x1, y0])} ${round(vertical ? [x2, y1] : [x1, y2])} ${round(points[2])}`;
    } else {
      points.slice(1).forEach(([x, y], i) => {
        const [px, py] = points[i];
        if (x === px && y === py) return;
        const bends = vertical ? [[px, (py + y) / 2], [x, (py + y) / 2]] : [[(px + x) / 2, py], [(px + x) / 2, y]];
        d += `C${bends.map(round).join(" ")} ${round([x, y])}`;
      });
    }
    return svgElement("path", { class: `edge by-${edge.kind}`, d, "marker-end": "url(#arrow)" });
  }

  // highlight marks the picked component, and fades those outside lit, if given.
  highlight(picked, lit) {
    const ids = lit && new Set([...lit].map((c) => c.id));
    for (const [c, box] of this.boxes) {
      box.classList.toggle("picked", c === picked);
      box.classList.toggle("dim", !!lit && !lit.has(c));
    }
    for (const [e, line] of this.lines) {
      line.classList.toggle("picked", e.from === picked?.id || e.to === picked?.id);
      line.classList.toggle("dim", !!lit && !(ids.has(e.from) && ids.has(e.to)));
    }
  }

  // reveal brings a component into view at a size that can be read.
  reveal(component) {
    const [cx, cy] = this.centres.get(component);
    const { x, y, scale } = this.view;
    const { clientWidth: width, clientHeight: height } = this.svg;
    const inside = (at, size) => at > 0 && at < size;
    if (scale >= Canvas.LEGIBLE && inside(x + cx * scale, width) && inside(y + cy * scale, height)) return;
    const next = Math.max(scale, 0.8);
    this.look(width / 2 - cx * next, height / 2 - cy * next, next);
  }

  scaleFor({ width, height }) {
    const room = (size) => Math.max(size - 2 * Canvas.MARGIN, 1);
    return Math.min(1.2, room(this.svg.clientWidth) / width, room(this.svg.clientHeight) / height);
  }

  fit() {
    if (!this.bounds) return;
    const { x, y, width, height } = this.bounds, scale = this.scaleFor(this.bounds);
    this.look(this.svg.clientWidth / 2 - (x + width / 2) * scale, this.svg.clientHeight / 2 - (y + height / 2) * scale, scale);
  }

  zoom(factor, aboutX = this.svg.clientWidth / 2, aboutY = this.svg.clientHeight / 2) {
    const { x, y, scale } = this.view;
    const next = Math.min(4, Math.max(this.scaleFor(this.bounds) / 2, scale * factor));
    this.look(aboutX - (aboutX - x) * next / scale, aboutY - (aboutY - y) * next / scale, next);
  }

  look(x, y, scale) {
    this.view = { x, y, scale };
    this.scene.setAttribute("transform", `translate(${x} ${y}) scale(${scale})`);
  }
}

