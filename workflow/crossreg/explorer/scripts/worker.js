// Advances all clones together, away from the page's thread, and for no longer than a frame allows.

import { MeanField } from "./mean_field.js";
import { Run } from "./run.js";

const BUDGET_MS = 12;
const STEPS_BETWEEN_LOOKS = 5000;

let setup, paths, sampled, kicked;

// Returns whether all have got there before the deadline.
function advanceAll(time, deadline) {
  for (const path of paths) {
    while (!path.advance(time, STEPS_BETWEEN_LOOKS)) {
      if (performance.now() > deadline) return false;
    }
  }
  return true;
}

// A kick at the time of a sample comes after it. So the page can add one at any sample that it has asked for.
function nextSample(kicks, deadline) {
  const time = sampled * setup.interval;
  while (kicked < kicks.length && kicks[kicked].time < time) {
    if (!advanceAll(kicks[kicked].time, deadline)) return null;
    for (const path of paths) path.kick(kicks[kicked]);
    kicked++;
  }
  if (!advanceAll(time, deadline)) return null;
  sampled++;
  const [meanField, ...runs] = paths.map(({ counts }) => [
    counts[setup.effectors],
    counts[setup.regulators],
  ]);
  return { time, meanField, runs };
}

self.onmessage = ({ data }) => {
  const deadline = performance.now() + BUDGET_MS;
  const samples = [];
  try {
    if (data.setup) {
      setup = data.setup;
      paths = [
        new MeanField(setup),
        ...Array.from({ length: setup.runs }, (_, i) => new Run(setup, i)),
      ];
      sampled = kicked = 0;
    }
    while (sampled <= data.upTo && performance.now() < deadline) {
      const sample = nextSample(data.kicks, deadline);
      if (sample) samples.push(sample);
    }
    self.postMessage({ play: data.play, samples });
  } catch (error) {
    self.postMessage({ play: data.play, samples, failure: error.message });
  }
};
