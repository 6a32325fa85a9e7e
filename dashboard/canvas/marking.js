// Drawing a floor: reports the rectangle or the line that the pointer marks, in cells.

import {
  DRAG_THRESHOLD,
  distance,
  pointInScene,
  rectangle,
  setOverlay,
  svgElement,
} from "./overlay.js";

// Return the [x, y, width, height], in cells, that a drag from one point to another marks.
// A drag that starts in one of the `grips` moves that box along. Any other drag spans whole cells,
// unless the rectangle is `free`.
function markedBox({ grips, free }, from, to) {
  const grip = grips.find((box) =>
    from.every(
      (coordinate, axis) => box[axis] <= coordinate && coordinate <= box[axis] + box[axis + 2],
    ),
  );
  if (grip) return [grip[0] + to[0] - from[0], grip[1] + to[1] - from[1], grip[2], grip[3]];
  if (free) return [...from, to[0] - from[0], to[1] - from[1]];
  const [x, y] = [0, 1].map((axis) => Math.floor(Math.min(from[axis], to[axis])));
  const [right, bottom] = [0, 1].map((axis) => Math.floor(Math.max(from[axis], to[axis])) + 1);
  return [x, y, right - x, bottom - y];
}

// Follow the pointer over a floor, and send "marked" with the two ends of each click or drag.
// In `marking`, `cell` is a cell's size in pixels, and `measuring` asks for a line and not a box.
export function followMarking(svg, marking, send) {
  const { cell, measuring } = marking;
  const toPixels = (cells) => cells.map((coordinate) => coordinate * cell);
  // Where the pointer went down, for as long as it is down.
  let from = null;
  // A line can also be given by a click on each end.
  let firstEnd = null;

  // Return the pointer's position in cells, kept within the floor.
  function pointInCells(event) {
    const sizes = [marking.columns, marking.rows];
    return pointInScene(svg, event).map((coordinate, axis) =>
      Math.max(0, Math.min(sizes[axis] - 1e-6, coordinate / cell)),
    );
  }

  // Draw the line or the box that would be marked if the pointer came up here.
  function drawPreview(event) {
    if (!from && !firstEnd) return;
    const [x1, y1, x2, y2] = toPixels([...(firstEnd ?? from), ...pointInCells(event)]);
    if (measuring)
      setOverlay(
        svg,
        svgElement("line", { x1, y1, x2, y2 }),
        rectangle([x1 - 3, y1 - 3, 6, 6], "ghost"),
      );
    else
      setOverlay(svg, rectangle(toPixels(markedBox(marking, from, pointInCells(event))), "ghost"));
  }

  svg.onpointerdown = (event) => {
    svg.setPointerCapture(event.pointerId);
    from = pointInCells(event);
    drawPreview(event);
  };
  svg.onpointermove = drawPreview;
  svg.onpointerup = (event) => {
    if (!from) return;
    const to = pointInCells(event);
    const dragged = distance(from, to) * cell > DRAG_THRESHOLD;
    if (measuring && !dragged && !firstEnd) firstEnd = to;
    else {
      send("marked", { start: firstEnd ?? from, end: dragged || firstEnd ? to : from, dragged });
      firstEnd = null;
      setOverlay(svg);
    }
    from = null;
  };
}
