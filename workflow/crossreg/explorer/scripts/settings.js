// What a reader has chosen: how it is kept in the address, and what it means for the simulator.

import { EFFECTORS, model, pointAt, REGULATORS } from "./points.js";

export const RUNS = 50;
export const INTERVAL = model.duration / 800;
export const LONGEST = 20 * model.duration;
export const MOST_KICKS = 200;
// New cells in the life of an effector, and frequencies against the clone's own.
const THYMUS = { off: 0, weak: 0.01, strong: 1 };
const DOSES = { off: 0, slow: 1 / 3, resonant: 1, fast: 3 };

export function plainSettings(chosen = {}) {
  const [psiR, psiE] = [model.map.psiR, model.map.psiE].map((values) => values[values.length >> 1]);
  const plain = {
    psiR,
    psiE,
    size: 1,
    seed: model.seed,
    start: "tolerant",
    thymus: "off",
    dose: "off",
  };
  const settings = { ...plain, end: model.duration, kicks: [], ...chosen };
  return { ...settings, end: Math.min(settings.end, LONGEST) };
}

export const firstSettings = () => plainSettings(model.stories[0]?.settings);

function number(text, low, high) {
  if (!text?.trim() || !(Number(text) >= low && Number(text) <= high)) {
    throw new Error(`must be a number from ${low} to ${high}`);
  }
  return Number(text);
}

function choice(text, names) {
  if (!names.includes(text)) throw new Error(`must be one of ${names.join(", ")}`);
  return text;
}

// Each is written as time_keep_add. The regulators that it adds are for a clone of the size 1.
function readKicks(text) {
  const kicks = (text ? text.split(",") : []).map((part) => part.split("_"));
  if (kicks.length > MOST_KICKS || kicks.some((kick) => kick.length !== 3)) {
    throw new Error(`must be at most ${MOST_KICKS} treatments, each as time_keep_add`);
  }
  return kicks
    .map(([time, keep, add]) => ({
      time: number(time, 0, LONGEST),
      keep: number(keep, 0, 1),
      add: number(add, 0, 1e12),
    }))
    .sort((first, second) => first.time - second.time);
}

function rate(text, axis, key) {
  const isOfAStory = model.stories.some(({ settings }) => String(settings[key]) === text);
  return isOfAStory ? Number(text) : number(text, ...model.map.window[axis]);
}

const FIELDS = new Map([
  ["psi_r", ["psiR", (text) => rate(text, 0, "psiR")]],
  ["psi_e", ["psiE", (text) => rate(text, 1, "psiE")]],
  ["size", ["size", (text) => number(text, 0.001, 1e6)]],
  ["seed", ["seed", (text) => Math.floor(number(text, 0, 2 ** 32 - 1))]],
  ["start", ["start", (text) => choice(text, ["tolerant", "responding"])]],
  ["thymus", ["thymus", (text) => choice(text, Object.keys(THYMUS))]],
  ["dose", ["dose", (text) => choice(text, Object.keys(DOSES))]],
  ["end", ["end", (text) => number(text, INTERVAL, LONGEST)]],
  ["kicks", ["kicks", readKicks]],
]);

// Throws an error that names the first part which cannot be used.
export function readAddress(address) {
  const settings = firstSettings();
  for (const [name, text] of new URLSearchParams(address)) {
    if (!FIELDS.has(name)) throw new Error(`there is no setting "${name.slice(0, 40)}"`);
    const [key, read] = FIELDS.get(name);
    try {
      settings[key] = read(text);
    } catch (error) {
      throw new Error(`${name} ${error.message}`);
    }
  }
  return settings;
}

export function writeAddress(settings) {
  const kicks = settings.kicks.map(({ time, keep, add }) => `${time}_${keep}_${add}`).join();
  const parts = Array.from(
    FIELDS,
    ([name, [key]]) => `${name}=${key === "kicks" ? kicks : settings[key]}`,
  );
  return parts.join("&").replaceAll("+", "");
}

export function kicksInCells({ kicks, size }) {
  return kicks.map((kick) => ({ ...kick, add: Math.round(kick.add * size) }));
}

export function setupOf(settings) {
  const point = pointAt(settings.psiR, settings.psiE);
  const values = new Map(model.parameters);
  const change = (name, how) => values.set(name, Number(how(values.get(name)).toPrecision(12)));
  values.set("psi_r", point.psiR).set("psi_e", point.psiE);
  // So every count is multiplied by the size, and the equations keep their shape.
  change("a", (a) => a * settings.size);
  for (const name of ["q_e", "q_r"]) change(name, (q) => q / settings.size);
  for (const name of ["sigma_e", "sigma_r"])
    change(name, (own) => own + THYMUS[settings.thymus] * values.get("m_e"));

  const state = [...(point.tolerant ?? model.initial)];
  if (settings.start === "responding" && point.response > 0)
    [state[EFFECTORS], state[REGULATORS]] = [point.response, 0];
  const omega = DOSES[settings.dose] * (point.frequency || 60 / model.duration);
  const names = [...values.keys()];
  return {
    names,
    parameters: Float64Array.from(values.values()),
    changes: model.changes,
    effectors: EFFECTORS,
    regulators: REGULATORS,
    start: state.map((count) => Math.max(Math.round(count * settings.size), Number(count > 0))),
    dose: {
      parameter: names.indexOf("a"),
      base: values.get("a"),
      amplitude: omega ? model.amplitude : 0,
      omega: Number(omega.toPrecision(4)),
    },
    level: Math.ceil((point.response * settings.size * (1 - 1e-7)) / 2),
    seed: settings.seed,
    runs: RUNS,
    interval: INTERVAL,
  };
}
