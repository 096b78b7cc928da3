// Paints the map on two canvases: the streets, which change only with the view, and the plan.
// Browsers are slow to fill one path of thousands of marks, but quick to draw one of hairlines.

/** In pixels, for the highest rate and the highest level, with all of the map in view. */
const WIDEST_ARC = 5;
const LARGEST_CIRCLE = 16;
/** Marks grow with this power of the zoom: enough to be read, while gaps open between them. */
const MARK_GROWTH = 0.3;
const MOST_MARK_GROWTH = 2.2;
/** In a dense city, circles cover at most this share of a square around the part in use, so that streets show, */
const MOST_COVERED = 0.03;
/** and the widest line is no wider than the usual arc is long, but at least this many pixels. */
const LEAST_WIDEST_ARC = 3;
/** A circle of a smaller radius is painted as a square, which looks the same and is quicker. */
const LEAST_ROUND = 1.2;
/** One of a smaller radius than this would tint its pixel by less than a fifth. */
const LEAST_CIRCLE = 0.3;
/** Lines of less than a pixel are drawn together, in this many widths. */
const HAIRLINE_SHADES = 3;
/** A full arc is at least this wide, so that its colour shows. */
const LEAST_FULL_ARC = 1.5;
/** An arc of this many pixels has room for an arrowhead. */
const LEAST_WITH_ARROW = 34;
/** Nodes are drawn and named once so few are in view. */
const MOST_NAMED = 90;

class MapPainter {
  constructor(sheet, view) {
    Object.assign(this, { sheet, view });
    this.canvases = [html("canvas"), html("canvas")];
    [this.ground, this.pen] = this.canvases.map((canvas) => canvas.getContext("2d"));
  }

  /** Takes in a new view, size or colour scheme. */
  paintStreets() {
    const { sheet, view, ground } = this;
    this.painted = { left: view.left, top: view.top, scale: view.scale };
    this.shift();
    const style = getComputedStyle(document.body);
    this.inks = Object.fromEntries(["grey", "soft", "alert", "card", "ink", "hue0", "hue2", "hue3"]
      .map((name) => [name, style.getPropertyValue(`--${name}`)]));
    this.growth = Math.min(view.zoom ** MARK_GROWTH, MOST_MARK_GROWTH) * clamp(view.width / 900, 0.6, 1);
    const room = MOST_COVERED * (view.scale * Math.max(sheet.activeBox.width, sheet.activeBox.height)) ** 2;
    this.fullRadius = Math.min(this.growth * LARGEST_CIRCLE, Math.sqrt((room * sheet.topLevel) / (Math.PI * sheet.topTotal)));
    this.fullWidth = Math.min(this.growth * WIDEST_ARC, Math.max(view.scale * sheet.usualLength, LEAST_WIDEST_ARC));
    for (const pen of [ground, this.pen]) {
      const [width, height] = [view.width, view.height].map((size) => Math.round(size * devicePixelRatio));
      if (pen.canvas.width !== width || pen.canvas.height !== height) Object.assign(pen.canvas, { width, height });
      pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    }
    ground.clearRect(0, 0, view.width, view.height);
    Object.assign(ground, { strokeStyle: this.inks.grey, fillStyle: this.inks.grey, lineWidth: 1 / devicePixelRatio });
    ground.beginPath();
    for (const { from, to } of sheet.roads) {
      if (!view.shows(from, to)) continue;
      ground.moveTo(view.x(from), view.y(from));
      ground.lineTo(view.x(to), view.y(to));
    }
    ground.stroke();
    this.arcs = sheet.used.filter((arc) => view.shows(arc.from, arc.to));
    this.nodes = sheet.nodes.filter((node) => view.shows(node));
    if (this.nodes.length <= MOST_NAMED) this.nodes.forEach((node) => this.disc(ground, view.x(node), view.y(node), 2.5));
  }

  /** Moves and scales what was painted to the present view, which is far quicker than painting. */
  shift() {
    const { view, painted } = this;
    const factor = view.scale / painted.scale;
    const [x, y] = [view.left - factor * painted.left, view.top - factor * painted.top];
    this.canvases.forEach(({ style }) => { style.transform = `translate(${x}px,${y}px) scale(${factor})`; });
  }

