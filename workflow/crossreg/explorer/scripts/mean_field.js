// The rate equations, solved by the classical Runge-Kutta method with a step that adapts.

import { ratesWithDose } from "./run.js";

const TOLERANCE = 1e-7;

export class MeanField {
  constructor(setup) {
    this.setup = setup;
    this.counts = Float64Array.from(setup.start);
    this.w = new Float64Array(setup.changes.length);
    this.time = 0;
    this.length = setup.interval;
  }

  slope(time, counts) {
    const { setup, w } = this;
    ratesWithDose(setup, counts, Math.sin(setup.dose.omega * time), w);
    return counts.map((_, i) =>
      setup.changes.reduce((sum, change, j) => sum + change[i] * w[j], 0),
    );
  }

  stepped(time, counts, h) {
    const ahead = (slope, part) => counts.map((count, i) => count + part * h * slope[i]);
    const k1 = this.slope(time, counts);
    const k2 = this.slope(time + h / 2, ahead(k1, 0.5));
    const k3 = this.slope(time + h / 2, ahead(k2, 0.5));
    const k4 = this.slope(time + h, ahead(k3, 1));
    return counts.map((count, i) => count + (h / 6) * (k1[i] + 2 * k2[i] + 2 * k3[i] + k4[i]));
  }

  // As `Run.advance`. A step counts if two half steps agree with it.
  advance(time, most) {
    for (let cost = 0; cost < most && this.time < time; cost += 100) {
      const h = Math.min(this.length, time - this.time);
      const whole = this.stepped(this.time, this.counts, h);
      const halves = this.stepped(
        this.time + h / 2,
        this.stepped(this.time, this.counts, h / 2),
        h / 2,
      );
      if (halves.every((x, i) => Math.abs(x - whole[i]) <= TOLERANCE * Math.abs(x) + 1e-100)) {
        this.counts = halves.map((x) => Math.max(x, 0));
        this.time = h < this.length ? time : this.time + h;
        this.length = Math.min(1.2 * this.length, this.setup.interval);
      } else if (h < 1e-12 * this.setup.interval) {
        throw new Error("the equations for the average have no solution");
      } else {
        this.length = h / 2;
      }
    }
    return this.time >= time;
  }

  kick({ keep, add }) {
    this.counts = this.counts.map((count) => count * keep);
    this.counts[this.setup.regulators] += add;
  }
}
