// The Gantt chart: a lane for each machine and a bar for each operation.

function readBars({ bars, steps }) {
  return Array.from({ length: bars.length / 5 }, (_, k) => {
    const [lane, kind, copy, start, end] = bars.slice(5 * k, 5 * k + 5);
    const [job, step, colour] = steps[kind];
    return { lane, job, step, colour, copy, start, end };
  });
}

/** A span that starts with as many bars as can be told apart. */
function ganttSpan(bars, until) {
  const lengths = bars.map((bar) => bar.end - bar.start).filter((length) => length > 0);
  const usual = lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? until;
  const readable = (usual * main.clientWidth) / 14;
  return new Span(until, until > 2 * readable ? readable : until);
}

function laneNames(machines, laneHeight, width) {
  const size = 10 + Math.min(highest(machines.map(({ name }) => textWidth(name))), width / 4);
  let top = 0;
  const marks = machines.flatMap(({ name, lanes }) => {
    const middle = top + (lanes * laneHeight) / 2;
    top += lanes * laneHeight;
    return [
      svg("line", { class: "grid", x1: -size, x2: width, y1: top, y2: top }),
      svg("text", { x: -7, y: middle + 4, "text-anchor": "end" }, shorten(name, size - 9))];
  });
  return { size, marks };
}

function ganttChart(gantt) {
  const bars = readBars(gantt);
  const span = ganttSpan(bars, gantt.until);
  const lanes = gantt.machines.flatMap(({ name, lanes: units }) =>
    Array.from({ length: units }, (_, unit) => (units > 1 ? `${name} (unit ${unit})` : name)));
  const laneHeight = clamp(Math.floor(520 / lanes.length), 14, 30);
  const marked = svg("path", { class: "marked" });
  let visible = [];
  let outline;

  const draw = ({ x, width }) => {
    visible = bars.filter((bar) => bar.end >= span.from && bar.start <= span.to);
    const ends = (bar) => [Math.max(x(bar.start), -5), Math.min(x(bar.end), width + 5)];
    outline = (bar) => {
      const [from, to] = ends(bar);
      const length = (to - from > 4 ? to - from - 1 : Math.max(to - from, 0.5)).toFixed(2);
      return `M${from.toFixed(2)},${bar.lane * laneHeight + 2}h${length}v${laneHeight - 4}h-${length}Z`;
    };
    const paths = Array.from({ length: 2 * HUES }, (_, colour) => svg("path", {
      fill: paint(colour), d: visible.filter((bar) => bar.colour === colour).map(outline).join(""),
    }));
    const labels = visible.map((bar) => {
      const [from, to] = ends(bar);
      return to - from > 14 && to - from > textWidth(bar.job) + 2 &&
        labelOn(bar.colour, (from + to) / 2, (bar.lane + 0.5) * laneHeight, bar.job);
    });
    marked.setAttribute("d", "");
    return [...paths, ...labels, marked];
  };

  const hover = (event, time, y) => {
    const lane = Math.floor(y / laneHeight);
    const bar = visible.find((other) => other.lane === lane && other.start <= time && time <= other.end);
    const route = visible.filter((other) => other.job === bar?.job && other.copy === bar.copy);
    marked.setAttribute("d", route.map(outline).join(""));
    if (!bar) return hideTip();
    return showTip(event, `${bar.job}, copy ${bar.copy}`, [
      { name: "Step", value: shorten(bar.step, 220) },
      { name: "Machine", value: shorten(lanes[lane], 220) },
      { name: "Start", value: momentCell(bar.start, 7, span.end) },
      { name: "End", value: momentCell(bar.end, 7, span.end) },
      ...(OWN_UNIT ? [{ name: "Takes", value: duration(bar.end - bar.start) }] : [])]);
  };

  span.onCursor.push((time) => time === null && marked.setAttribute("d", ""));
  return html("div", {}, zoomControls(span), timeChart(span, {
    label: "Gantt chart", height: lanes.length * laneHeight, draw, hover,
    margin: ({ width }) => laneNames(gantt.machines, laneHeight, width),
  }));
}
