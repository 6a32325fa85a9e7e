// Moving a station by keyboard: arrows choose it, Enter lifts it, arrows carry it, Enter drops it.
// A stop is a point `at` which the arrows halt. Its `station` is the one there, or null.

const ARROW_DIRECTIONS = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
// In choosing the next stop, distance to the side counts so many times as much as distance ahead.
const SIDEWAYS_WEIGHT = 3;
const STEPS_WITH_SHIFT = 5;

// Return the nearest stop that lies ahead of a point in a direction, or undefined if none does.
function nextStop(stops, from, [right, down]) {
  const ahead = (stop) => (stop.at[0] - from[0]) * right + (stop.at[1] - from[1]) * down;
  const aside = (stop) => Math.abs((stop.at[0] - from[0]) * down - (stop.at[1] - from[1]) * right);
  const remoteness = (stop) => ahead(stop) + SIDEWAYS_WEIGHT * aside(stop);
  return stops
    .filter((stop) => ahead(stop) > 1)
    .sort((first, second) => remoteness(first) - remoteness(second))[0];
}

// Move the dragged station in a direction: in an open hall by a `step`, elsewhere to the next stop.
function moveByArrow(dragger, { stops, step }, direction, isShifted) {
  const from = dragger.drag.end;
  if (step) {
    return dragger.moveTo(
      from.map(
        (coordinate, axis) =>
          coordinate + direction[axis] * step * (isShifted ? STEPS_WITH_SHIFT : 1),
      ),
    );
  }
  dragger.moveTo(nextStop(stops, from, direction)?.at ?? from);
}

// Act on a key, and say whether it was one of the canvas's. Besides the arrows and Enter, Space
// lifts and drops, Escape cancels, P pins the chosen station, and Ctrl+Z or Cmd+Z undoes.
function handleKey(dragger, plan, event) {
  const stations = plan.stops.filter((stop) => stop.station !== null);
  const chosen = stations.find((stop) => stop.station === (dragger.cursor ?? plan.picked));
  const direction = ARROW_DIRECTIONS[event.key];
  const key = event.key.toLowerCase();
  if (direction && dragger.drag) moveByArrow(dragger, plan, direction, event.shiftKey);
  else if (direction) {
    const next = chosen ? (nextStop(stations, chosen.at, direction) ?? chosen) : stations[0];
    dragger.cursor = next.station;
    dragger.frame.setAttribute("aria-description", next.name);
    dragger.draw();
  } else if (key === "enter" || key === " ") {
    if (dragger.drag) dragger.drop();
    else if (chosen) {
      dragger.lift(chosen.station, chosen.at);
      dragger.draw();
    }
  } else if (key === "escape") dragger.cancel();
  else if (key === "z" && (event.ctrlKey || event.metaKey)) dragger.act({ undo: true });
  else if (key === "p" && chosen && !event.ctrlKey && !event.metaKey)
    dragger.act({ pin: chosen.station });
  else return false;
  return true;
}

// Let the canvas take the focus, and move stations by keyboard. `plan` has the `stops`, any `step`,
// and the station that is `picked`.
export function followKeys(dragger, plan) {
  const { frame } = dragger;
  frame.tabIndex = 0;
  frame.setAttribute("role", "application");
  frame.setAttribute("aria-label", "Plan to rearrange");
  frame.onkeydown = (event) => {
    if (!handleKey(dragger, plan, event)) return;
    event.preventDefault();
    event.stopPropagation();
  };
}
