// The parts that the pages of solutions and of schedules share.

function section(id, title, note, ...content) {
  main.append(html("section", { id },
    html("h2", {}, title), html("p", { class: "note" }, note), ...content));
}

const warning = (title, text) =>
  html("p", { class: "alert", role: "alert" }, html("strong", {}, title), text);

const card = (title, value, note) => html("div", { class: "card" }, html("span", {}, title),
  html("strong", { class: value.length > 14 ? "long" : "" }, value), html("span", {}, note));

/** Enough digits to tell a result from its bound. */
const answerDigits = () => clamp(2 - Math.floor(Math.log10(Math.max(data.gap, 1e-6))), 4, 7);
const boundText = () => (data.byMakespan
  ? duration(data.lowerBound, answerDigits(), Math.floor)
  : number(rounded(data.lowerBound, answerDigits(), Math.floor), answerDigits()));

function gapCard() {
  const share = Math.max(100 * data.gap, 1e-7);
  const text = share > 1e-4 ? `${number(rounded(share, 2, Math.ceil), 2)}%` : "< 0.0001%";
  return card("Proven gap", text, `lower bound ${boundText()}`);
}

function earlyStop(detail = "") {
  const title = {
    time_limit: "Stopped by the time limit",
    interrupted: "Interrupted",
    stalled: "Stopped short of the gap asked for",
  }[data.status];
  return title && warning(title, detail || "This is the best that had been found by then.");
}

/** A folded table. A column is a heading and a function from a row to its cell. */
function table(title, columns, rows, total) {
  const line = (tag, cells) => html("tr", {}, cells.map((cell) => html(tag, {}, cell)));
  const part = rows.length < total ? ` (the first ${rows.length} of ${number(total)})` : "";
  return html("details", {}, html("summary", {}, title + part),
    html("div", { class: "scroll" }, html("table", {},
      line("th", columns.map(([heading]) => heading)),
      rows.map((row) => line("td", columns.map(([, cell]) => cell(row)))))));
}

const totalLevels = (groupings) =>
  stacked(groupings[0].bands).at(-1)?.above ?? data.times.map(() => 0);

/** The first grouping whose grey band is small, or else the one where it is smallest. */
function clearestGrouping(groupings) {
  const waiting = groupings[0].bands.filter((band) => band.colour < DOTTED);
  const total = sum(waiting.flatMap((band) => band.values));
  const greyShare = ({ bands }) =>
    Math.max(sum(bands.find((band) => band.colour < 0)?.values ?? []) / total || 0, 0.4);
  return groupings.reduce((best, next) => (greyShare(next) < greyShare(best) ? next : best));
}

/** A stacked chart of levels, with a button for each way to group them. */
function levelChart(span, label, groupings = data.levels, height = 250) {
  const { times } = data;
  const totals = totalLevels(groupings);
  const key = html("div");
  let [chosen, largestOnly, layers] = [clearestGrouping(groupings), false, []];
  const chart = timeChart(span, {
    label, height, margin: valueAxis,
    top: () => 1.03 * highestIn(span, times, layers.at(-1)?.above ?? totals),
    draw: ({ x, y }) => {
      const points = (values) => values.map((value, k) => [x(times[k]), y(value)]);
      return layers.map((layer) => area(layer.colour, points(layer.above), points(layer.below)));
    },
    hover: (event, time) => {
      const level = (values) => number(valueAt(times, values, time));
      const rows = layers.map((layer) => ({ ...layer, value: level(layer.values) })).reverse();
      showTip(event, capital(span.label(time)),
        [...rows.filter((row) => row.value !== "0"), { name: "Total", value: level(totals) }]);
    },
  });
  const choose = (grouping, withoutRest) => {
    [chosen, largestOnly] = [grouping, withoutRest];
    layers = stacked(grouping.bands.filter((band) => band.colour >= 0 || !largestOnly));
    toggle.hidden = grouping.bands.every((band) => band.colour >= 0);
    toggle.setAttribute("aria-pressed", largestOnly);
    buttons.forEach((button, k) => button.setAttribute("aria-pressed", groupings[k] === grouping));
    key.replaceChildren(legend(layers));
    chart.redraw();
  };
  const buttons = groupings.map((grouping) =>
    html("button", { onclick: () => choose(grouping, largestOnly) }, `By ${grouping.by}`));
  const toggle = html("button", { onclick: () => choose(chosen, !largestOnly) }, "Largest only");
  choose(chosen, largestOnly);
  const controls = html("div", { class: "controls" },
    buttons.length > 1 && buttons, toggle, zoomControls(span));
  return html("div", {}, controls, chart, key);
}

