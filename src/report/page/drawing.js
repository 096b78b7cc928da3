// The drawing of a small network, at the time that its slider gives.

const RADIUS = 17;
/** Less than this share of an item's own peak is what a solve to the usual gap leaves of nothing. */
const DUST = 1e-4;
const aboveDust = (value, values) => number(value > DUST * highest(values) ? value : 0, 3);

/** The marks of an exit and of a shelter, around their middle. */
const EXIT_CORNERS = [[0, -1.4], [1.4, 0], [0, 1.4], [-1.4, 0]];
const HOUSE_CORNERS = [[0, -1.4], [1, -0.5], [1, 1], [-1, 1], [-1, -0.5]];
const cornerPath = (corners, size) => `M${polyline(corners.map(([x, y]) => [size * x, size * y]))}Z`;

/** Folds a layout of more columns than fit into several strips, which run back and forth. */
function folded(points, columns) {
  const rows = highest(points.map(([, y]) => y)) + 1;
  return points.map(([x, y]) => {
    const strip = Math.floor(x / columns);
    return [strip % 2 ? columns - 1 - (x % columns) : x % columns, y + strip * rows];
  });
}

/** Pixel positions for a layout. On a narrow page the flow runs downwards. */
function fitted({ free, isGiven, isStub, points }, width) {
  const extent = (axis) => highest(points.map((point) => point[axis]));
  const upright = !isGiven && width < 600 && extent(0) > Math.max(extent(1), 3);
  if (upright) points = points.map(([x, y]) => [y, x]);
  else if (!free && extent(1) <= 2) points = folded(points, Math.max(Math.floor(width / 84), 2));
  const widest = isGiven ? clamp(700 / extent(1), 90, 170) : 170;
  const stepX = clamp(width / (extent(0) + 1), free && !isGiven ? 58 : 72, widest);
  const stepY = isGiven ? stepX : free ? clamp(stepX, 84, 110) : upright ? 108 : 84;
  return {
    room: stepX - 4, width: (extent(0) + 1) * stepX, height: extent(1) * stepY + 96,
    points: points.map(([x, y], node) => isStub[node]
      ? [Math.max((x + 0.5) * stepX - 42, 8), y * stepY + 48 + 36]
      : [(x + 0.5) * stepX, y * stepY + 48]),
  };
}

/** How far each edge bows to the side, so that it meets neither its twins nor a node on its way. */
function bows(edges, points, isStub) {
  return edges.map((edge, index) => {
    const [[x1, y1], [x2, y2]] = [points[edge.from], points[edge.to]];
    const length = Math.hypot(x2 - x1, y2 - y1);
    const twins = edges.filter((other) => other.from === edge.from && other.to === edge.to);
    const rank = twins.indexOf(edges[index]);
    const blocked = points.some(([x, y], node) =>
      node !== edge.from && node !== edge.to && !isStub[node] &&
      Math.hypot(x - x1, y - y1) + Math.hypot(x - x2, y - y2) < length + 4);
    if (blocked) return 76 + 20 * rank;
    const opposed = edges.some((other) => other.from === edge.to && other.to === edge.from);
    return opposed ? 14 + 20 * rank : 28 * (rank - (twins.length - 1) / 2);
  });
}

/** The `path` of an arrow's shaft, its `middle`, and where and at what angle its head stands. */
function arrowShape(from, to, bow, gaps) {
  if (from === to) {
    const [x, y] = from;
    return {
      path: `M${x + 9},${y + 15}c24,${22 + bow} 44,-2 16,-11`,
      head: [x + 25, y + 4], middle: [x + 44, y + 24 + bow / 2], angle: 198,
    };
  }
  const [dx, dy] = [to[0] - from[0], to[1] - from[1]];
  const length = Math.hypot(dx, dy) || 1;
  const control = [from[0] + dx / 2 - (bow * dy) / length, from[1] + dy / 2 + (bow * dx) / length];
  const towardsControl = ([x, y], by) => {
    const share = by / (Math.hypot(control[0] - x, control[1] - y) || 1);
    return [x + share * (control[0] - x), y + share * (control[1] - y)];
  };
  const [start, head] = [towardsControl(from, gaps[0]), towardsControl(to, gaps[1] + 9)];
  const angle = (Math.atan2(to[1] - control[1], to[0] - control[0]) * 180) / Math.PI;
  const middle = [0, 1].map((axis) => (start[axis] + 2 * control[axis] + head[axis]) / 4);
  return { path: `M${start}Q${control} ${head}`, head, middle, angle };
}

