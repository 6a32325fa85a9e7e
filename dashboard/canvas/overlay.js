// Shapes on top of the scene, which follow the pointer. Measures are the scene's own pixels.

export const LEAST_DRAG = 5;

export function pointOf(svg, event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());
  return [point.x, point.y];
}

export function distance(one, other) {
  return Math.hypot(one[0] - other[0], one[1] - other[1]);
}

export function shape(tag, attributes) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

export function rectangle([x, y, width, height], kind) {
  const corner = { x: Math.min(x, x + width), y: Math.min(y, y + height) };
  return shape("rect", { ...corner, width: Math.abs(width), height: Math.abs(height), class: kind });
}

export function overlay(svg, ...shapes) {
  const layer = svg.querySelector(".overlay") ?? svg.appendChild(shape("g", { class: "overlay" }));
  layer.replaceChildren(...shapes);
}
