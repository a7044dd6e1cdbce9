// The EUT as it is to be placed, seen from the port, from above and a little from the right.

const NORMALS = { top: [0, 1, 0], bottom: [0, -1, 0], front: [0, 0, 1], back: [0, 0, -1], right: [1, 0, 0], left: [-1, 0, 0] };
const SHADES = ["#cfe9d8", "#fbdcb9", "#c9ddf2"]; // by the EUT's own x, y and z
const [TILT, TURN] = [28, -20].map((degrees) => (degrees * Math.PI) / 180);
const SCALE = 100;

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

/** Right, up and toward the viewer. */
function viewed([x, y, z]) {
  const depth = z * Math.cos(TURN) - x * Math.sin(TURN);
  return [x * Math.cos(TURN) + z * Math.sin(TURN), y * Math.cos(TILT) - depth * Math.sin(TILT), y * Math.sin(TILT) + depth * Math.cos(TILT)];
}

const flat = (point) => viewed(point).slice(0, 2).map((value, i) => value * (i ? -SCALE : SCALE));

function svg(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.append(...children);
  return element;
}

const polygon = (points, attributes) => svg("polygon", { points: points.map(flat).join(" "), "stroke-linejoin": "round", ...attributes });

function text(point, words, attributes) {
  const [x, y] = flat(point);
  return svg("text", { x, y, "text-anchor": "middle", "dominant-baseline": "central", ...attributes }, words);
}

export function picture({ rotation, up, toward_port: towardPort, words, facing }, sizeM) {
  // A thin EUT is drawn thicker, so that every face has room for its name.
  const half = sizeM ? sizeM.map((side) => Math.max(side / Math.max(...sizeM), 0.55)) : [1, 0.6, 0.8];
  const turned = (point) => rotation.map((row) => dot(row, point));
  const placed = (point) => turned(point.map((value, i) => value * half[i]));
  const floor = -dot(rotation[1].map(Math.abs), half);
  const onFloor = (points) => points.map(([x, z]) => [x, floor, z]);

  const faces = Object.entries(NORMALS).filter(([, normal]) => viewed(turned(normal))[2] > 0.05);
  const sides = faces.map(([, normal]) => {
    const axis = normal.findIndex(Boolean);
    const corners = [[1, 1], [1, -1], [-1, -1], [-1, 1]].map(([u, v]) => normal.with((axis + 1) % 3, u).with((axis + 2) % 3, v));
    return polygon(corners.map(placed), { fill: SHADES[axis], stroke: "#1c232c", "stroke-width": 1.5 });
  });
  const names = faces.map(([name, normal]) => {
    const named = name === up || name === towardPort;
    return text(placed(normal), name.toUpperCase(), { "font-size": named ? 21 : 11, "font-weight": named ? 700 : 500, fill: named ? "#1c232c" : "#5b6673" });
  });
  const bottom = flat([0, floor, 3.2])[1] + 20;
  const top = Math.min(flat([0, -floor, -1.3])[1], flat([-1.8, floor, -1.5])[1]) - 12;
  return svg(
    "svg", { viewBox: `-240 ${top} 480 ${bottom - top}`, role: "img", "aria-label": words },
    polygon(onFloor([[-1.8, -1.5], [1.8, -1.5], [1.8, 1.5], [-1.8, 1.5]]), { fill: "#e9edf1" }),
    polygon(onFloor([[-0.07, 1.25], [0.07, 1.25], [0.07, 2.1], [0.24, 2.1], [0, 2.7], [-0.24, 2.1], [-0.07, 2.1]]), { fill: "#1f66b3" }),
    text([0, floor, 3.1], `to the ${facing}`, { "font-size": 16, "font-weight": 600, fill: "#1f66b3" }),
    ...sides, ...names,
  );
}
