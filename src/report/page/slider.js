// The slider that sets the time of a drawing or a map.

const SLIDER_STEPS = 500;
/** How long it takes to play the whole span: slow enough to follow a wave of traffic. */
const PLAY_MILLISECONDS = 12000;

/** A slider over the span, with a button that plays it. */
function timeSlider(span, show) {
  const output = html("output", { class: hasDate(0) ? "dated" : "" });
  const slider = html("input", {
    id: "time", type: "range", min: 0, max: SLIDER_STEPS, value: 0, "aria-label": "Time",
  });
  const update = () => {
    const time = span.from + (span.length * slider.value) / SLIDER_STEPS;
    output.textContent = capital(span.label(time));
    slider.setAttribute("aria-valuetext", output.textContent);
    show(time);
    return time;
  };
  // Playing follows the clock, so a slow computer skips pictures and does not fall behind.
  let [request, position, before] = [null, 0, null];
  const advance = (now) => {
    position += (SLIDER_STEPS * (now - (before ?? now))) / PLAY_MILLISECONDS;
    before = now;
    request = requestAnimationFrame(advance);
    if (Math.floor(position) === slider.valueAsNumber) return;
    slider.value = Math.floor(position);
    span.setCursor(update());
    if (position >= SLIDER_STEPS) toggle();
  };
  const toggle = () => {
    cancelAnimationFrame(request);
    request = request === null ? requestAnimationFrame(advance) : null;
    [position, before] = [slider.valueAsNumber % SLIDER_STEPS, null];
    play.textContent = request === null ? "Play" : "Pause";
  };
  slider.addEventListener("input", () => {
    position = slider.valueAsNumber;
    span.setCursor(update());
  });
  span.onChange.push(update);
  const play = html("button", { class: "play", onclick: toggle }, "Play");
  return { element: html("div", { class: "controls" }, play, slider, output), update };
}
