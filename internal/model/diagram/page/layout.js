// layout places boxes in layers, so that arrows point one way except where
// they close a cycle. It knows nothing of the page.
//
// boxes are {width, height}; links are {from, to, weak} with indexes into
// boxes. Cycles are broken at weak links where they can be. The result has the
// centre of each box and the points that each link passes through.
function layout(boxes, links, vertical) {
  const LAYER_GAP = vertical ? 48 : 64;
  const BOX_GAP = vertical ? 20 : 14;
  const LANE_GAP = 10;
  const MAX_WAYPOINTS = 20000; // past this, long links cut across the layers

  const { rank, arcs } = rankBoxes(boxes.length, links);
  const layers = [];
  const addSlot = (layer, along, across) => {
    const slot = { along, across, before: new Set(), after: new Set(), at: 0, layer };
    (layers[layer] ??= []).push(slot);
    return slot;
  };
  const slots = boxes.map((b, i) =>
    vertical ? addSlot(rank[i], b.height, b.width) : addSlot(rank[i], b.width, b.height));

  // Long links of one kind to one box share a lane, which keeps hubs tidy.
  const lanes = new Map();
  const routes = arcs.map(({ from, to }, i) => {
    const route = [slots[from]];
    if (lanes.size < MAX_WAYPOINTS) {
      for (let layer = rank[from] + 1; layer < rank[to]; layer++) {
        const key = `${to} ${layer} ${links[i].kind}`;
        if (!lanes.has(key)) lanes.set(key, addSlot(layer, 0, 0));
        route.push(lanes.get(key));
      }
    }
    route.push(slots[to]);
    for (let k = 1; k < route.length && from !== to; k++) {
      route[k - 1].after.add(route[k]);
      route[k].before.add(route[k - 1]);
    }
    return route;
  });

  const gap = (a, b) => (a.across + b.across) / 2 + (a.across && b.across ? BOX_GAP : LANE_GAP);
  arrange(layers.filter(Boolean), gap);
  straighten(layers.filter(Boolean), gap);

  const middle = [], depth = [];
  let end = 0;
  layers.forEach((layer, i) => {
    depth[i] = layer.reduce((d, s) => Math.max(d, s.along), 0);
    middle[i] = end + depth[i] / 2;
    // Links that go far sideways get more room in which to turn.
    const sideways = layer.reduce((d, s) => [...s.after].reduce((d, next) => Math.max(d, Math.abs(next.at - s.at)), d), 0);
    end += depth[i] + Math.max(LAYER_GAP, sideways / (vertical ? 7 : 3));
  });
  const point = (along, across) => (vertical ? [across, along] : [along, across]);

  const paths = routes.map((route, i) => {
    const first = route[0], last = route.at(-1);
    if (first === last) {
      const side = middle[first.layer] + first.along / 2;
      return [point(side, first.at - 12), point(side + 22, first.at), point(side, first.at + 12)];
    }
    // A link that runs backwards gets a port of its own, beside the usual one.
    const shift = (slot) => (arcs[i].reversed && slot.across ? 12 : 0);
    const points = route.flatMap((slot) => {
      const layerSide = depth[slot.layer] / 2, boxSide = slot.along / 2;
      const offsets = slot === first ? [boxSide, layerSide] : slot === last ? [-layerSide, -boxSide] : [-layerSide, layerSide];
      return offsets.map((offset) => point(middle[slot.layer] + offset, slot.at + shift(slot)));
    });
    return arcs[i].reversed ? points.reverse() : points;
  });

  let low = 0, high = 0;
  for (const slot of layers.flat()) {
    low = Math.min(low, slot.at - slot.across / 2);
    high = Math.max(high, slot.at + slot.across / 2);
  }
  const [x, y] = point(0, low), [width, height] = point(Math.max(end - LAYER_GAP, 1), high - low);
  return { vertical, paths, centres: slots.map((s) => point(middle[s.layer], s.at)), bounds: { x, y, width, height } };
}