/** What the edge carries at `time`: its rate, and what it moves at once within half a `step`. */
function flowAt(edge, time, step) {
  const { times } = data;
  const k = intervalAt(times, time);
  const length = times[k + 1] - times[k];
  const atOnce = sum(edge.amounts.filter((_, n) =>
    times[n] === times[n + 1] && Math.abs(times[n] - time) <= step / 2));
  return {
    rate: length > 0 ? edge.amounts[k] / length : 0, atOnce,
    full: edge.full[k] === "1", closed: edge.full[k] === "2",
    underWay: edge.underWay && aboveDust(valueAt(times, edge.underWay, time), edge.underWay),
  };
}

/** An edge's element, and a function that shows it at a time. Nodes work the same way. */
function drawEdge(edge, shape, { step, topRate }) {
  let flow;
  const leastRate = DUST * lastingRate([edge], 10 * step);
  const shaft = svg("path", { class: "shaft", d: shape.path });
  const head = svg("path", { class: "head", d: "M-1,-4.5L8,0L-1,4.5Z" });
  const label = svg("text", { class: "halo carried", x: shape.middle[0], y: shape.middle[1] + 4 });
  const note = () => (flow.closed ? " (closed)" : flow.full && flow.rate > 0 ? " (at capacity)" : "");
  const describe = (event) => showTip(event, edge.name, [
    { name: `Rate${PER_UNIT}${note()}`, value: number(flow.rate) },
    ...(flow.atOnce > 0 ? [{ name: "Moved at once", value: number(flow.atOnce) }] : []),
    ...(flow.underWay ? [{ name: "Under way", value: flow.underWay }] : [])]);
  const element = svg("g", { onpointermove: describe, onpointerdown: describe, onpointerleave: hideTip },
    svg("path", { class: "reach", d: shape.path }), shaft, head, label);
  const show = (time) => {
    flow = flowAt(edge, time, step);
    const share = flow.atOnce > 0 ? 1 : Math.min(flow.rate / topRate, 1);
    const state = flow.atOnce > 0 ? "instant" : !(flow.rate > leastRate) ? "idle" : flow.full ? "full" : "";
    element.setAttribute("class", `edge ${state}`);
    label.classList.toggle("closed", flow.closed);
    label.textContent = [flow.closed && "×", flow.underWay !== "0" && flow.underWay]
      .filter((part) => part).join(" ");
    shaft.setAttribute("stroke-width", 1 + 6 * Math.sqrt(share));
    head.setAttribute("transform",
      `translate(${shape.head}) rotate(${shape.angle}) scale(1,${0.7 + 0.8 * Math.sqrt(share)})`);
  };
  return { element, show };
}

/** A sink, or a word where an arrow comes from outside or leaves. */
function endMarks(node, name) {
  if (node.kind === "sink") return [svg("path", { class: "sink", d: cornerPath(EXIT_CORNERS, 10) }), name];
  if (node.kind === "source") return [svg("circle", { class: "source", r: 5 }), name];
  const word = { entry: "in", exit: "out", demand: "demand" }[node.kind];
  return [svg("text", { y: 4, "text-anchor": "middle" }, word)];
}

