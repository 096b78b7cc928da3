// The map of a large network, at the time that its slider gives. A node is [x, y, letters] and an
// arc is [x, y, x, y, letters], with a letter for its size in each frame; a capital means full.

const MAP_MARGIN = 14;
const MAP_HEIGHT = 760;

function networkMap(span, map) {
  const letter = (item, frame) => item.at(-1)[frame] ?? "a";
  const size = (item, frame) => (letter(item, frame).toLowerCase().charCodeAt(0) - 97) / map.sizes;
  const extent = (axis) => highest([...map.nodes.map((node) => node[axis]),
    ...map.arcs.map((arc) => Math.max(arc[axis], arc[axis + 2]))]) || 1;
  // The more nodes there are, the smaller their circles must be to leave the arcs in view.
  const radius = clamp(300 / Math.sqrt(map.nodes.length), 4, MAP_MARGIN);
  const canvas = html("canvas", { class: "map", role: "img", "aria-label": "The map" });
  const pen = canvas.getContext("2d");
  let [scale, frame] = [0, 0];
  const at = (value) => MAP_MARGIN + scale * value;
  const ink = (name) => getComputedStyle(canvas).getPropertyValue(name);
  const line = ([x1, y1, x2, y2]) => {
    pen.moveTo(at(x1), at(y1));
    pen.lineTo(at(x2), at(y2));
  };
  const stroke = (arcs, colour, width) => {
    Object.assign(pen, { strokeStyle: colour, lineWidth: width, lineCap: "round" });
    pen.beginPath();
    arcs.forEach(line);
    pen.stroke();
  };
  const draw = () => {
    pen.clearRect(0, 0, canvas.width, canvas.height);
    stroke(map.arcs, ink("--grey"), 0.5);
    Object.assign(pen, { fillStyle: ink("--hue0"), globalAlpha: 0.55 });
    for (const node of map.nodes.filter((other) => size(other, frame) > 0)) {
      pen.beginPath();
      pen.arc(at(node[0]), at(node[1]), radius * size(node, frame), 0, 2 * Math.PI);
      pen.fill();
    }
    pen.globalAlpha = 1;
    const busy = map.arcs.filter((arc) => size(arc, frame) > 0);
    for (const name of new Set(busy.map((arc) => letter(arc, frame)).sort().reverse())) {
      const arcs = busy.filter((arc) => letter(arc, frame) === name);
      stroke(arcs, ink(name < "a" ? "--alert" : "--soft"), 0.3 + 5 * size(arcs[0], frame));
    }
  };
  const slider = timeSlider(span, (time) => {
    const last = time > map.end ? map.frames : map.frames - 1;
    const next = Math.min(Math.floor((map.frames * time) / map.end), last);
    if (next === frame) return;
    frame = next;
    draw();
  });
  const picture = html("div", {}, canvas);
  onWidth(picture, (available) => {
    scale = Math.min((available - 2 * MAP_MARGIN) / extent(0), MAP_HEIGHT / extent(1));
    const [width, height] = [0, 1].map((axis) => Math.floor(at(extent(axis)) + MAP_MARGIN));
    setAttributes(canvas, {
      width: width * devicePixelRatio, height: height * devicePixelRatio,
      style: `width:${width}px;height:${height}px`,
    });
    pen.scale(devicePixelRatio, devicePixelRatio);
    slider.update();
    draw();
  });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", draw);
  return html("div", {}, slider.element, picture, html("p", { class: "note" },
    `It shows means over steps of ${number(map.end / map.frames, 3)}. The largest circle is a level ` +
    `of ${number(map.topLevel, 3)}, and the widest line a rate of ${number(map.topRate, 3)}.`));
}