  radius(level) {
    return this.fullRadius * Math.sqrt(level / this.sheet.topLevel) || 0;
  }

  thickness(rate) {
    return this.fullWidth * Math.sqrt(rate / this.sheet.topRate || 0);
  }

  disc(pen, x, y, radius) {
    if (radius >= LEAST_ROUND) {
      pen.beginPath();
      pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.fill();
    } else if (radius >= LEAST_CIRCLE) {
      const side = Math.sqrt(Math.PI) * radius;
      pen.fillRect(x - side / 2, y - side / 2, side, side);
    }
  }

  /** The arc's ends and direction in pixels, `aside` to its right so that both ways of a road show. */
  course({ from, to }, aside) {
    const { view } = this;
    const [dx, dy] = [view.scale * (to.x - from.x), view.scale * (to.y - from.y)];
    const length = Math.sqrt(dx * dx + dy * dy);
    const [ux, uy] = [dx / length || 0, dy / length || 0];
    const [x, y] = [view.x(from) - aside * uy, view.y(from) + aside * ux];
    return { x, y, dx, dy, ux, uy, length };
  }

  line({ x, y, dx, dy }, width) {
    const { pen } = this;
    pen.lineWidth = width;
    pen.beginPath();
    pen.moveTo(x, y);
    pen.lineTo(x + dx, y + dy);
    pen.stroke();
  }

  arrowhead({ x, y, dx, dy, ux, uy }, size) {
    const { pen } = this;
    const [baseX, baseY] = [x + 0.7 * dx, y + 0.7 * dy];
    pen.beginPath();
    pen.moveTo(baseX + 2 * size * ux, baseY + 2 * size * uy);
    pen.lineTo(baseX - size * uy, baseY + size * ux);
    pen.lineTo(baseX + size * uy, baseY - size * ux);
    pen.fill();
  }

  paintFlows(now, state, ink) {
    const { pen } = this;
    Object.assign(pen, { strokeStyle: ink, fillStyle: ink });
    const hairlines = Array.from({ length: HAIRLINE_SHADES }, () => new Path2D());
    for (const arc of this.arcs) {
      const rate = now.rate(arc);
      if (rate === 0 || (now.state(arc) === FULL) !== (state === FULL)) continue;
      const width = Math.max(this.thickness(rate), state === FULL ? LEAST_FULL_ARC : 0);
      const course = this.course(arc, width / 2);
      const shade = hairlines[Math.floor(width * devicePixelRatio * HAIRLINE_SHADES)];
      if (shade) {
        shade.moveTo(course.x, course.y);
        shade.lineTo(course.x + course.dx, course.y + course.dy);
      } else {
        this.line(course, width);
      }
      if (course.length > LEAST_WITH_ARROW) this.arrowhead(course, 2 + 0.8 * width);
    }
    hairlines.forEach((path, k) => {
      pen.lineWidth = (k + 1) / (HAIRLINE_SHADES * devicePixelRatio);
      pen.stroke(path);
    });
  }

  paintClosures(now) {
    const size = 4 * this.growth;
    for (const arc of this.sheet.closable.filter((other) => now.state(other) === CLOSED)) {
      const { x, y, dx, dy } = this.course(arc, 0);
      for (const [ink, width] of [[this.inks.card, 5], [this.inks.ink, 2]]) {
        this.pen.strokeStyle = ink;
        [size, -size].forEach((up) =>
          this.line({ x: x + dx / 2 - size, y: y + dy / 2 - up, dx: 2 * size, dy: 2 * up }, width));
      }
    }
  }

  /** The half-width of an exit or shelter. Many of them must not hide the rest. */
  get markerSize() {
    const markers = this.sheet.exits.length + this.sheet.shelters.length;
    return this.growth * clamp(40 / Math.sqrt(markers), 2.5, 7);
  }