/** Writes a band's name into the largest rectangle within it that the name fits. */
function bandLabel(layer, { x, y, width }) {
  const needed = textWidth(layer.name) + 4;
  let best = { size: 0 };
  for (let first = 0; first < layer.values.length; first++) {
    let [top, bottom] = [-Infinity, Infinity];
    for (let k = first; k < layer.values.length; k++) {
      top = Math.max(top, y(layer.above[k]));
      bottom = Math.min(bottom, y(layer.below[k]));
      if (bottom - top < 12) break;
      const [from, to] = [Math.max(x(data.times[first]), 0), Math.min(x(data.times[k + 1]), width)];
      const size = to - from > needed ? (to - from) * (bottom - top) : 0;
      if (size > best.size) best = { size, x: (from + to) / 2, y: (top + bottom) / 2 };
    }
  }
  return best.size > 0 && labelOn(layer.colour, best.x, best.y, layer.name);
}

function loadChart(span, resource, timeAxis) {
  const { times } = data;
  const layers = stacked(resource.bands);
  const most = highest(resource.capacity) || 1;
  return timeChart(span, {
    label: `Load of ${resource.name} over time`, height: 46, timeAxis, top: () => most,
    draw: (scale) => {
      const steps = (values) => values.flatMap((value, k) => (times[k + 1] > times[k]
        ? [[scale.x(times[k]), scale.y(value)], [scale.x(times[k + 1]), scale.y(value)]] : []));
      const ceiling = [[scale.x(times.at(-1)), 0], [scale.x(0), 0]];
      return [
        svg("rect", { class: "track", width: "100%", height: "100%" }),
        svg("path", { fill: "url(#closed)", d: `M${polyline([...steps(resource.capacity), ...ceiling])}Z` }),
        ...layers.map((layer) => area(layer.colour, steps(layer.above), steps(layer.below))),
        ...layers.map((layer) => layer.name !== resource.name && bandLabel(layer, scale))];
    },
    hover: (event, time) => {
      const k = intervalAt(times, time);
      const capacity = resource.capacity[k] ?? 0;
      const share = (used) => percent(capacity > 0 ? used / capacity : 0);
      const rows = layers.map((layer) => ({ ...layer, value: share(layer.values[k]) })).reverse();
      showTip(event, `${resource.name}, ${span.label(time)}`, [
        ...rows.filter((row) => row.value !== "0%"),
        { name: "Load", value: share(layers.at(-1)?.above[k] ?? 0) },
        { name: "Capacity", value: number(capacity) }]);
    },
  });
}

/** A row for each resource that has a chart: the first ten at once, the others on request. */
function loadCharts(span) {
  const charted = data.resources.filter((resource) => resource.bands);
  const first = charted.length <= 15 ? charted.length : 10;
  const rows = charted.map((resource, k) => html("div", { class: "load" },
    html("div", { class: "who" }, resource.name, html("span", {}, `${percent(resource.mean)} used`)),
    html("div", {},
      loadChart(span, resource, (k + 1) % first === 0 || k + 1 === charted.length),
      !data.products && !data.network && legend(resource.bands))));
  const more = html("button", {
    onclick: () => more.replaceWith(...rows.slice(first)),
  }, `Show ${rows.length - first} more`);
  const products = data.levels[0].bands.filter((band) => band.colour < DOTTED);
  return html("div", {},
    data.products && legend(products), rows.slice(0, first), rows.length > first && more);
}
