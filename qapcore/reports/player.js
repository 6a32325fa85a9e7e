// Plays the frames of a move plan in an SVG. The dashboard's canvas and the web page both use it.

const SLIDE_MS = 700; // how long a station takes to reach its new place
const STEP_MS = 1400; // the time from one frame to the next

// Return the x and y of the middle of an SVG group.
function middleOf(group) {
  const { x, y, width, height } = group.getBBox();
  return [x + width / 2, y + height / 2];
}

// Show the stations as frame `number` has them. Each one that changes slides to its new place.
// A frame holds only changes, so all frames up to that one are merged first.
function showFrame(svg, frames, number) {
  const wanted = Object.assign({}, ...frames.slice(0, number + 1).map((frame) => frame.changes));
  for (const group of svg.querySelectorAll("[data-moving]")) {
    const content = wanted[group.dataset.moving] ?? "";
    if (group.shown === content) continue;
    const before = group.shown ? middleOf(group) : null;
    group.innerHTML = content;
    group.shown = content;
    if (!before) continue;
    const [across, down] = middleOf(group).map((after, axis) => before[axis] - after);
    const slide = [{ transform: `translate(${across}px, ${down}px)` }, { transform: "none" }];
    group.animate(slide, { duration: SLIDE_MS, easing: "ease-in-out" });
  }
}

// Put a Play button, a slider and a caption into `container`, which holds the scene's SVG.
// Each of the `frames` has a `caption`, and as `changes` the new SVG of stations by their indices.
export function play(container, frames) {
  const controls = document.createElement("div");
  controls.className = "player";
  const sliderHtml = '<input type="range" value="0" aria-label="Step">';
  controls.innerHTML = `<button>Play</button>${sliderHtml}<b role="status"></b>`;
  container.prepend(controls);
  const [button, slider, caption] = controls.children;
  let timer = null;

  function show(number) {
    slider.value = number;
    caption.textContent = frames[number].caption;
    showFrame(container.querySelector("svg"), frames, number);
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    button.textContent = "Play";
  }

  function next() {
    show((slider.valueAsNumber + 1) % frames.length);
    if (slider.valueAsNumber === frames.length - 1 || !controls.isConnected) pause();
  }

  slider.max = frames.length - 1;
  slider.oninput = () => {
    pause();
    show(slider.valueAsNumber);
  };
  button.onclick = () => {
    if (timer) return pause();
    timer = setInterval(next, STEP_MS);
    button.textContent = "Pause";
    next();
  };
  show(0);
}
