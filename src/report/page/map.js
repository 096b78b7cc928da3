// The map of a large network: its controls, its key and its tooltip.

const MAP_HEIGHT = 760;
const LEAST_MAP_HEIGHT = 320;
/** The pointer finds an arc within this many pixels. */
const HOVER_REACH = 7;
/** A search zooms in until about this many nodes are in view, and enough to move the map. */
const NODES_AROUND_FIND = 60;
const LEAST_FIND_ZOOM = 1.5;
/** With more busy arcs in view, a gesture moves the old picture, and a rest this long repaints it. */
const MOST_REPAINTED_ARCS = 1500;
const REST_MILLISECONDS = 80;

/** The node under the pixel, or else the nearest arc, taking the side of the road that it is on. */
function itemAt([x, y], painter, now) {
  const { view, sheet } = painter;
  let best = { distance: Infinity };
  for (const node of painter.nodes) {
    const distance = Math.hypot(view.x(node) - x, view.y(node) - y);
    const rank = node.isExit || node.isShelter ? distance / 3 : distance;
    if (rank < best.distance && distance <= painter.reach(node, now) + 2) best = { distance: rank, item: node };
  }
  if (best.item) return best.item;
  best = { distance: HOVER_REACH };
  for (const arc of sheet.arcs) {
    const line = painter.course(arc, 1);
    const along = clamp((x - line.x) * line.ux + (y - line.y) * line.uy, 0, line.length);
    const [across, down] = [line.x + along * line.ux - x, line.y + along * line.uy - y];
    // An idle arc gives way to a busy one beside it.
    const distance = Math.sqrt(across * across + down * down) + (now.rate(arc) > 0 ? 0 : 2);
    if (distance < best.distance) best = { distance, item: arc };
  }
  return best.item;
}

/** The map's letters hold about two digits. */
const roughly = (value) => number(Number(value.toPrecision(2)));

function mapTip(item, now) {
  const rate = (arc, name) => ({
    name: `${name}${PER_UNIT}${["", " (at capacity)", " (closed)"][now.state(arc)]}`,
    value: roughly(now.rate(arc)),
  });
  if (item.from) {
    return [`Arc ${item.name}`, [
      { name: "From", value: shorten(item.from.name, 200) }, { name: "To", value: shorten(item.to.name, 200) },
      rate(item, "Rate"), item.underWay && { name: "Under way", value: roughly(now.level(item.underWay)) }]];
  }
  return [`${item.isShelter ? "Shelter" : item.isExit ? "Exit" : "Node"} ${item.name}`, [
    { name: item.isShelter ? "Here" : "Waiting", value: roughly(now.level(item.levels)) },
    { name: "Peak", value: roughly(item.levels?.peak ?? 0) },
    item.room && { name: "Room", value: number(item.room) },
    item.isExit && { name: "Out by here so far", value: roughly(now.level(item.left)) },
    ...item.outlets.slice(0, 5).map((arc) => rate(arc, `Rate on ${arc.name}`))]];
}

/** The key, with the totals at the slider's time. Its buttons switch layers off and on. */
function mapKey(map, sheet, hidden, redraw) {
  const icon = (shape) => svg("svg", { class: "icon", viewBox: "-8 -8 16 16" }, shape);
  const circle = (fill) => icon(svg("circle", { r: 6, fill, opacity: 0.7 }));
  const stroke = (d, ink, width) => icon(svg("path", { d, stroke: `var(--${ink})`, "stroke-width": width }));
  const outline = (corners, edge) => icon(svg("path", { d: cornerPath(corners, 5.2), fill: hue(2), stroke: edge }));
  const everything = highest([map.waiting, map.underWay, map.staying, map.arrived].flat());
  const updates = [];
  const entry = (mark, name, { layer, total }) => {
    const figure = total && html("b");
    if (total) updates.push((now) => { figure.textContent = beside(now.total(total), everything, 3); });
    if (!layer) return html("span", {}, mark, name, figure);
    const onclick = (event) => {
      if (!hidden.delete(layer)) hidden.add(layer);
      event.currentTarget.setAttribute("aria-checked", !hidden.has(layer));
      redraw();
    };
    return html("button", { role: "switch", "aria-checked": true, onclick }, mark, name, figure);
  };
  const element = html("div", { class: "key" },
    entry(circle(hue(0)), "Waiting", { layer: "waiting", total: map.waiting }),
    highest(map.underWay) > 0 && entry(circle(hue(3)), "Under way", { layer: "underWay", total: map.underWay }),
    sheet.shelters.length > 0 && entry(outline(HOUSE_CORNERS, "var(--ink)"), "In shelters", { total: map.staying }),
    sheet.exits.length > 0 && entry(outline(EXIT_CORNERS, "none"), "Out by the exits", { total: map.arrived }),
    entry(stroke("M-8,0H8", "soft", 3), "Flow", { layer: "flow" }),
    entry(stroke("M-8,0H8", "alert", 3), "At capacity", { layer: "full" }),
    sheet.closable.length > 0 && entry(stroke("M-4,-4L4,4M-4,4L4,-4", "ink", 2), "Closed", {}));
  return { element, show: (now) => updates.forEach((update) => update(now)) };
}