// rankBoxes gives each box a layer, and turns each link into an arc that
// points to a later one.
function rankBoxes(count, links) {
  const perBox = () => Array.from({ length: count }, () => []);
  const out = perBox();
  const waiting = new Array(count).fill(0);
  for (const { from, to, weak } of links) {
    if (from !== to && !weak) {
      out[from].push(to);
      waiting[to]++;
    }
  }
  // A topological order. Boxes that are left are on a cycle, and go as listed.
  const position = new Map();
  const ready = waiting.flatMap((n, i) => (n === 0 ? [i] : []));
  for (let next = 0, spare = 0; position.size < count; ) {
    const box = next < ready.length ? ready[next++] : spare++;
    if (position.has(box)) continue;
    position.set(box, position.size);
    for (const to of out[box]) if (--waiting[to] === 0) ready.push(to);
  }

  const before = perBox(), after = perBox();
  const arcs = links.map(({ from, to }) => {
    const reversed = position.get(from) > position.get(to);
    if (reversed) [from, to] = [to, from];
    if (from !== to) {
      after[from].push(to);
      before[to].push(from);
    }
    return { from, to, reversed };
  });
  const order = [...position.keys()];
  const rank = new Array(count).fill(0);
  for (const box of order) for (const to of after[box]) rank[to] = Math.max(rank[to], rank[box] + 1);
  // Move a box up to what it needs, where that makes its links shorter.
  for (const box of order.reverse()) {
    if (after[box].length > before[box].length) {
      rank[box] = after[box].reduce((r, to) => Math.min(r, rank[to] - 1), Infinity);
    }
  }
  return { rank, arcs };
}

// arrange orders and spaces each layer, sweeping back and forth to bring every
// slot near its neighbours.
function arrange(layers, gap) {
  const SORTING_SWEEPS = 9, SWEEPS = 21;
  for (const layer of layers) spread(layer, gap, () => 0);
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const forward = sweep % 2 === 0;
    for (const layer of forward ? layers : layers.toReversed()) {
      for (const slot of layer) {
        const near = sweep < SORTING_SWEEPS ? [...(forward ? slot.before : slot.after)] : [...slot.before, ...slot.after];
        slot.wish = near.length ? near.reduce((sum, s) => sum + s.at, 0) / near.length : slot.at;
      }
      if (sweep < SORTING_SWEEPS) layer.sort((a, b) => a.wish - b.wish);
      spread(layer, gap, (slot) => slot.wish);
    }
  }
}

// straighten lines up the waypoints of each lane, for as long a run as there
// is room beside them.
function straighten(layers, gap) {
  const isWaypoint = (slot) => slot?.across === 0;
  for (const layer of layers) layer.forEach((slot, i) => (slot.beside = [layer[i - 1], layer[i + 1]]));
  const room = (slot) => {
    const [a, b] = slot.beside;
    return [a ? a.at + gap(a, slot) : -Infinity, b ? b.at - gap(slot, b) : Infinity];
  };
  for (let pass = 0; pass < 4; pass++) {
    const done = new Set();
    for (const start of layers.flat()) {
      const run = [];
      let low = -Infinity, high = Infinity;
      for (let slot = start; isWaypoint(slot) && !done.has(slot); [slot] = slot.after) {
        const [from, to] = room(slot);
        if (run.length && (from > high || to < low)) break;
        [low, high] = [Math.max(low, from), Math.min(high, to)];
        run.push(slot);
        done.add(slot);
      }
      for (const slot of run) slot.at = Math.min(high, Math.max(low, start.at));
    }
  }
}

// spread puts slots as near their wishes as order and gaps allow: slots that
// would overlap move as one block, to the mean of their wishes.
function spread(slots, gap, wish) {
  const blocks = [], offsets = [];
  slots.forEach((slot, i) => {
    offsets[i] = i ? offsets[i - 1] + gap(slots[i - 1], slot) : 0;
    const block = { sum: wish(slot) - offsets[i], size: 1 };
    while (blocks.length && blocks.at(-1).sum / blocks.at(-1).size > block.sum / block.size) {
      const { sum, size } = blocks.pop();
      block.sum += sum;
      block.size += size;
    }
    blocks.push(block);
  });
  let i = 0;
  for (const { sum, size } of blocks) {
    for (const stop = i + size; i < stop; i++) slots[i].at = sum / size + offsets[i];
  }
}

