// Charts over time. Those that share a Span zoom together and show the same cursor.

class Span {
  constructor(end, to = end) {
    this.end = end || 1;
    this.from = 0;
    this.to = to || 1;
    this.onChange = [];
    this.onCursor = [];
  }

  get length() {
    return this.to - this.from;
  }

  show(from, length) {
    length = clamp(length, this.end * 1e-7, this.end);
    this.from = clamp(from, 0, this.end - length);
    this.to = this.from + length;
    this.onChange.forEach((listener) => listener());
  }

  zoom(factor) {
    const middle = (this.from + this.to) / 2;
    this.show(this.from && middle - (factor * this.length) / 2, factor * this.length);
  }

  setCursor(time) {
    this.onCursor.forEach((listener) => listener(time));
  }

  /** How many a time needs at the present zoom. */
  get digits() {
    return 4 + Math.floor(Math.log10(this.to / this.length));
  }

  /** "time 2.5", "day 31" or a date. */
  label(time) {
    return moment(time, this.digits, hasDate(time) ? this.length : this.to);
  }
}

function zoomControls(span) {
  const button = (text, label, onclick) => html("button", { "aria-label": label, onclick }, text);
  const scroll = html("input", {
    type: "range", min: 0, max: 1, step: "any", "aria-label": "Scroll through time",
    oninput: () => span.show(scroll.value * (span.end - span.length), span.length),
  });
  const out = button("−", "Zoom out", () => span.zoom(2));
  const all = button("All", "Show all of the time", () => span.show(0, span.end));
  const update = () => {
    scroll.hidden = out.disabled = all.disabled = span.length >= span.end;
    scroll.value = span.from / (span.end - span.length || 1);
  };
  span.onChange.push(update);
  update();
  return html("div", { class: "controls" },
    scroll, button("+", "Zoom in", () => span.zoom(0.5)), out, all);
}

/** The interval that holds just after `time`, or the last one. */
function intervalAt(times, time) {
  const next = times.findIndex((knot) => knot > time);
  return Math.max((next < 0 ? times.length - 1 : next) - 1, 0);
}

/** The value at `time` of a series that is linear between its times. */
function valueAt(times, values, time) {
  if (time >= times.at(-1)) return values.at(-1);
  const k = intervalAt(times, time);
  return values[k] + ((values[k + 1] - values[k]) * (time - times[k])) / (times[k + 1] - times[k]);
}

/** The highest value of such a series within the span. */
const highestIn = (span, times, values) => highest([
  valueAt(times, values, span.from), valueAt(times, values, span.to),
  ...values.filter((_, k) => times[k] >= span.from && times[k] <= span.to)]);

const polyline = (points) => points.map(([x, y]) => `${x.toFixed(1)},${y.toFixed(1)}`).join("L");

function timeGrid(span, x, width, height, labelled) {
  return timeTicks(span, width).flatMap(({ time, label }) => {
    const half = textWidth(label) / 2;
    return [
      svg("line", { class: "grid", x1: x(time), x2: x(time), y2: height + (labelled ? 4 : 0) }),
      labelled && svg("text", {
        x: clamp(x(time), half, width - half), y: height + 17, "text-anchor": "middle",
      }, label)];
  });
}

/** Hovering shows values; dragging with a mouse zooms in. */
function followPointer(plot, span, width, height, hover) {
  const selection = svg("rect", { class: "selection", height, width: 0 });
  const position = (event) => {
    const point = new DOMPoint(event.clientX, event.clientY);
    return point.matrixTransform(plot.getScreenCTM().inverse());
  };
  const timeAt = (x) => span.from + clamp(x / width, 0, 1) * span.length;
  let anchor = null;
  const move = (event) => {
    const { x, y } = position(event);
    if (anchor !== null) {
      setAttributes(selection, { x: Math.min(anchor, x), width: Math.abs(x - anchor) });
    }
    span.setCursor(timeAt(x));
    hover(event, timeAt(x), y);
  };
  plot.append(selection, svg("rect", {
    width, height, fill: "transparent", class: "surface", onpointermove: move,
    onpointerdown: (event) => {
      anchor = event.pointerType === "mouse" && event.button === 0 ? position(event).x : null;
      event.target.setPointerCapture(event.pointerId);
      move(event);
    },
    onpointerup: (event) => {
      const [from, to] = [anchor ?? NaN, position(event).x].sort((a, b) => a - b);
      anchor = null;
      selection.setAttribute("width", 0);
      if (to - from > 8) span.show(timeAt(from), timeAt(to) - timeAt(from));
    },
    onpointerleave: (event) => {
      if (event.pointerType !== "mouse") return;
      hideTip();
      span.setCursor(null);
    },
  }));
}

/**
 * A chart of `options.height` pixels. `top()` is its highest value and `draw({x, y, width})` gives
 * its marks. `hover(event, time, y)` shows the tooltip. `margin(y, width)` gives the `size` and
 * `marks` of what stands to the left, and `timeAxis` adds the times below.
 */
function timeChart(span, options) {
  const { height, timeAxis = true, top = () => 1, margin = () => ({ size: 0, marks: [] }) } = options;
  const element = html("div", { class: "chart", role: "img", "aria-label": options.label });
  let moveCursor = () => {};
  element.redraw = () => {
    if (!element.clientWidth) return;
    const most = top() || 1;
    const y = (value) => height * (1 - value / most);
    const left = margin({ y, most, width: element.clientWidth });
    const width = element.clientWidth - left.size;
    const x = (time) => (width * (time - span.from)) / span.length;
    const cursor = svg("line", { class: "cursor", y2: height, visibility: "hidden" });
    const above = left.size ? 8 : 0;
    const plot = svg("g", { transform: `translate(${left.size},${above})` },
      left.marks, timeGrid(span, x, width, height, timeAxis),
      svg("svg", { width, height }, options.draw({ x, y, width }), cursor));
    moveCursor = (time) => setAttributes(cursor,
      { x1: x(time ?? 0), x2: x(time ?? 0), visibility: time === null ? "hidden" : "visible" });
    followPointer(plot, span, width, height, options.hover);
    element.replaceChildren(
      svg("svg", { width: "100%", height: above + height + (timeAxis ? 22 : 0) }, plot));
  };
  onWidth(element, element.redraw);
  span.onChange.push(element.redraw);
  span.onCursor.push((time) => moveCursor(time));
  return element;
}

/** A margin with values, and their lines across the chart. */
function valueAxis({ y, most, width }) {
  const values = ticks(0, most, 5);
  const size = 10 + highest(values.map((value) => textWidth(number(value))));
  const marks = values.flatMap((value) => [
    svg("line", { class: "grid", x2: width - size, y1: y(value), y2: y(value) }),
    svg("text", { x: -7, y: y(value) + 4, "text-anchor": "end" }, number(value))]);
  return { size, marks };
}

/** Each band with the sums `below` and `above` it. */
function stacked(bands) {
  let below = bands[0]?.values.map(() => 0);
  return bands.map((band) => {
    const layer = { ...band, below, above: below.map((base, k) => base + band.values[k]) };
    below = layer.above;
    return layer;
  });
}

/** The area between two lists of points. */
const area = (colour, above, below) => svg("path", {
  class: "band", fill: paint(colour), d: `M${polyline([...above, ...below.reverse()])}Z`,
});