/** A field that brings the node or arc of a name into view, and tells `found`. */
function mapSearch(sheet, view, found) {
  const onchange = ({ target }) => {
    const name = target.value.trim();
    const item = [...sheet.nodes, ...sheet.arcs].find((other) => other.name === name) ??
      sheet.nodes.find((node) => node.outlets.some((arc) => arc.name === name));
    target.setCustomValidity(item || !name ? "" : "The map has no node or arc of this name.");
    target.reportValidity();
    found(item);
    if (!item) return;
    const [from, to] = [item.from ?? item, item.to ?? item];
    const [x, y] = [(from.x + to.x) / 2, (from.y + to.y) / 2];
    const distances = sheet.nodes.map((node) => Math.hypot(node.x - x, node.y - y)).sort((a, b) => a - b);
    const reach = Math.max(distances[NODES_AROUND_FIND] ?? Infinity, Math.hypot(to.x - x, to.y - y));
    view.show([x, y], Math.max(view.height / (2 * reach * view.whole), LEAST_FIND_ZOOM));
  };
  const label = "Find a node or arc";
  return html("input", { type: "search", placeholder: label, "aria-label": label, onchange });
}

function networkMap(span, map) {
  const sheet = unpackMap(map);
  const hidden = new Set();
  let [now, pointer, found, request, isStale] = [mapInstant(map, 0), null, null, null, true];
  const draw = () => {
    request = null;
    if (!view.width) return;
    if (isStale) painter.paintStreets();
    isStale = false;
    const item = pointer && itemAt(pointer.pixel, painter, now);
    painter.paintPlan(now, hidden, [found, item]);
    key.show(now);
    if (item) {
      const [heading, rows] = mapTip(item, now);
      showTip(pointer.event, heading, rows.filter((row) => row));
    } else if (pointer) {
      hideTip();
    }
  };
  // However many things change, the map is painted once for each picture on the screen.
  const redraw = () => { request ??= requestAnimationFrame(draw); };
  const redrawAll = () => {
    isStale = true;
    out.disabled = all.disabled = view.zoom === 1;
    picture.classList.toggle("zoomed", view.zoom > 1);
    redraw();
  };
  let rest = null;
  const view = new MapView(sheet, () => {
    clearTimeout(rest);
    if (!(painter.arcs?.length > MOST_REPAINTED_ARCS)) return redrawAll();
    rest = setTimeout(redrawAll, REST_MILLISECONDS);
    isStale = true;
    return painter.shift();
  });
  const painter = new MapPainter(sheet, view);
  const key = mapKey(map, sheet, hidden, redraw);
  const slider = timeSlider(span, (time) => {
    now = mapInstant(map, time);
    redraw();
  });
  const picture = html("div", { class: "map", role: "img", "aria-label": "The map" }, painter.canvases);
  followGestures(picture, view, (event, pixel) => {
    if (!event && !pointer) return;
    pointer = event && { event, pixel };
    if (!pointer) hideTip();
    redraw();
  });
  addEventListener("scroll", () => { pointer = null; }, true);
  const button = (text, label, onclick) => html("button", { "aria-label": label, onclick }, text);
  const out = button("−", "Zoom out of the map", () => view.zoomAt(0.5));
  const all = button("All", "Show all of the map", () => view.show(view.centre, 1));
  const tools = html("div", { class: "controls tools" },
    mapSearch(sheet, view, (item) => { found = item; redraw(); }),
    button("+", "Zoom into the map", () => view.zoomAt(2)), out, all);
  onWidth(picture, (width) => {
    const natural = Math.min((width * sheet.height) / (sheet.width || 1), MAP_HEIGHT, 0.85 * innerHeight);
    picture.style.height = `${Math.round(Math.max(natural, LEAST_MAP_HEIGHT))}px`;
    view.resize(width, picture.clientHeight);
    slider.update();
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redrawAll);
  return html("div", {}, slider.element, key.element, html("div", { class: "framed" }, picture, tools),
    html("p", { class: "note" },
      `The largest circle is a level of ${number(sheet.topLevel, 3)}, and the widest line a rate of ` +
      `${number(sheet.topRate, 3)}${PER_UNIT}. Rates are means over steps of ${duration(map.end / map.frames, 3)}, ` +
      "and values under the pointer may be off by 2% of their peak."));
}
