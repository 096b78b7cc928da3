// Places the nodes of a small graph. Plants and one-way networks go in columns that follow the
// flow; networks of two-way roads go where distances on the page best match those in the graph.
// Nodes that say where they lie are put there.
// A layout is a list of [x, y], with neighbours about one unit apart.

/** The nodes that each node's edges lead to, or with `both` that they join it to. */
function neighbours(size, edges, both) {
  const lists = Array.from({ length: size }, () => new Set());
  for (const { from, to } of edges.filter((edge) => edge.from !== edge.to)) {
    lists[from].add(to);
    if (both) lists[to].add(from);
  }
  return lists.map((list) => [...list]);
}

function distancesFrom(start, joined) {
  const distances = joined.map(() => Infinity);
  distances[start] = 0;
  const queue = [start];
  for (const node of queue) {
    for (const next of joined[node].filter((other) => distances[other] === Infinity)) {
      distances[next] = distances[node] + 1;
      queue.push(next);
    }
  }
  return distances;
}

/** Each node's column: the longest way to it, without the edges that close a loop. */
function columnsOf(successors) {
  const finished = [];
  const seen = new Set();
  const visit = (node) => {
    if (seen.has(node)) return;
    seen.add(node);
    successors[node].forEach(visit);
    finished.unshift(node);
  };
  const fed = new Set(successors.flat());
  const nodes = [...successors.keys()];
  [...nodes.filter((node) => !fed.has(node)), ...nodes].forEach(visit);
  const onward = (node) =>
    successors[node].filter((next) => finished.indexOf(next) > finished.indexOf(node));
  const columns = nodes.map(() => 0);
  for (const node of finished) {
    for (const next of onward(node)) columns[next] = Math.max(columns[next], columns[node] + 1);
  }
  // A node that nothing feeds stands just before its first successor.
  for (const node of nodes.filter((other) => !fed.has(other) && onward(other).length)) {
    columns[node] = Math.min(...onward(node).map((next) => columns[next])) - 1;
  }
  return columns;
}

/** Gives each unconnected part its own rows, and each node a row near those that feed it. */
function columnLayout(nodes, edges) {
  const joined = neighbours(nodes.length, edges, true);
  const columns = columnsOf(neighbours(nodes.length, edges, false));
  const isEnd = (node) => Number(["exit", "demand"].includes(nodes[node].kind));
  const rows = nodes.map(() => null);
  let firstRow = 0;
  for (const start of nodes.keys()) {
    if (rows[start] !== null) continue;
    const distances = distancesFrom(start, joined);
    const part = [...nodes.keys()].filter((node) => distances[node] < Infinity);
    for (let column = 0; column <= highest(columns); column++) {
      const wish = (node) => {
        const placed = joined[node].filter((other) => columns[other] < column);
        return placed.length ? sum(placed.map((other) => rows[other])) / placed.length : firstRow;
      };
      let free = firstRow;
      const members = part.filter((node) => columns[node] === column);
      for (const node of members.sort((a, b) => wish(a) - wish(b) || isEnd(b) - isEnd(a))) {
        rows[node] = Math.max(wish(node), free);
        free = rows[node] + 1;
      }
    }
    firstRow = highest(part.map((node) => rows[node])) + 1;
  }
  return columns.map((column, node) => [column, rows[node]]);
}

/** Stress majorisation: moves each node in turn to where its distances to the others fit best. */
function relax(points, distances) {
  let stress = 0;
  for (let sweep = 0; sweep < 120; sweep++) {
    stress = 0;
    points.forEach((point, i) => {
      let [x, y, weights] = [0, 0, 0];
      points.forEach((other, j) => {
        if (i === j) return;
        const [dx, dy] = [point[0] - other[0], point[1] - other[1]];
        const length = Math.hypot(dx, dy) || 1e-9;
        const weight = distances[i][j] ** -2;
        x += weight * (other[0] + (distances[i][j] * dx) / length);
        y += weight * (other[1] + (distances[i][j] * dy) / length);
        weights += weight;
        stress += weight * (length - distances[i][j]) ** 2;
      });
      points[i] = [x / weights, y / weights];
    });
  }
  return { points, stress };
}

