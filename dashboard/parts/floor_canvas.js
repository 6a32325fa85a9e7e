// Draws a floor, and reports the rectangle or line that the pointer marks on it, in cells.
// A drag that starts in one of the grips carries that box along. A free rectangle does not keep to the cells.

const BAR = 20;

export default function ({ parentElement, data, setTriggerValue }) {
  const canvas = parentElement.querySelector("canvas");
  const pen = canvas.getContext("2d");
  const picture = new Image();
  let cell = 1, from = null, to = null, firstEnd = null;

  function box([x, y, width, height], fill) {
    pen.fillStyle = fill;
    pen.fillRect(x * cell, y * cell, width * cell, height * cell);
  }

  // As one shape, so that no seam shows between them.
  function boxes(parts, fill) {
    pen.fillStyle = fill;
    pen.beginPath();
    parts.forEach((part) => pen.rect(...part.map((at) => at * cell)));
    pen.fill();
  }

  function label(lines, [x, y, width, height]) {
    const size = Math.max(8, Math.min(13, (height * cell) / lines.length / 1.3));
    pen.textAlign = "center";
    pen.textBaseline = "middle";
    pen.fillStyle = "#14181d";
    lines.forEach((line, at) => {
      pen.font = `${size}px Arial, sans-serif`;
      const room = Math.max(width * cell - 2, 22);
      pen.font = `${Math.max(8, Math.min(size, (size * room) / pen.measureText(line).width))}px Arial, sans-serif`;
      const down = (at - (lines.length - 1) / 2) * size * 1.15;
      pen.fillText(line, (x + width / 2) * cell, (y + height / 2) * cell + down, room);
    });
  }

  // A room's name, if it fits at this zoom.
  function name({ text, box: [x, y, width, height] }) {
    pen.font = "10px Arial, sans-serif";
    const fits = (lines) => lines.length * 12 <= height * cell && lines.every((line) => pen.measureText(line).width <= width * cell);
    const lines = [[text], text.split(" ")].find(fits);
    if (lines) label(lines, [x, y, width, height]);
  }

  // In the strip below the floor.
  function scaleBar() {
    const y = data.rows * cell + BAR / 2, right = 6 + data.scale.cells * cell;
    pen.fillStyle = "#14181d";
    [[6, y + 2, right - 6, 2], [6, y - 4, 2, 8], [right - 2, y - 4, 2, 8]].forEach((part) => pen.fillRect(...part));
    pen.font = "12px Arial, sans-serif";
    pen.textAlign = "left";
    pen.textBaseline = "middle";
    pen.fillText(data.scale.text, right + 6, y);
  }

  function ring(x, y, radius) {
    pen.beginPath();
    pen.arc(x * cell, y * cell, radius, 0, 2 * Math.PI);
    pen.stroke();
  }

  function gripped() {
    return data.grips.findIndex((part) => from.every((at, axis) => part[axis] <= at && at <= part[axis] + part[axis + 2]));
  }

  // What the drag would change the cost by. A pull is a partner's centre, and the cost of a cell's length to it.
  function showScore() {
    const pulls = data.score?.pulls[gripped()];
    if (!pulls) return;
    const [x, y, width, height] = data.grips[gripped()];
    const length = (across, down) => (data.score.straight ? Math.hypot(across, down) : Math.abs(across) + Math.abs(down));
    const cost = (right, down) =>
      pulls.reduce((sum, pull) => sum + pull[2] * length(x + width / 2 + right - pull[0], y + height / 2 + down - pull[1]), 0);
    const change = cost(marked()[0] - x, marked()[1] - y) - cost(0, 0);
    const figure = Math.abs(change).toLocaleString("en", { maximumSignificantDigits: 3 });
    const text = `${figure} ${data.score.unit} ${change > 0 ? "more" : "less"}`;
    pen.font = "bold 14px Arial, sans-serif";
    const wide = (pen.measureText(text).width + 12) / cell, tall = 22 / cell;
    const left = Math.max(0, Math.min(to[0] - wide / 2, data.columns - wide)), top = Math.max(0, to[1] - 2 * tall);
    box([left, top, wide, tall], change > 0 ? "#a84400" : "#1b6aa5");
    pen.fillStyle = "#ffffff";
    pen.fillText(text, (left + wide / 2) * cell, (top + tall / 2) * cell);
  }

  function marked() {
    const grip = data.grips[gripped()];
    const inRoom = (at, axis) =>
      data.score ? Math.max(data.room[axis], Math.min(at, data.room[axis] + data.room[axis + 2] - grip[axis + 2])) : at;
    if (grip) return [...[0, 1].map((axis) => inRoom(grip[axis] + to[axis] - from[axis], axis)), grip[2], grip[3]];
    if (data.free) return [...from, to[0] - from[0], to[1] - from[1]];
    const [x, y] = [0, 1].map((axis) => Math.floor(Math.min(from[axis], to[axis])));
    const [right, bottom] = [0, 1].map((axis) => Math.floor(Math.max(from[axis], to[axis])) + 1);
    return [x, y, right - x, bottom - y];
  }

  function draw() {
    const room = canvas.parentElement.clientWidth || 800, sharp = window.devicePixelRatio || 1;
    cell = Math.min(room / data.columns, data.tallest / data.rows) * data.zoom;
    canvas.width = data.columns * cell * sharp;
    canvas.height = (data.rows * cell + (data.scale ? BAR : 0)) * sharp;
    canvas.style.width = `${data.columns * cell}px`;
    pen.scale(sharp, sharp);
    box([0, 0, data.columns, data.rows + BAR / cell], "#fafbfc");
    if (picture.complete && picture.naturalWidth) {
      pen.imageSmoothingQuality = "high";
      pen.drawImage(picture, ...(data.picture_box || [0, 0, data.columns, data.rows]).map((part) => part * cell));
    }
    if (data.is_ruled && !data.measuring && cell >= 5) {
      const [left, low] = data.room ? [data.room[0], data.room[1] + data.room[3]] : [0, 0];
      for (let x = left % 1; x <= data.columns; x++) box([x, 0, 0.6 / cell, data.rows], "#7f879144");
      for (let y = low % 1; y <= data.rows; y++) box([0, y, data.columns, 0.6 / cell], "#7f879144");
    }
    boxes(data.walls, "#5a626c");
    pen.strokeStyle = "#5a626c";
    // Free rectangles may lie on each other, and then hide the name below too.
    for (const layer of data.free ? data.marks.map((mark) => [mark]) : [data.marks]) {
      layer.forEach((mark) => boxes(mark.boxes, mark.fill));
      const plain = layer.filter((mark) => mark.boxes.length === 1);
      plain.forEach((mark) => pen.strokeRect(...mark.boxes[0].map((part) => part * cell)));
      layer.forEach((mark) => label(mark.lines, mark.boxes[0]));
    }
    data.names.forEach(name);
    if (data.scale) scaleBar();
    pen.strokeStyle = "#d55e00";
    pen.lineWidth = 3;
    data.faults.forEach(([row, column]) => ring(column + 0.5, row + 0.5, Math.max(cell, 12)));
    if (data.outline) pen.strokeRect(...data.outline.map((part) => part * cell));
    const line = from ? [firstEnd || from, to] : firstEnd ? [firstEnd, firstEnd] : data.line;
    if (data.measuring && line) {
      pen.beginPath();
      line.forEach(([x, y]) => pen.lineTo(x * cell, y * cell));
      pen.stroke();
      line.forEach(([x, y]) => ring(x, y, 4));
    } else if (from) {
      box(marked(), "#2b83c666");
      showScore();
    }
  }

  function place(event) {
    const edge = canvas.getBoundingClientRect();
    const within = (value, size) => Math.max(0, Math.min(size - 1e-6, value / cell));
    return [within(event.clientX - edge.left, data.columns), within(event.clientY - edge.top, data.rows)];
  }

  canvas.onpointerdown = (event) => {
    canvas.setPointerCapture(event.pointerId);
    from = to = place(event);
    draw();
  };
  canvas.onpointermove = (event) => {
    if (from) (to = place(event)), draw();
  };
  canvas.onpointerup = () => {
    if (!from) return;
    const dragged = Math.hypot(to[0] - from[0], to[1] - from[1]) * cell > 5;
    if (data.measuring && !dragged && !firstEnd) firstEnd = to;
    else {
      setTriggerValue("marked", { start: firstEnd || from, end: dragged || firstEnd ? to : from, dragged });
      firstEnd = null;
    }
    from = null;
    draw();
  };
  picture.onload = draw;
  if (data.picture) picture.src = data.picture;
  // Kept on the element, since this function runs again with each new floor.
  canvas.watcher?.disconnect();
  canvas.watcher = new ResizeObserver(() => requestAnimationFrame(draw));
  canvas.watcher.observe(canvas.parentElement);
  draw();
  return () => canvas.watcher.disconnect();
}
