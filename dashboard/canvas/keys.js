// The same by keyboard: arrows choose a station, Enter lifts it, arrows carry it, and Enter drops it.

const WAYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
// How much less a stop counts that lies off to the side, and how much further Shift goes.
const ASIDE = 3;
const STRIDE = 5;

function nextStop(stops, from, [right, down]) {
  const ahead = (stop) => (stop.at[0] - from[0]) * right + (stop.at[1] - from[1]) * down;
  const aside = (stop) => Math.abs((stop.at[0] - from[0]) * down - (stop.at[1] - from[1]) * right);
  const far = (stop) => ahead(stop) + ASIDE * aside(stop);
  return stops.filter((stop) => ahead(stop) > 1).sort((one, other) => far(one) - far(other))[0];
}

// In an open hall a station goes by a `step`, and elsewhere from stop to stop.
function carryOn(carrier, { stops, step }, way, isFar) {
  const from = carrier.drag.end;
  if (step) return carrier.moveTo(from.map((at, axis) => at + way[axis] * step * (isFar ? STRIDE : 1)));
  carrier.moveTo(nextStop(stops, from, way)?.at ?? from);
}

function press(carrier, plan, event) {
  const stations = plan.stops.filter((stop) => stop.station !== null);
  const here = stations.find((stop) => stop.station === (carrier.cursor ?? plan.picked));
  const way = WAYS[event.key];
  const key = event.key.toLowerCase();
  if (way && carrier.drag) carryOn(carrier, plan, way, event.shiftKey);
  else if (way) {
    const next = here ? (nextStop(stations, here.at, way) ?? here) : stations[0];
    carrier.cursor = next.station;
    carrier.frame.setAttribute("aria-description", next.name);
    carrier.draw();
  } else if (key === "enter" || key === " ") {
    if (carrier.drag) carrier.drop();
    else if (here) {
      carrier.lift(here.station, here.at);
      carrier.draw();
    }
  } else if (key === "escape") carrier.cancel();
  else if (key === "z" && (event.ctrlKey || event.metaKey)) carrier.act({ undo: true });
  else if (key === "p" && here && !event.ctrlKey && !event.metaKey) carrier.act({ pin: here.station });
  else return false;
  return true;
}

export function followKeys(carrier, plan) {
  const { frame } = carrier;
  frame.tabIndex = 0;
  frame.setAttribute("role", "application");
  frame.setAttribute("aria-label", "Plan to rearrange");
  frame.onkeydown = (event) => {
    if (!press(carrier, plan, event)) return;
    event.preventDefault();
    event.stopPropagation();
  };
}
