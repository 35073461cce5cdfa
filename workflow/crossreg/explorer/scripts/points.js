// The model that the page was made from, and what it does at each pair of division rates.

export const model = JSON.parse(document.getElementById("data").textContent);
export const [EFFECTORS, REGULATORS] = ["E", "R"].map((name) => model.species.indexOf(name));

const bytes = Uint8Array.from(atob(model.map.points), (letter) => letter.charCodeAt(0));
const numbers = new Float32Array(bytes.buffer);
const WIDTH = 2 + model.species.length;

export function nearestIndex(values, x) {
  return values.reduce(
    (best, value, i) => (Math.abs(value - x) < Math.abs(values[best] - x) ? i : best),
    0,
  );
}

export function phaseOfCell(column, row) {
  return model.map.names[model.map.phases[row * model.map.psiR.length + column]];
}

function point(psiR, psiE, phase, row) {
  const [response, frequency, ...tolerant] = Array.from(row, (x) => x ?? Number.NaN);
  return {
    psiR,
    psiE,
    phase,
    response,
    frequency,
    tolerant: Number.isNaN(tolerant[0]) ? null : tolerant,
  };
}

// The point of a story, or else the nearest cell of the map.
export function pointAt(psiR, psiE) {
  const story = model.stories.find(
    ({ settings }) => settings.psiR === psiR && settings.psiE === psiE,
  );
  if (story) return point(psiR, psiE, story.phase, story.numbers);
  const [column, row] = [nearestIndex(model.map.psiR, psiR), nearestIndex(model.map.psiE, psiE)];
  const first = WIDTH * (row * model.map.psiR.length + column);
  const cell = numbers.subarray(first, first + WIDTH);
  return point(model.map.psiR[column], model.map.psiE[row], phaseOfCell(column, row), cell);
}

export const PHASES = {
  0: ["no cells", "Effectors divide too slowly to replace those that die, so the clone dies out."],
  I: ["response", "The response is the only stable state."],
  II: [
    "tolerance",
    "Tolerance is the only stable state, and the clone returns to it after a push.",
  ],
  III: [
    "either",
    "Both tolerance and the response are stable. A clone stays as it is, unless it is pushed past a tipping point.",
  ],
  IV: [
    "cycle",
    "Neither tolerance nor the response is stable, so the numbers of cells go up and down.",
  ],
  unknown: ["unknown", "It could not be decided which states are stable here."],
};

export function prediction({ phase, tolerant }) {
  const cycle =
    phase === "I" && tolerant ? " A clone may also circle around its unstable tolerant state." : "";
  const start = tolerant
    ? ""
    : " There is no tolerant state to start from, so the clones start with a mixture.";
  return `The equations put this clone in phase ${phase}. ${PHASES[phase][1]}${cycle}${start}`;
}