/** Turns points so that their longest extent runs along x. */
function turnedFlat(points) {
  const [cx, cy] = [0, 1].map((axis) => sum(points.map((point) => point[axis])) / points.length);
  const centred = points.map(([x, y]) => [x - cx, y - cy]);
  const angle = 0.5 * Math.atan2(
    2 * sum(centred.map(([x, y]) => x * y)), sum(centred.map(([x, y]) => x * x - y * y)));
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return centred.map(([x, y]) => [x * cos + y * sin, y * cos - x * sin]);
}

function distanceLayout(nodes, edges) {
  const joined = neighbours(nodes.length, edges, true);
  const apart = joined.map((_, node) => distancesFrom(node, joined));
  const far = highest(apart.flat().filter(Number.isFinite)) / 2 + 1;
  const distances = apart.map((row) => row.map((d) => (d < Infinity ? d : far)));
  const tries = [1, 2, 3, 4, 5, 6].map((seed) =>
    relax(nodes.map((_, k) => [Math.cos(seed * k * k), Math.sin(seed * k + k * k)]), distances));
  return turnedFlat(tries.sort((a, b) => a.stress - b.stress)[0].points);
}

/** Pushes apart the points that are closer than `least`. */
function spreadOut(points, least) {
  for (let sweep = 0; sweep < 100; sweep++) {
    points.forEach((point, i) => points.slice(0, i).forEach((other) => {
      const [dx, dy] = [point[0] - other[0], point[1] - other[1]];
      const length = Math.hypot(dx, dy);
      if (length >= least) return;
      const away = length > 0 ? [dx / length, dy / length] : [Math.cos(i), Math.sin(i)];
      away.forEach((step, axis) => {
        point[axis] += (step * (least - length)) / 2;
        other[axis] -= (step * (least - length)) / 2;
      });
    }));
  }
  return points;
}

/** The nodes' own positions, with y upwards. A sink that has none goes to the right of them. */
function givenLayout(nodes) {
  const known = nodes.filter((node) => node.position).map(({ position: [x, y] }) => [x, -y]);
  const [xs, ys] = [0, 1].map((axis) => known.map((point) => point[axis]));
  const extent = (values) => Math.max(...values) - Math.min(...values);
  const nearest = known.map(([x, y]) =>
    Math.min(...known.map(([u, v]) => Math.hypot(x - u, y - v) || Infinity))).sort((a, b) => a - b);
  const typical = nearest[Math.floor(nearest.length / 2)];
  // An outlier must not make the drawing more than about a page wide or high.
  const unit = Math.max(typical < Infinity ? typical : 1, extent(xs) / 12, extent(ys) / 8);
  const beyond = [Math.max(...xs) / unit + 1.2, sum(ys) / ys.length / unit];
  return spreadOut(nodes.map(({ position }) =>
    (position ? [position[0] / unit, -position[1] / unit] : [...beyond])), 0.8);
}

/** Arrivals that join other flow are stubs: they get no place of their own, but the node's. */
function layoutOf(allNodes, allEdges) {
  const isEntry = (edge) => allNodes[edge.from].kind === "entry";
  const isGiven = allNodes.some((node) => node.position) &&
    allNodes.every((node) => node.position || node.kind !== "place");
  const stubs = allEdges.filter((edge) => isEntry(edge) && (isGiven ||
    allEdges.some((other) => other.to === edge.to && other.from !== other.to && !isEntry(other))));
  const hosts = allNodes.map((_, node) => stubs.find((stub) => stub.from === node)?.to ?? node);
  const kept = [...new Set(hosts)];
  const nodes = kept.map((node) => allNodes[node]);
  const edges = allEdges.filter((edge) => !stubs.includes(edge))
    .map((edge) => ({ from: kept.indexOf(edge.from), to: kept.indexOf(edge.to) }));

  const twoWay = edges.filter((edge) => edge.from !== edge.to &&
    edges.some((other) => other.from === edge.to && other.to === edge.from));
  const free = isGiven || (nodes.length > 4 && twoWay.length > edges.length / 2);
  const points = (isGiven ? givenLayout : free ? distanceLayout : columnLayout)(nodes, edges);
  const [left, top] = [0, 1].map((axis) => Math.min(...points.map((point) => point[axis])));
  return {
    free, isGiven,
    isStub: hosts.map((host, node) => host !== node),
    points: hosts.map((host) => points[kept.indexOf(host)]).map(([x, y]) => [x - left, y - top]),
  };
}
