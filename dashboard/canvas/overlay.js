// Shapes on top of the scene, which follow the pointer. Measures are the scene's own pixels.

// A pointer that moves no further than this has made a click, and not a drag.
export const DRAG_THRESHOLD = 5;

// Return the [x, y] in the scene at which a pointer event happened.
export function pointInScene(svg, event) {
  const point = new DOMPoint(event.clientX, event.clientY).matrixTransform(
    svg.getScreenCTM().inverse(),
  );
  return [point.x, point.y];
}

// Return the straight distance between two points.
export function distance(from, to) {
  return Math.hypot(from[0] - to[0], from[1] - to[1]);
}

// Make an SVG element with these attributes.
export function svgElement(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

// Make an SVG rectangle of a CSS class. A negative width or height reaches left or up.
export function rectangle([x, y, width, height], className) {
  const corner = { x: Math.min(x, x + width), y: Math.min(y, y + height) };
  return svgElement("rect", {
    ...corner,
    width: Math.abs(width),
    height: Math.abs(height),
    class: className,
  });
}

// Replace all that is drawn on top of the scene with these shapes. Without any, clear it.
export function setOverlay(svg, ...shapes) {
  const layer =
    svg.querySelector(".overlay") ?? svg.appendChild(svgElement("g", { class: "overlay" }));
  layer.replaceChildren(...shapes);
}
