// Which part of the map is in view, and the gestures that change it.

/** Pixels around the whole map, so that the largest circle at its edge is not cut. */
const MAP_MARGIN = 22;
/** Positions are whole steps, which start to show beyond this many pixels each. */
const MOST_MAP_SCALE = 12;
/** A wheel's notch is about 100 pixels, and zooms by a quarter. */
const WHEEL_ZOOM = 0.0022;
/** An arrow key moves the map by this share of the view. */
const KEY_STEP = 0.15;
/** A smaller first zoom is not worth hiding anything for, and a larger loses the surroundings. */
const FIRST_ZOOMS = [1.2, 8];

class MapView {
  constructor(sheet, onChange) {
    Object.assign(this, { sheet, onChange, width: 0, height: 0, zoom: 1 });
    this.centre = [sheet.width / 2, sheet.height / 2];
  }

  /** The scale at which a box fills the view. */
  scaleFor({ width, height }) {
    return Math.min((this.width - 2 * MAP_MARGIN) / (width || 1), (this.height - 2 * MAP_MARGIN) / (height || 1));
  }

  /** The first view leaves out the outskirts if nothing ever happens in them. */
  resize(width, height) {
    const isFirst = !this.width;
    Object.assign(this, { width, height });
    this.whole = this.scaleFor(this.sheet);
    const zoom = Math.min(this.scaleFor(this.sheet.activeBox) / this.whole, FIRST_ZOOMS[1]);
    if (isFirst && zoom > FIRST_ZOOMS[0]) this.show(this.sheet.activeBox.centre, zoom);
    else this.show(this.centre, this.zoom);
  }

  /** The map cannot be dragged out of view, and is in the middle when all of it shows. */
  show(centre, zoom) {
    this.zoom = clamp(zoom, 1, Math.max(MOST_MAP_SCALE / this.whole, 1));
    this.scale = this.whole * this.zoom;
    this.centre = [this.sheet.width, this.sheet.height].map((size, axis) =>
      (this.zoom > 1 ? clamp(centre[axis], 0, size) : size / 2));
    this.left = this.width / 2 - this.scale * this.centre[0];
    this.top = this.height / 2 - this.scale * this.centre[1];
    this.onChange();
  }

  x(node) {
    return this.left + this.scale * node.x;
  }

  y(node) {
    return this.top + this.scale * node.y;
  }

  /** Whether the box between two nodes reaches into view. */
  shows(one, other = one) {
    const [x1, y1, x2, y2] = [this.x(one), this.y(one), this.x(other), this.y(other)];
    return Math.max(x1, x2) > -MAP_MARGIN && Math.min(x1, x2) < this.width + MAP_MARGIN &&
      Math.max(y1, y2) > -MAP_MARGIN && Math.min(y1, y2) < this.height + MAP_MARGIN;
  }

  pan(dx, dy) {
    this.show([this.centre[0] - dx / this.scale, this.centre[1] - dy / this.scale], this.zoom);
  }

  /** What is at the pixel stays there. */
  zoomAt(factor, [x, y] = [this.width / 2, this.height / 2]) {
    const scale = Math.min(this.scale * factor, Math.max(MOST_MAP_SCALE, this.whole));
    const shift = 1 / this.scale - 1 / scale;
    this.show([this.centre[0] + (x - this.width / 2) * shift,
      this.centre[1] + (y - this.height / 2) * shift], scale / this.whole);
  }
}

/**
 * Drag, pinch, double click, keys and wheel. The wheel scrolls the page until the map has been
 * clicked. `hover(event, pixel)` follows a pointer that is not dragging, and gets null when it goes.
 */
function followGestures(element, view, hover) {
  const pixelOf = (event) => {
    const { left, top } = element.getBoundingClientRect();
    return [event.clientX - left, event.clientY - top];
  };
  const pressed = new Map();
  const grip = () => {
    const [[x1, y1], [x2, y2] = [x1, y1]] = pressed.values();
    return { middle: [(x1 + x2) / 2, (y1 + y2) / 2], spread: Math.hypot(x2 - x1, y2 - y1) };
  };
  const release = (event) => pressed.delete(event.pointerId);
  const slide = (x, y) => () => view.pan(x * KEY_STEP * view.width, y * KEY_STEP * view.height);
  const keys = {
    "+": () => view.zoomAt(2), "=": () => view.zoomAt(2), "-": () => view.zoomAt(0.5),
    ArrowLeft: slide(1, 0), ArrowRight: slide(-1, 0), ArrowUp: slide(0, 1), ArrowDown: slide(0, -1),
  };
  setAttributes(element, {
    tabindex: 0, onpointerup: release, onpointercancel: release,
    onpointerdown: (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      pressed.set(event.pointerId, pixelOf(event));
      hover(event, pixelOf(event));
    },
    onpointermove: (event) => {
      if (!pressed.has(event.pointerId)) return hover(event, pixelOf(event));
      const before = grip();
      pressed.set(event.pointerId, pixelOf(event));
      const { middle, spread } = grip();
      view.pan(middle[0] - before.middle[0], middle[1] - before.middle[1]);
      if (spread > 0 && before.spread > 0) view.zoomAt(spread / before.spread, middle);
      return hover(null);
    },
    onpointerleave: (event) => event.pointerType === "mouse" && hover(null),
    ondblclick: (event) => view.zoomAt(event.shiftKey ? 0.5 : 2, pixelOf(event)),
    onwheel: (event) => {
      if (!event.ctrlKey && document.activeElement !== element) return;
      event.preventDefault();
      const pixels = event.deltaMode ? 100 * Math.sign(event.deltaY) : event.deltaY;
      view.zoomAt(Math.exp(-WHEEL_ZOOM * pixels), pixelOf(event));
    },
    onkeydown: (event) => {
      if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      keys[event.key]();
    },
  });
}
