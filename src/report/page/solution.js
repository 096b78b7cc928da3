// The page of a solution: the answer first, then the charts that explain it.

const words = data.network
  ? { place: "Node", flow: "Arc", resource: "Arc", resources: "arcs", unit: "unit of rate" }
  : { place: "Buffer", flow: "Activity", resource: "Resource", resources: "resources", unit: "unit of capacity" };

const worthText = (worth) => number(Number(worth.toPrecision(3)), 3);

function emptyCard() {
  if (data.emptyAt === null) {
    const totals = totalLevels(data.levels);
    return card("Time to empty", "not emptied",
      `level goes from ${number(totals[0])} to ${number(totals.at(-1))}`);
  }
  let note = data.horizon === null ? "and it stays empty" : `of a horizon of ${duration(data.horizon)}`;
  if (data.mayStay) note = "but for what may stay";
  if (hasDate(data.emptyAt)) note = moment(data.emptyAt);
  return card("Time to empty", duration(data.emptyAt), note);
}

function bottleneckCard() {
  const [first, ...others] = data.resources.filter((resource) => resource.worth > 0);
  if (!first) return card("Bottleneck", "none", "more capacity would save nothing");
  const next = others.slice(0, 2).map((resource) => resource.name).join(", ");
  return card("Bottleneck", first.name, next ? `then ${next}` : `${percent(first.mean)} used`);
}

function costCard() {
  return card("Cost", number(data.cost, data.byMakespan ? 4 : answerDigits()), data.ownTimes
    ? `at most ${count(data.pieces, "piece")} per ${words.flow.toLowerCase()}`
    : `a plan of ${count(data.pieces, "piece")}`);
}

/** The prices of such a plan are on time, so they name no bottleneck for the cost. */
function makespanAnswer() {
  const makespan = duration(data.makespan, answerDigits());
  const [busiest] = data.resources;
  return [`This plan takes ${makespan}. No plan can take less than ${boundText()}.`,
    card("Makespan", makespan, hasDate(data.makespan) ? `until ${moment(data.makespan)}` : "until everything is done"),
    gapCard(), costCard(),
    busiest && card(`Busiest ${words.resource.toLowerCase()}`, busiest.name, `${percent(busiest.mean)} used`)];
}

const costAnswer = () => [
  `This plan costs ${number(data.cost, answerDigits())}. No plan can cost less than ${boundText()}.`,
  costCard(), gapCard(), data.demand ? lateCard(data.demand) : emptyCard(), bottleneckCard()];

function showAnswer() {
  if (!data.valid) {
    main.append(warning("This solution is not valid, and proves nothing",
      `${data.violation}. The charts show its plan as it stands.`));
    return;
  }
  const early = earlyStop(data.message);
  if (early) main.append(early);
  const [lead, ...cards] = data.byMakespan ? makespanAnswer() : costAnswer();
  main.append(html("p", { class: "lead" }, lead), html("div", { class: "cards" }, cards));
}

function showLevels(span) {
  const column = (heading, key) => [heading, (stock) => number(stock[key] ?? 0)];
  const columns = (heading) => [[heading, (stock) => stock.name], column("Start", "start"),
    column("Peak", "peak"), column("Mean", "mean"), column("End", "end")];
  const hasDelays = data.underWayCount > 0;
  section("levels", "Levels",
    `What is ${data.demand ? "in stock" : "waiting"}${hasDelays ? " and, dotted, what is under way" : ""}, over time. ` +
      "Hover for values; drag to zoom in.",
    levelChart(span, "Levels over time"),
    table(`Table of ${words.place.toLowerCase()}s, fullest first`,
      columns(words.place), data.stocks, data.stockCount),
    hasDelays && table("Table of work under way, most first",
      columns(words.flow), data.underWay, data.underWayCount));
}

function showLoads(span) {
  const columns = [
    [words.resource, (resource) => resource.name],
    ["Used", (resource) => percent(resource.mean)],
    ["Time at capacity", (resource) => percent(resource.full)]];
  if (data.valid && !data.byMakespan) columns.push(["Worth", (resource) => worthText(resource.worth)]);
  const closed = data.resources.some(({ capacity }) =>
    capacity?.some((value, k) => value < highest(capacity) && data.times[k + 1] > data.times[k]));
  section("loads", `Load on ${words.resources}`,
    `What each works on, as a share of its capacity; ${data.byMakespan ? "busiest" : "bottlenecks"} first.${
      closed ? " Grey hatching is capacity that is not available." : ""}${
      data.unlimited.length ? ` Unlimited, and so without a chart: ${data.unlimited.join(", ")}.` : ""}`,
    loadCharts(span),
    data.resources.length > 0 && table(`Table of ${words.resources}`, columns, data.resources, data.resourceCount));
}

