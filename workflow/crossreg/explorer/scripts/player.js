// Asks the worker for the samples that each frame is to show. The page's own thread never simulates.

import { INTERVAL, kicksInCells, setupOf } from "./settings.js";

const SAMPLES_A_SECOND = 40;
// The worker is never asked for more, so that a treatment acts near the time that is on the screen.
const MOST_AHEAD = 4;

export class Player {
  constructor(show) {
    const source = new Blob([document.getElementById("worker").textContent], {
      type: "text/javascript",
    });
    this.worker = new Worker(URL.createObjectURL(source));
    this.worker.onmessage = ({ data }) => this.receive(data);
    Object.assign(this, { show, play: 0, isBusy: false, lastFrame: 0 });
    requestAnimationFrame((now) => this.frame(now));
  }

  start(settings) {
    const setup = setupOf(settings);
    const highest = [setup.effectors, setup.regulators].map((i) =>
      Math.max(1.5 * setup.start[i], 5),
    );
    Object.assign(this, {
      settings,
      setup,
      highest,
      samples: [],
      due: 0,
      isNew: true,
      isPaused: false,
      failure: "",
    });
    // Against the speed at which it should play, over the last seconds.
    this.pace = { seconds: 0, samples: 0, speed: 1 };
    this.play++;
    this.show();
  }

  get last() {
    return Math.floor(this.settings.end / INTERVAL + 1e-9);
  }

  // The worker has made no treatment from this time on.
  get openTime() {
    return Math.floor(this.due) * INTERVAL;
  }

  get isOver() {
    return this.samples.length > this.last || Boolean(this.failure);
  }

  frame(now) {
    const seconds = Math.min((now - this.lastFrame) / 1000, 0.1);
    this.lastFrame = now;
    requestAnimationFrame((next) => this.frame(next));
    if (!this.settings || this.isPaused || this.isOver) return;
    this.due = Math.min(
      this.due + SAMPLES_A_SECOND * seconds,
      this.samples.length + MOST_AHEAD,
      this.last,
    );
    this.measurePace(seconds);
    if (this.isBusy) return;
    const request = {
      play: this.play,
      upTo: Math.floor(this.due),
      kicks: kicksInCells(this.settings),
    };
    this.worker.postMessage(this.isNew ? { ...request, setup: this.setup } : request);
    [this.isBusy, this.isNew] = [true, false];
  }

  measurePace(seconds) {
    this.pace.seconds += seconds;
    if (this.pace.seconds < 1.5) return;
    const speed = (this.samples.length - this.pace.samples) / this.pace.seconds / SAMPLES_A_SECOND;
    this.pace = { seconds: 0, samples: this.samples.length, speed };
    this.show();
  }

  receive({ play, samples, failure }) {
    this.isBusy = false;
    if (play !== this.play) return;
    for (const sample of samples) {
      this.samples.push(sample);
      this.highest = this.highest.map((top, i) =>
        Math.max(top, sample.meanField[i], ...sample.runs.map((run) => run[i])),
      );
    }
    this.failure = failure ?? "";
    if (samples.length || failure) this.show();
  }
}
