// Drawing a floor: reports the rectangle or the line that the pointer marks, in cells.

import { distance, LEAST_DRAG, overlay, pointOf, rectangle, shape } from "./overlay.js";

// A drag that starts in a grip carries that box along. A free rectangle does not keep to the cells.
function markedBox({ grips, free }, from, to) {
  const grip = grips.find((box) => from.every((at, axis) => box[axis] <= at && at <= box[axis] + box[axis + 2]));
  if (grip) return [grip[0] + to[0] - from[0], grip[1] + to[1] - from[1], grip[2], grip[3]];
  if (free) return [...from, to[0] - from[0], to[1] - from[1]];
  const [x, y] = [0, 1].map((axis) => Math.floor(Math.min(from[axis], to[axis])));
  const [right, bottom] = [0, 1].map((axis) => Math.floor(Math.max(from[axis], to[axis])) + 1);
  return [x, y, right - x, bottom - y];
}

export function mark(svg, marking, send) {
  const { cell, measuring } = marking;
  const inPixels = (cells) => cells.map((at) => at * cell);
  let from = null;
  // A line can also be given by a click on each end.
  let firstEnd = null;

  function place(event) {
    const sizes = [marking.columns, marking.rows];
    return pointOf(svg, event).map((at, axis) => Math.max(0, Math.min(sizes[axis] - 1e-6, at / cell)));
  }

  function follow(event) {
    if (!from && !firstEnd) return;
    const [x1, y1, x2, y2] = inPixels([...(firstEnd ?? from), ...place(event)]);
    if (measuring) overlay(svg, shape("line", { x1, y1, x2, y2 }), rectangle([x1 - 3, y1 - 3, 6, 6], "ghost"));
    else overlay(svg, rectangle(inPixels(markedBox(marking, from, place(event))), "ghost"));
  }

  svg.onpointerdown = (event) => {
    svg.setPointerCapture(event.pointerId);
    from = place(event);
    follow(event);
  };
  svg.onpointermove = follow;
  svg.onpointerup = (event) => {
    if (!from) return;
    const to = place(event);
    const dragged = distance(from, to) * cell > LEAST_DRAG;
    if (measuring && !dragged && !firstEnd) firstEnd = to;
    else {
      send("marked", { start: firstEnd ?? from, end: dragged || firstEnd ? to : from, dragged });
      firstEnd = null;
      overlay(svg);
    }
    from = null;
  };
}