function drawNode(node, [x, y], { room, topLevel, shortNames }) {
  const element = svg("g", { transform: `translate(${x},${y})` });
  const inside = shortNames && node.kind === "place";
  const above = node.kind === "source" ? 12 : RADIUS + (node.mayStay ? 13 : 6);
  const name = svg("text", { class: inside ? "halo bare" : "halo", y: inside ? 4 : -above },
    shorten(node.name, room));
  if (node.kind !== "place") {
    element.append(...endMarks(node, name));
    return { element, show: () => {} };
  }
  const fill = svg("circle", { fill: paint(node.colour), opacity: inside ? 0.45 : 1 });
  const level = svg("text", { class: "halo level", y: RADIUS + 14 });
  const late = svg("text", { class: "halo late", y: RADIUS + 14 });
  const outline = node.mayStay
    ? svg("path", { class: "place shelter", d: cornerPath(HOUSE_CORNERS, RADIUS + 1) })
    : svg("circle", { class: "place", r: RADIUS });
  element.append(outline, fill, name, level, late);
  let backlog = "0";
  const describe = (event) => showTip(event, node.name + (node.mayStay ? " (may stay)" : ""), [
    { name: "Level", value: level.textContent },
    { name: "Peak", value: number(highest(node.levels)) },
    ...(node.backlog ? [{ name: "Backlog", value: backlog }] : [])]);
  setAttributes(element, { onpointermove: describe, onpointerdown: describe, onpointerleave: hideTip });
  const show = (time) => {
    const now = (values) => (time > 0 ? valueAt(data.times, values, time) : values[0]);
    fill.setAttribute("r", (RADIUS - 1) * Math.sqrt(clamp(now(node.levels) / topLevel, 0, 1)));
    level.textContent = aboveDust(now(node.levels), node.levels);
    backlog = node.backlog ? aboveDust(now(node.backlog), node.backlog) : "0";
    const stock = level.textContent === "0" ? "" : `${level.textContent}, `;
    late.textContent = backlog === "0" ? "" : `${stock}${backlog} late`;
    level.setAttribute("visibility", backlog === "0" ? "visible" : "hidden");
  };
  return { element, show };
}

/** The highest rate that lasts long enough for the slider to land on it. */
function lastingRate(edges, step) {
  const lengths = data.times.slice(1).map((time, k) => time - data.times[k]);
  return highest(edges.flatMap((edge) =>
    edge.amounts.map((amount, k) => (lengths[k] > 0 ? amount / Math.max(lengths[k], step) : 0))));
}

function networkDrawing(span, { nodes, edges }) {
  const layout = layoutOf(nodes, edges);
  const topLevel = highest(nodes.flatMap((node) => node.levels)) || 1;
  const topRate = lastingRate(edges, span.length / 50) || 1;
  const shortNames = layout.free && nodes.every((node) => textWidth(node.name) < 1.6 * RADIUS);
  const picture = html("div", { class: "drawing" });
  let parts = [];
  const slider = timeSlider(span, (time) => parts.forEach((part) => part.show(time)));
  onWidth(picture, (available) => {
    const { points, room, width, height } = fitted(layout, available);
    const scale = { room, topLevel, topRate, shortNames, step: span.length / SLIDER_STEPS };
    // An arrow that runs straight up or down a column stops short of the labels.
    const gap = (node, other) => {
      const labelled = nodes[node].name && !shortNames && points[node][0] === points[other][0];
      const own = { place: RADIUS + (nodes[node].mayStay ? 5 : 1), sink: 15, demand: 26 }[nodes[node].kind];
      return labelled ? RADIUS + 19 : own ?? 12;
    };
    const bow = bows(edges, points, layout.isStub);
    parts = [
      ...edges.map(({ from, to }, k) => drawEdge(edges[k],
        arrowShape(points[from], points[to], bow[k], [gap(from, to), gap(to, from)]), scale)),
      ...nodes.map((node, k) => drawNode(node, points[k], scale))];
    picture.replaceChildren(svg("svg", { width, height, role: "img", "aria-label": "The network" },
      parts.map((part) => part.element)));
    slider.update();
  });
  return html("div", {}, slider.element, picture);
}
