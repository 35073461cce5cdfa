// The clones against time, and in the plane of effectors and regulators.

import { Axes } from "./canvas.js";
import { model } from "./points.js";

const SHOWN = 3;
const DASHES = [6, 4];
const KINDS = [
  { name: "effectors", colour: model.colours.species.E, dark: "#6b2f00" },
  { name: "regulators", colour: model.colours.species.R, dark: "#003959" },
];

export function fateOf([effectors], level) {
  if (effectors >= level) return "responsive";
  return effectors ? "tolerant" : "extinct";
}

// A screen has room for no more.
const thinned = (samples) => samples.filter((_, i) => i % Math.ceil(samples.length / 1600) === 0);

export function drawCourse(canvas, { samples, highest, setup }, { end, kicks }) {
  const top = 1.1 * Math.max(...highest);
  const axes = new Axes(
    canvas,
    { range: [0, end], label: "time" },
    { range: [0, top], label: "cells" },
  );
  if (setup.level < top) {
    axes.line(
      [0, end].map((time) => [time, setup.level]),
      "#999",
      1,
      [2, 3],
    );
    axes.write("a response", axes.right - 4, axes.y(setup.level) - 9, {
      align: "right",
      colour: "#666",
    });
  }
  for (const kick of kicks)
    axes.write("▼", axes.x(kick.time), 7, { colour: kick.add ? KINDS[1].colour : "#000" });
  const drawn = thinned(samples);
  KINDS.forEach(({ colour, dark }, i) => {
    for (let run = 0; run < SHOWN; run++)
      axes.line(
        drawn.map((s) => [s.time, s.runs[run][i]]),
        colour,
        0.9,
      );
    axes.line(
      drawn.map((s) => [s.time, s.meanField[i]]),
      dark,
      1.8,
      DASHES,
    );
  });
  KINDS.forEach(({ name, colour }, i) => {
    axes.write(`— ${name}`, axes.left + 8 + 95 * i, axes.top + 12, {
      align: "left",
      colour,
      bold: true,
      halo: true,
    });
  });
}

export function drawPlane(canvas, { samples, highest, setup }) {
  const [across, up] = KINDS.map(({ name }, i) => ({ range: [0, 1.1 * highest[i]], label: name }));
  const axes = new Axes(canvas, across, up);
  const drawn = thinned(samples);
  axes.line(
    drawn.map((sample) => sample.runs[0]),
    "#bbb",
    0.8,
  );
  axes.line(
    drawn.map((sample) => sample.meanField),
    "#000",
    1.4,
    DASHES,
  );
  const now = samples.at(-1);
  if (!now) return;
  for (const run of now.runs) axes.dot(run, model.colours.fates[fateOf(run, setup.level)], 3.5);
  const [x, y] = [axes.x(now.meanField[0]), axes.y(now.meanField[1])];
  axes.write("✚", x, y, { colour: "#000" });
  axes.write("✚ the equations", axes.right - 4, axes.top + 11, { align: "right", halo: true });
}
