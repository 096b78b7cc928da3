// The sections on demand and orders: what is late, and what one more unit would cost.

/** With more products than this, the chart of prices shows one at a time. */
const MOST_PRICE_CURVES = 4;

function lateCard({ orderCount, lateCount, late, demanded }) {
  if (!(late > 0)) return card("Late", "nothing", `of ${number(demanded)} demanded`);
  const units = `${number(late)} of ${number(demanded)} units`;
  return lateCount > 0
    ? card("Late", `${number(lateCount)} of ${count(orderCount, "order")}`, units)
    : card("Late", percent(late / demanded), units);
}

function lateOrderTable(demand, end) {
  const when = (time) => momentCell(time, 4, end);
  const isOpen = (order) => order.doneAt === null;
  const element = table("Late orders, latest first", [
    ["Buffer", (order) => order.name],
    ["Due", (order) => when(order.due)],
    ["Amount", (order) => number(order.amount)],
    ["Short when due", (order) => number(order.late)],
    ["Complete", (order) => (isOpen(order) ? "after the horizon" : when(order.doneAt))],
    ["Late by", (order) => (isOpen(order) ? `over ${duration(end - order.due, 3)}` : duration(order.doneAt - order.due, 3))],
  ], demand.lateOrders, demand.lateCount);
  element.open = true;
  return element;
}

function showDemand(span, demand) {
  const columns = [
    ["Buffer", (product) => product.name],
    ["Demanded", (product) => number(product.demanded)],
    ["Late", (product) => number(product.late)],
    demand.unmet > 0 && ["Unmet at the horizon", (product) => number(product.unmet)],
    ["Longest wait", (product) => (product.longestWait > 0 ? duration(product.longestWait, 3) : "–")],
    ["Cost of waiting", (product) => number(product.cost)]];
  const hasBacklog = demand.backlog[0].bands.length > 0;
  const note = demand.late > 0
    ? `The backlog: what is due and not yet there. It costs ${number(demand.cost)} in all.`
    : "All demand is met on time.";
  section("demand", "Demand and orders",
    note + (demand.unmet > 0 ? ` At the horizon, ${number(demand.unmet)} is still unmet.` : ""),
    hasBacklog && demand.late > 0 && levelChart(span, "Backlog over time", demand.backlog, 180),
    demand.lateCount > 0 && lateOrderTable(demand, span.end),
    table("Table of demand, dearest lateness first", columns.filter((column) => column),
      demand.products, demand.productCount));
}

/** The product's prices up to the end of the span, in stretches without an impossible time. */
function priceRuns({ times, prices }, end) {
  const runs = [[]];
  prices.forEach((price, k) => (price === null ? runs.push([]) : runs.at(-1).push([times[k], price])));
  if (prices.at(-1) !== null && end > times.at(-1)) runs.at(-1).push([end, prices.at(-1)]);
  return runs.filter((run) => run.length);
}

/** Null where a unit could not be there in time. */
function priceAt({ times, prices }, time) {
  if (time >= times.at(-1)) return prices.at(-1);
  const k = intervalAt(times, time);
  return prices[k] === null || prices[k + 1] === null ? null : valueAt(times, prices, time);
}

function showDuePrices(span, demand) {
  const priced = demand.products.filter((product) => product.prices);
  if (!priced.length) return;
  const coloured = (products) => products.map((product, colour) => ({ ...product, colour }));
  const hasChoice = priced.length > MOST_PRICE_CURVES;
  let shown = coloured(hasChoice ? priced.slice(0, 1) : priced);
  const chart = timeChart(span, {
    label: "Cost of one more unit by due time", height: 180, margin: valueAxis,
    top: () => 1.05 * highest(shown.map(({ times, prices }) => highestIn(span, times, prices))),
    draw: ({ x, y }) => shown.map((product) => svg("path", {
      class: "curve", stroke: hue(product.colour),
      d: priceRuns(product, span.end)
        .map((run) => `M${polyline(run.map(([time, price]) => [x(time), y(price) - 1]))}`).join(""),
    })).reverse(),
    hover: (event, time) => showTip(event, `Due ${span.label(time)}`, shown.map((product) => {
      const price = priceAt(product, time);
      return { ...product, value: price === null ? "cannot be there" : beside(price, 1e3 * highest(product.prices)) };
    })),
  });
  const onchange = ({ target }) => {
    shown = coloured([priced[target.selectedIndex]]);
    chart.redraw();
  };
  const choice = hasChoice && html("select", { "aria-label": "Buffer", onchange },
    priced.map(({ name }) => html("option", {}, name)));
  section("due", "What one more unit would cost", [
    "By the time at which it is due, at the margin. A large order costs more for each unit.",
    priced.some(({ prices }) => prices.includes(null)) && " Where a line is missing, a unit could not be there in time.",
    priced.length < demand.productCount && ` It offers the first ${priced.length} buffers of the table above.`,
  ], html("div", { class: "controls" }, choice, zoomControls(span)), chart, !hasChoice && legend(shown));
}
