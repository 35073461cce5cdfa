// The phase map, on which a reader chooses the division rates.

import { Axes } from "./canvas.js";
import { model, PHASES, phaseOfCell } from "./points.js";

const { psiR, psiE, names, window: ranges } = model.map;
const colourOf = (phase) => model.colours.phases[phase] ?? "#fff";
const picture = Object.assign(document.createElement("canvas"), {
  width: psiR.length,
  height: psiE.length,
});
const cells = new Map(names.map((name) => [name, []]));

psiE.forEach((y, row) => {
  const pen = picture.getContext("2d");
  psiR.forEach((x, column) => {
    pen.fillStyle = colourOf(phaseOfCell(column, row));
    pen.fillRect(column, psiE.length - 1 - row, 1, 1);
    cells.get(phaseOfCell(column, row)).push([x, y]);
  });
});

// The middle of the middle row of a phase, which unlike its centre of mass is one of its cells.
const labels = Array.from(cells, ([phase, points]) => {
  const row = points.filter(([, y]) => y === points[points.length >> 1][1]);
  return [phase, row[row.length >> 1]];
});

export function listPhases(list) {
  for (const phase of names) {
    const [item, swatch] = ["li", "i"].map((tag) => document.createElement(tag));
    swatch.style.background = colourOf(phase);
    item.append(swatch, `${phase}: ${PHASES[phase][0]}`);
    list.append(item);
  }
}

export function drawMap(canvas, point) {
  const axes = new Axes(
    canvas,
    { range: ranges[0], label: "how fast regulators divide" },
    { range: ranges[1], label: "how fast effectors divide" },
  );
  axes.pen.drawImage(picture, axes.left, axes.top, axes.right - axes.left, axes.bottom - axes.top);
  for (const [phase, [x, y]] of labels) axes.write(phase, axes.x(x), axes.y(y), { colour: "#000" });
  axes.dot([point.psiR, point.psiE], "#000", 5);
  return axes;
}