function showWorth(span) {
  const times = data.priceTimes;
  const priced = data.resources.filter((resource) => resource.prices)
    .map((resource, colour) => ({ ...resource, colour }));
  if (!priced.length) return;
  const top = () => 1.03 * highest(priced.map(({ prices }) => highestIn(span, times, prices)));
  const chart = timeChart(span, {
    label: "Worth of capacity over time", height: 180, margin: valueAxis, top,
    draw: ({ x, y }) => priced.map(({ prices, colour }) => svg("path", {
      class: "curve", stroke: hue(colour),
      d: `M${polyline(prices.map((price, k) => [x(times[k]), y(price) - 1]))}`,
    })).reverse(),
    hover: (event, time) => showTip(event, capital(span.label(time)), priced.map((resource) =>
      ({ ...resource, value: beside(valueAt(times, resource.prices, time), 1e3 * top()) }))),
  });
  const ranking = html("div", { class: "ranking" }, priced.flatMap(({ name, worth, colour }) => [
    html("span", {}, swatch(colour), name),
    html("div", { style: `width:${(100 * worth) / priced[0].worth}%;background:${hue(colour)}` }),
    html("b", {}, worthText(worth))]));
  section("worth", "What extra capacity is worth",
    `Cost saved per ${words.unit} added for the whole plan, at the margin. A large step saves less.`,
    ranking,
    html("p", { class: "note" }, `When it pays: the saving per ${OWN_UNIT ?? "unit of time"} that it is there.`),
    chart);
}

function showDrawing(span, drawing) {
  const { nodes, edges } = drawing;
  section("network", "The network", [
    "Circles fill with their level and arrows widen with their rate. Orange arrows need a " +
      "capacity that is full; dotted ones are idle.",
    edges.some((edge) => edge.full.includes("2")) && " A cross marks one that is closed.",
    edges.some((edge) => edge.underWay) && " A number on an arrow is what is under way.",
    nodes.some((node) => node.mayStay) && " What is in a house may stay.",
  ], networkDrawing(span, drawing));
}

function showMap(span, map) {
  section("map", "The map", [
    "Hover for values. Drag to move; to zoom, double-click, pinch, or click and turn the wheel.",
    !map.isGiven && " The nodes have no coordinates, so they are placed by their distances along " +
      "the arcs. For a true map give them x and y, as 'import tntp' does from a _node file.",
    map.isGiven && map.unplaced > 0 && ` It leaves out ${count(map.unplaced, "node")} without coordinates.`,
    map.isPartial && " Only the busiest nodes and arcs are drawn.",
  ], networkMap(span, map));
}

function showPlan() {
  const end = data.times.at(-1);
  const emptiesEarly = !data.demand && data.emptyAt > 0 && data.emptyAt < 0.6 * end;
  const span = new Span(end, emptiesEarly ? 1.2 * data.emptyAt : end);
  const isPlaced = data.drawing?.nodes.some((node) => node.position);
  showAnswer();
  if (data.map) showMap(span, data.map);
  if (isPlaced) showDrawing(span, data.drawing);
  if (data.demand) showDemand(span, data.demand);
  showLevels(span);
  if (data.resources.length + data.unlimited.length) showLoads(span);
  showWorth(span);
  if (data.demand) showDuePrices(span, data.demand);
  if (data.drawing && !isPlaced) showDrawing(span, data.drawing);
  main.append(html("footer", {}, `Drawn by fluidopt from a plan of the ${data.method} method.`,
    data.valid && " The plan was replayed and its prices evaluated on the model for this page.",
    data.thinned && ` The charts keep ${data.times.length} of its times and average rates between them.`,
    data.sampled && " Peaks, means and times at capacity are taken from a sample of its times."));
}

if (data.times) {
  showPlan();
} else {
  const title = data.status === "infeasible"
    ? "No plan: the solution calls the model infeasible" : "No plan was found before the solve stopped";
  main.append(warning(title, data.message));
}
