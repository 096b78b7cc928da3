// Elements, numbers, colours and the tooltip. Names only ever enter the page as text nodes.

function setAttributes(node, attributes) {
  for (const [key, value] of Object.entries(attributes)) {
    if (key.startsWith("on")) node.addEventListener(key.slice(2), value);
    else node.setAttribute(key, value);
  }
  return node;
}

function filled(node, attributes, children) {
  node.append(...children.flat().filter((child) => child));
  return setAttributes(node, attributes);
}

const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const main = document.querySelector("main");

const sum = (values) => values.reduce((total, value) => total + value, 0);
const highest = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** A number for people: all of its whole part, and at least `digits` significant digits. */
function number(value, digits = 4) {
  if (value === null) return "–";
  const size = Math.abs(value);
  if (size === 0) return "0";
  if (size < 1e-4 || size >= 1e13) {
    return value.toExponential(digits - 1).replace(/\.?0*e\+?/, "e");
  }
  const decimals = clamp(digits - 1 - Math.floor(Math.log10(size)), 0, 20);
  return value.toLocaleString("en-US", { maximumFractionDigits: decimals });
}

/** Like `number`, but rounding error beside `scale` reads as 0. */
const beside = (value, scale, digits) => number(Math.abs(value) < 1e-7 * scale ? 0 : value, digits);
const percent = (share) => `${number(Math.round(1000 * share) / 10)}%`;
const count = (n, noun, plural = `${noun}s`) => `${number(n)} ${n === 1 ? noun : plural}`;

/** Rounds with `Math.floor` or `Math.ceil`, so that a bound still holds as it is printed. */
function rounded(value, digits, direction) {
  if (!value) return value;
  const unit = Math.min(10 ** (Math.floor(Math.log10(Math.abs(value))) + 1 - digits), 1);
  return direction(Number((value / unit).toPrecision(12))) * unit;
}

const ruler = document.createElement("canvas").getContext("2d");
ruler.font = `12px ${getComputedStyle(document.body).fontFamily}`;
const textWidth = (text) => ruler.measureText(text).width;

/** Cuts the middle out of a text until it fits: names tend to differ at their ends. */
function shorten(text, width) {
  const letters = [...text];
  for (let keep = letters.length - 1; keep > 1 && textWidth(text) > width; keep--) {
    const tail = letters.slice(letters.length - Math.floor(keep / 2));
    text = `${letters.slice(0, Math.ceil(keep / 2)).join("")}…${tail.join("")}`;
  }
  return text;
}

// Colours 0 to 6 are plain, 7 to 13 are the same hues with stripes, and -1 is grey. Work under way
// is dotted: 14 to 20 in those hues, and 21 in none.
const HUES = 7;
const DOTTED = 2 * HUES;
const hue = (colour) => (colour < 0 ? "var(--grey)" : `var(--hue${colour % HUES})`);

function paint(colour) {
  if (colour >= DOTTED) return `url(#dots${colour - DOTTED})`;
  return colour < HUES ? hue(colour) : `url(#stripes${colour % HUES})`;
}

function dots(id, fill) {
  return svg("pattern", { id, width: 5.5, height: 5.5, patternUnits: "userSpaceOnUse" },
    svg("rect", { width: 5.5, height: 5.5, fill, opacity: 0.25 }),
    svg("circle", { cx: 2.75, cy: 2.75, r: 1.1, fill }));
}

function stripes(id, ground, stripe, opacity) {
  const tile = { id, width: 6, height: 6, patternUnits: "userSpaceOnUse" };
  return svg("pattern", { ...tile, patternTransform: "rotate(45)" },
    svg("rect", { width: 6, height: 6, fill: ground }),
    svg("rect", { width: 2.5, height: 6, fill: stripe, opacity }));
}

document.body.append(svg("svg", { width: 0, height: 0, "aria-hidden": true },
  Array.from({ length: HUES }, (_, k) => stripes(`stripes${k}`, hue(k), "var(--card)", 0.45)),
  Array.from({ length: HUES + 1 }, (_, k) => dots(`dots${k}`, k < HUES ? hue(k) : "var(--soft)")),
  stripes("closed", "var(--card)", "var(--grey)", 0.6)));

const swatch = (colour) =>
  svg("svg", { class: "swatch" }, svg("rect", { width: 11, height: 11, fill: paint(colour) }));
const legend = (bands) => html("div", { class: "legend" },
  bands.map((band) => html("span", {}, swatch(band.colour), html("bdi", {}, band.name))));

/** A label that can be read on top of the colour. */
function labelOn(colour, x, y, text) {
  const contrast = colour < 0 || colour >= HUES ? "halo" : { 0: "light", 5: "light" }[colour];
  return svg("text", { x, y: y + 4, class: `inside ${contrast ?? ""}` }, text);
}

const tip = document.getElementById("tip");

/** Shows a heading and rows of `{name, value, colour}` beside the pointer. */
function showTip(event, heading, rows) {
  tip.replaceChildren(html("strong", {}, heading), ...rows.map((row) => html("div", {},
    html("span", {}, row.colour !== undefined && swatch(row.colour), row.name),
    html("b", {}, row.value))));
  tip.hidden = false;
  const { width, height } = tip.getBoundingClientRect();
  const room = document.documentElement.clientWidth;
  const left = event.clientX + 16 + width < room ? event.clientX + 16 : event.clientX - 16 - width;
  tip.style.left = `${Math.max(left, 4)}px`;
  tip.style.top = `${clamp(event.clientY - height / 2, 4, innerHeight - height - 4)}px`;
}

function hideTip() {
  tip.hidden = true;
}
addEventListener("scroll", hideTip, true);

/** Calls `draw(width)` once the element is on the page, and again whenever its width changes. */
function onWidth(element, draw) {
  let drawn = 0;
  new ResizeObserver(() => {
    const width = element.clientWidth;
    if (width > 0 && width !== drawn) requestAnimationFrame(() => draw(width));
    drawn = width;
  }).observe(element);
}
