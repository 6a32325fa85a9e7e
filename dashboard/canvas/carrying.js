// Carrying a station over a plan. The server says what a drop there would do, one question at a time.
// Its first answer foresees what it can of the others, since each question takes a round trip.

import { distance, LEAST_DRAG, overlay, pointOf, rectangle } from "./overlay.js";

// A question that gets no answer in this time is asked again.
const PATIENCE_MS = 1500;

export class Carrier {
  constructor(frame) {
    this.frame = frame;
    this.score = frame.nextElementSibling;
    this.drag = null;
    this.turn = 0;
  }

  get svg() {
    return this.frame.querySelector("svg");
  }

  // With each answer, and each new scene.
  update({ id, preview }, send) {
    Object.assign(this, { id, send });
    if (preview && preview.turn === this.asked?.turn) {
      const isBehind = this.drag && distance(this.drag.end, this.asked.end) > 0;
      this.asked = null;
      this.preview = preview;
      this.foreseen ??= preview.foreseen;
      if (isBehind) this.moveTo(this.drag.end);
    }
    this.draw();
  }

  lift(station, start, resizes = false) {
    this.drag = { station, start, end: start, resizes };
    this.asked = this.preview = this.foreseen = null;
  }

  get known() {
    const [x, y] = this.drag.end;
    const holds = ({ box: [left, top, wide, tall] }) => x > left && x < left + wide && y > top && y < top + tall;
    return this.foreseen?.findLast(holds)?.preview;
  }

  moveTo(end) {
    this.drag.end = end;
    this.preview = this.known ?? this.preview;
    if (!this.known && (!this.asked || performance.now() - this.askedAt > PATIENCE_MS)) this.ask();
    this.draw();
  }

  ask() {
    this.asked = { ...this.drag, turn: ++this.turn, scene: this.id, first: !this.foreseen };
    this.askedAt = performance.now();
    this.send("asked", this.asked);
  }

  drop() {
    const { station, start, end } = this.drag;
    if (distance(start, end) > LEAST_DRAG) this.act({ drop: this.drag });
    else this.act({ pick: station });
    this.cancel();
  }

  act(what) {
    this.send("acted", { ...what, turn: ++this.turn });
  }

  cancel() {
    this.drag = this.asked = this.preview = null;
    this.draw();
  }

  boxesOf(station) {
    const spots = this.svg.querySelectorAll(`.spot[data-station="${station}"]`);
    return [...spots].map((spot) => ["x", "y", "width", "height"].map((name) => Number(spot.getAttribute(name))));
  }

  draw() {
    if (!this.drag) {
      this.score.textContent = "";
      return overlay(this.svg, ...this.boxesOf(this.cursor).map((box) => rectangle(box, "cursor")));
    }
    const { station, start, end, resizes } = this.drag;
    const [across, down] = [end[0] - start[0], end[1] - start[1]];
    const carried = ([x, y, wide, tall]) =>
      resizes ? [x, y + down, wide + across, tall - down] : [x + across, y + down, wide, tall];
    const ghosts = this.boxesOf(station).map((box) => rectangle(carried(box), "ghost"));
    overlay(this.svg, ...(this.preview?.landing ?? []).map((box) => rectangle(box, "landing")), ...ghosts);
    this.tell(end);
  }

  // Beside the pointer, and within the plan.
  tell(point) {
    const text = this.preview?.text ?? "";
    if (this.score.textContent !== text) this.score.textContent = text;
    this.score.classList.toggle("worse", Boolean(this.preview?.worse));
    const { clientWidth, clientHeight } = this.frame;
    const [x, y] = point.map((at) => (at * this.svg.clientWidth) / this.svg.viewBox.baseVal.width);
    const top = y + 30 + this.score.offsetHeight > clientHeight ? y - 30 - this.score.offsetHeight : y + 30;
    this.score.style.left = `${Math.max(0, Math.min(x - 40, clientWidth - 330))}px`;
    this.score.style.top = `${Math.max(0, top)}px`;
  }
}

export function followPointer(carrier) {
  const { frame } = carrier;
  let isDown = false;
  frame.onpointerdown = (event) => {
    const { station, handle } = event.target.dataset;
    if ((station ?? handle) === undefined || event.button) return;
    frame.setPointerCapture(event.pointerId);
    isDown = true;
    carrier.cursor = null;
    carrier.lift(Number(station ?? handle), pointOf(carrier.svg, event), handle !== undefined);
  };
  frame.onpointermove = (event) => {
    if (isDown && carrier.drag) carrier.moveTo(pointOf(carrier.svg, event));
  };
  frame.onpointerup = () => {
    if (isDown && carrier.drag) carrier.drop();
    isDown = false;
  };
  frame.onpointercancel = () => carrier.cancel();
}