  /** A `corners` outline that is green up to a `share` of its height. */
  marker(node, corners, share, ink) {
    const { pen, view } = this;
    // A destination that is an origin too must not hide its circle.
    const size = node.levels && !node.isShelter && !node.outlets.length ? this.markerSize / 2 : this.markerSize;
    const [x, y] = [view.x(node), view.y(node)];
    pen.beginPath();
    corners.forEach(([across, down]) => pen.lineTo(x + size * across, y + size * down));
    pen.closePath();
    pen.fillStyle = share >= 1 ? this.inks.hue2 : this.inks.card;
    pen.fill();
    if (share > 0 && share < 1) {
      pen.save();
      pen.clip();
      pen.fillStyle = this.inks.hue2;
      pen.fillRect(x - size, y + size * (1 - 2.4 * share), 2 * size, 2.4 * size);
      pen.restore();
    }
    Object.assign(pen, { strokeStyle: ink, lineWidth: ink === this.inks.alert ? 2.5 : 1.2 });
    pen.stroke();
  }

  paintMarkers(now) {
    const { inks } = this;
    for (const node of this.sheet.exits) {
      const isFull = node.outlets.some((arc) => now.state(arc) === FULL);
      const isShut = node.outlets.length > 0 && node.outlets.every((arc) => now.state(arc) === CLOSED);
      this.marker(node, EXIT_CORNERS, isShut ? 0 : 1, isFull ? inks.alert : isShut ? inks.ink : inks.card);
    }
    for (const node of this.sheet.shelters) {
      this.marker(node, HOUSE_CORNERS, now.level(node.levels) / (node.room || node.levels?.peak), inks.ink);
    }
  }

  /** Those that have room; exits and the fullest nodes come first. */
  paintNames() {
    const { pen, view } = this;
    Object.assign(pen, { font: ruler.font, fillStyle: this.inks.ink, strokeStyle: this.inks.card, lineWidth: 3 });
    const taken = [];
    for (const node of this.nodes) {
      const name = shorten(node.name, 120);
      const width = textWidth(name);
      const [x, y] = [Math.min(view.x(node) + 8, view.width - width - 2), view.y(node) - 8];
      if (taken.some((box) => Math.abs(box.y - y) < 14 && x < box.x + box.width + 4 && box.x < x + width + 4)) continue;
      taken.push({ x, y, width });
      pen.strokeText(name, x, y);
      pen.fillText(name, x, y);
    }
  }

  /** Outlines a node or an arc. */
  paintChoice(item, now) {
    const { pen, view } = this;
    Object.assign(pen, { strokeStyle: this.inks.ink, lineWidth: 2 });
    if (item.from) {
      const width = this.thickness(now.rate(item));
      return this.line(this.course(item, width / 2), Math.max(width, 2.5));
    }
    pen.beginPath();
    pen.arc(view.x(item), view.y(item), this.reach(item, now) + 3, 0, 2 * Math.PI);
    return pen.stroke();
  }

  /** How far the node's mark reaches. */
  reach(node, now) {
    const marker = node.isExit || node.isShelter ? 1.4 * this.markerSize : 0;
    return Math.max(node.isShelter ? 0 : this.radius(now.level(node.levels)), marker, 2);
  }

  /** `hidden` holds the layers that are switched off. */
  paintPlan(now, hidden, choices) {
    const { pen, view, inks } = this;
    pen.clearRect(0, 0, view.width, view.height);
    Object.assign(pen, { globalAlpha: 1, lineJoin: "round" });
    if (!hidden.has("flow")) this.paintFlows(now, OPEN, inks.soft);
    Object.assign(pen, { globalAlpha: 0.7, fillStyle: inks.hue3 });
    for (const arc of hidden.has("underWay") ? [] : this.arcs) {
      const level = now.level(arc.underWay);
      if (level === 0) continue;
      const { x, y, dx, dy } = this.course(arc, this.thickness(now.rate(arc)) / 2);
      this.disc(pen, x + dx / 2, y + dy / 2, this.radius(level));
    }
    Object.assign(pen, { globalAlpha: 0.6, fillStyle: inks.hue0 });
    for (const node of hidden.has("waiting") ? [] : this.nodes) {
      const level = node.isShelter ? 0 : now.level(node.levels);
      if (level > 0) this.disc(pen, view.x(node), view.y(node), this.radius(level));
    }
    pen.globalAlpha = 1;
    if (!hidden.has("full")) this.paintFlows(now, FULL, inks.alert);
    this.paintClosures(now);
    this.paintMarkers(now);
    if (this.nodes.length <= MOST_NAMED) this.paintNames();
    choices.forEach((item) => item && this.paintChoice(item, now));
  }
}
