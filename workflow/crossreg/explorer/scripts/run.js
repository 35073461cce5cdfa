// One clone, simulated exactly by Gillespie's direct method. `rates` is generated from the model.
//
// Under a periodic dose the rates change between events. Candidates are then drawn at a rate that
// is high enough for any time, and each is kept in proportion to the true rate (thinning).

import { randomNumbers } from "./random.js";

// Fills `w` for the number of APCs that the dose gives at this point of its wave, from -1 to 1.
export function ratesWithDose(setup, counts, wave, w) {
  setup.parameters[setup.dose.parameter] = setup.dose.base * (1 + setup.dose.amplitude * wave);
  rates(counts, setup.parameters, w);
}

// As in crossreg, a half goes to the even neighbour.
function nearest(x) {
  return Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x);
}

export class Run {
  constructor(setup, number) {
    this.setup = setup;
    this.counts = Float64Array.from(setup.start);
    this.random = randomNumbers(setup.seed, number);
    this.w = new Float64Array(setup.changes.length);
    this.atTrough = new Float64Array(setup.changes.length);
    this.drawAfter(0);
  }

  // The next candidate is kept across pauses, so a run does not depend on when it is looked at.
  drawAfter(time) {
    const { setup, counts, w, atTrough } = this;
    ratesWithDose(setup, counts, 1, w);
    if (setup.dose.amplitude) ratesWithDose(setup, counts, -1, atTrough);
    this.bound = 0;
    for (let j = 0; j < w.length; j++) {
      if (!(w[j] >= 0 && w[j] < Infinity)) throw new Error("a rate is negative or has no value");
      this.bound += Math.max(w[j], atTrough[j]);
    }
    this.next = time - Math.log(this.random()) / this.bound;
  }

  step() {
    const { setup, counts, w } = this;
    if (setup.dose.amplitude) {
      ratesWithDose(setup, counts, Math.sin(setup.dose.omega * this.next), w);
      let total = 0;
      for (let j = 0; j < w.length; j++) total += w[j];
      if (total > this.bound * (1 + 1e-9)) {
        throw new Error("the rates are not highest at a crest or a trough of the dose");
      }
    }
    let left = this.random() * this.bound;
    for (let j = 0; j < w.length; j++) {
      left -= w[j];
      if (left < 0) {
        const change = setup.changes[j];
        for (let i = 0; i < counts.length; i++) counts[i] += change[i];
        break;
      }
    }
    this.drawAfter(this.next);
  }

  // Makes at most `most` steps, and says whether it has reached the time.
  advance(time, most) {
    for (let steps = 0; steps < most && this.next <= time; steps++) this.step();
    return this.next > time;
  }

  kick({ time, keep, add }) {
    this.counts = this.counts.map((count) => nearest(count * keep));
    this.counts[this.setup.regulators] += add;
    this.drawAfter(time);
  }
}
