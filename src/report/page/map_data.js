// Unpacks the map that src/report/map.cpp wrote, and reads it at a time.

const [OPEN, FULL, CLOSED] = [0, 1, 2];

/** The number that each letter stands for, with a count after a letter repeating it. */
function unpackLetters(map, letters = "") {
  const codes = new Uint8Array(letters ? map.frames + 1 : 0);
  let next = 0;
  for (const [, letter, times] of letters.matchAll(/(\D)(\d*)/g)) {
    codes.fill(map.letters.indexOf(letter), next, next += Number(times || 1));
  }
  return codes;
}

/** Values by frame, or null if all are zero. */
function unpackSeries(map, packed) {
  if (!packed) return null;
  const [peak, letters] = packed;
  return { peak, scale: peak / (map.letters.length - 1) ** 2, codes: unpackLetters(map, letters) };
}

function boxAround(nodes) {
  const [[left, right], [top, bottom]] = ["x", "y"].map((axis) => [
    nodes.reduce((least, node) => Math.min(least, node[axis]), Infinity),
    highest(nodes.map((node) => node[axis]))]);
  return { centre: [(left + right) / 2, (top + bottom) / 2], width: right - left, height: bottom - top };
}

function unpackMap(map) {
  const nodes = map.nodes.map(([name, x, y, levels, kind, left, room]) => ({
    name, x, y, room, isExit: (kind & 1) > 0, isShelter: (kind & 2) > 0, outlets: [],
    levels: unpackSeries(map, levels), left: unpackSeries(map, left),
  }));
  const all = map.arcs.map(([from, to, name, rates, underWay, states]) => ({
    from: nodes[from], to: nodes[to], name: name || `${nodes[from].name}-${nodes[to].name}`,
    rates: unpackSeries(map, rates), underWay: unpackSeries(map, underWay),
    states: unpackLetters(map, states),
  }));
  // An arc that leads off the map is shown with the node that it leaves.
  all.filter((arc) => !arc.to).forEach((arc) => arc.from.outlets.push(arc));
  const arcs = all.filter((arc) => arc.to);
  const pair = (from, to) => Math.min(from, to) * nodes.length + Math.max(from, to);
  const roads = new Map(map.arcs.filter(([, to]) => to >= 0)
    .map(([from, to]) => [pair(from, to), { from: nodes[from], to: nodes[to] }]));
  const peaks = (items, key) => items.map((item) => item[key]?.peak ?? 0);
  const filled = nodes.filter((node) => node.levels);
  const used = arcs.filter((arc) => arc.rates || arc.underWay);
  const active = [...filled, ...used.flatMap((arc) => [arc.from, arc.to])];
  const lengths = used.map(({ from, to }) => Math.hypot(to.x - from.x, to.y - from.y));
  return {
    used, activeBox: boxAround(active.length ? active : nodes),
    usualLength: lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 0,
    topTotal: highest(map.waiting.map((level, k) => level + map.underWay[k])),
    nodes, arcs, roads: [...roads.values()],
    width: highest(nodes.map((node) => node.x)), height: highest(nodes.map((node) => node.y)),
    closable: arcs.filter((arc) => arc.states.includes(CLOSED)),
    exits: nodes.filter((node) => node.isExit), shelters: nodes.filter((node) => node.isShelter),
    topLevel: highest([...peaks(nodes.filter((node) => !node.isShelter), "levels"), ...peaks(arcs, "underWay")]),
    topRate: highest(peaks(arcs, "rates")),
  };
}

/** Reads series at one time. Levels are linear within a frame; rates and states hold throughout. */
function mapInstant(map, time) {
  const position = Math.min((map.frames * time) / map.end, map.frames);
  const frame = Math.min(Math.floor(position + 1e-9), map.frames - 1);
  const share = Math.max(position - frame, 0);
  const isOver = time > map.end * (1 + 1e-9);
  return {
    level: (series) => (series
      ? series.scale * ((1 - share) * series.codes[frame] ** 2 + share * series.codes[frame + 1] ** 2) : 0),
    total: (values) => (1 - share) * values[frame] + share * values[frame + 1],
    rate: (arc) => (arc.rates && !isOver ? arc.rates.scale * arc.rates.codes[frame] ** 2 : 0),
    state: (arc) => (isOver ? OPEN : arc.states[frame] ?? OPEN),
  };
}
