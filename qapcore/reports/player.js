// Plays the frames of a move plan in an SVG. The dashboard's canvas and the web page both use it.

const SLIDE_MS = 700;
const STEP_MS = 1400;

function middleOf(group) {
  const { x, y, width, height } = group.getBBox();
  return [x + width / 2, y + height / 2];
}

// Each station slides from where it was to where the frame has it.
function showFrame(svg, frames, number) {
  const wanted = Object.assign({}, ...frames.slice(0, number + 1).map((frame) => frame.changes));
  for (const group of svg.querySelectorAll("[data-moving]")) {
    const content = wanted[group.dataset.moving] ?? "";
    if (group.shown === content) continue;
    const before = group.shown && middleOf(group);
    group.innerHTML = content;
    group.shown = content;
    if (!before) continue;
    const [across, down] = middleOf(group).map((at, axis) => before[axis] - at);
    const slide = [{ transform: `translate(${across}px, ${down}px)` }, { transform: "none" }];
    group.animate(slide, { duration: SLIDE_MS, easing: "ease-in-out" });
  }
}

export function play(frame, frames) {
  const controls = document.createElement("div");
  controls.className = "player";
  controls.innerHTML = '<button>Play</button><input type="range" value="0" aria-label="Step"><b role="status"></b>';
  frame.prepend(controls);
  const [button, slider, caption] = controls.children;
  let timer = null;

  function show(number) {
    slider.value = number;
    caption.textContent = frames[number].caption;
    showFrame(frame.querySelector("svg"), frames, number);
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
