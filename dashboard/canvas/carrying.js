// Dragging a station over a plan. The server says what a drop would do, one question at a time.
// Each question takes a round trip, so the first answer foresees what it can of the others.

import { DRAG_THRESHOLD, distance, pointInScene, rectangle, setOverlay } from "./overlay.js";

// A question that gets no answer in this time is asked again.
const ANSWER_TIMEOUT_MS = 1500;

// The drag of a station on one canvas, by pointer or by keyboard. Points are in the scene's pixels.
//   drag      the station, the `start` and `end` of its drag, and whether it `resizes`; or null
//   turn      a counter that numbers the messages to the server
//   question  the question that has no answer yet, if there is one
//   preview   what a drop would do: its `text`, its `landing` boxes, and whether it is `worse`
//   foreseen  previews that are known in advance, each with the `box` in which it holds
//   cursor    the station that the keyboard has chosen
//   score     the label beside the pointer that shows the preview's text
export class StationDragger {
  constructor(frame) {
    this.frame = frame;
    this.score = frame.nextElementSibling;
    this.drag = null;
    this.turn = 0;
  }

  // The scene that is shown now.
  get svg() {
    return this.frame.querySelector("svg");
  }

  // Take a new scene or an answer from the server. An answer to an older question is ignored.
  update({ id, preview }, send) {
    Object.assign(this, { id, send });
    if (preview && preview.turn === this.question?.turn) {
      const hasMovedSince = this.drag && distance(this.drag.end, this.question.end) > 0;
      this.question = null;
      this.preview = preview;
      this.foreseen ??= preview.foreseen;
      if (hasMovedSince) this.moveTo(this.drag.end);
    }
    this.draw();
  }

  // Begin to drag a station from a point. With `resizes`, the drag changes its size instead.
  lift(station, start, resizes = false) {
    this.drag = { station, start, end: start, resizes };
    this.question = this.preview = this.foreseen = null;
  }

  // The preview for the drag's present end, if the first answer foresaw it.
  get foreseenPreview() {
    const [x, y] = this.drag.end;
    const containsPointer = ({ box: [left, top, width, height] }) =>
      x > left && x < left + width && y > top && y < top + height;
    return this.foreseen?.findLast(containsPointer)?.preview;
  }

  // Move the drag's end. Ask the server unless the answer is foreseen, or a question is still open.
  moveTo(end) {
    this.drag.end = end;
    this.preview = this.foreseenPreview ?? this.preview;
    if (
      !this.foreseenPreview &&
      (!this.question || performance.now() - this.questionTime > ANSWER_TIMEOUT_MS)
    ) {
      this.ask();
    }
    this.draw();
  }

  // Ask the server what a drop at the drag's end would do.
  ask() {
    this.question = { ...this.drag, turn: ++this.turn, scene: this.id, first: !this.foreseen };
    this.questionTime = performance.now();
    this.send("asked", this.question);
  }

  // End the drag, and send it as a drop. One that hardly moved picks the station instead.
  drop() {
    const { station, start, end } = this.drag;
    if (distance(start, end) > DRAG_THRESHOLD) this.act({ drop: this.drag });
    else this.act({ pick: station });
    this.cancel();
  }

  // Send an action to the server: a drop, a pick, a pin or an undo.
  act(action) {
    this.send("acted", { ...action, turn: ++this.turn });
  }

  // End the drag without sending anything.
  cancel() {
    this.drag = this.question = this.preview = null;
    this.draw();
  }

  // Return the [x, y, width, height] of each rectangle that a station takes in the scene.
  boxesOf(station) {
    const spots = this.svg.querySelectorAll(`.spot[data-station="${station}"]`);
    return [...spots].map((spot) =>
      ["x", "y", "width", "height"].map((name) => Number(spot.getAttribute(name))),
    );
  }

  // Draw the dragged station, where it would land, and its score. Without a drag, draw the cursor.
  draw() {
    if (!this.drag) {
      this.score.textContent = "";
      return setOverlay(
        this.svg,
        ...this.boxesOf(this.cursor).map((box) => rectangle(box, "cursor")),
      );
    }
    const { station, start, end, resizes } = this.drag;
    const [dx, dy] = [end[0] - start[0], end[1] - start[1]];
    // Resizing moves the top right corner.
    const draggedBox = ([x, y, width, height]) =>
      resizes ? [x, y + dy, width + dx, height - dy] : [x + dx, y + dy, width, height];
    const ghosts = this.boxesOf(station).map((box) => rectangle(draggedBox(box), "ghost"));
    setOverlay(
      this.svg,
      ...(this.preview?.landing ?? []).map((box) => rectangle(box, "landing")),
      ...ghosts,
    );
    this.showScore(end);
  }

  // Show the preview's text beside a point of the scene, and within the plan.
  showScore(point) {
    const text = this.preview?.text ?? "";
    if (this.score.textContent !== text) this.score.textContent = text;
    this.score.classList.toggle("worse", Boolean(this.preview?.worse));
    const { clientWidth, clientHeight } = this.frame;
    const [x, y] = point.map(
      (coordinate) => (coordinate * this.svg.clientWidth) / this.svg.viewBox.baseVal.width,
    );
    const top =
      y + 30 + this.score.offsetHeight > clientHeight ? y - 30 - this.score.offsetHeight : y + 30;
    this.score.style.left = `${Math.max(0, Math.min(x - 40, clientWidth - 330))}px`;
    this.score.style.top = `${Math.max(0, top)}px`;
  }
}

// Let the pointer drag stations, and resize them by their handles.
export function followPointer(dragger) {
  const { frame } = dragger;
  let isDown = false;
  frame.onpointerdown = (event) => {
    const { station, handle } = event.target.dataset;
    if ((station ?? handle) === undefined || event.button) return;
    frame.setPointerCapture(event.pointerId);
    isDown = true;
    dragger.cursor = null;
    dragger.lift(Number(station ?? handle), pointInScene(dragger.svg, event), handle !== undefined);
  };
  frame.onpointermove = (event) => {
    if (isDown && dragger.drag) dragger.moveTo(pointInScene(dragger.svg, event));
  };
  frame.onpointerup = () => {
    if (isDown && dragger.drag) dragger.drop();
    isDown = false;
  };
  frame.onpointercancel = () => dragger.cancel();
}
