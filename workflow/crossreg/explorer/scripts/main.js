// Joins the controls, the address and the pictures.

import { drawCourse, drawPlane, fateOf } from "./charts.js";
import { commandFor } from "./command.js";
import { drawMap, listPhases } from "./map.js";
import { Player } from "./player.js";
import { model, nearestIndex, pointAt, prediction, REGULATORS } from "./points.js";
import {
  firstSettings,
  LONGEST,
  MOST_KICKS,
  plainSettings,
  RUNS,
  readAddress,
  writeAddress,
} from "./settings.js";

const part = (id) => document.getElementById(id);
const choices = document.querySelectorAll(".choice button");
const player = new Player(showRuns);
let settings, story, mapAxes, addressTimer;

function tell(id, text) {
  if (part(id).textContent !== text) part(id).textContent = text;
  part(id).hidden = !text;
}

function status() {
  if (player.failure) return `These settings cannot be simulated, because ${player.failure}.`;
  if (player.isOver || player.pace.speed > 0.5) return "";
  return player.pace.speed < 0.05
    ? "These clones have too many births and deaths to play here. Make them smaller, or use the command below."
    : "These clones have so many births and deaths that they play slowly. Smaller ones are quicker.";
}

function showRuns() {
  drawCourse(part("course"), player, settings);
  drawPlane(part("plane"), player);
  const now = player.samples.at(-1);
  const fates = now?.runs.map((run) => fateOf(run, player.setup.level)) ?? [];
  for (const [fate, colour] of Object.entries(model.colours.fates)) {
    const count = fates.filter((found) => found === fate).length;
    part(fate).textContent = count;
    Object.assign(part(`${fate}-bar`).style, {
      width: `${(100 * count) / RUNS}%`,
      background: colour,
    });
  }
  const time = now?.time ?? 0;
  part("clock").textContent =
    `Of ${RUNS} such clones at the time ${model.duration < 50 ? time.toPrecision(3) : time.toFixed(0)}`;
  part("pause").textContent = player.isOver ? "Play again" : player.isPaused ? "Play" : "Pause";
  tell("status", status());
}

const transferred = () =>
  Math.round((pointAt(settings.psiR, settings.psiE).tolerant ?? model.initial)[REGULATORS]);

function showSettings() {
  const point = pointAt(settings.psiR, settings.psiE);
  mapAxes = drawMap(part("map"), point);
  part("prediction").textContent = prediction(point);
  for (const [id, key] of [
    ["psi-r", "psiR"],
    ["psi-e", "psiE"],
  ]) {
    Object.assign(part(id), {
      max: model.map[key].length - 1,
      value: nearestIndex(model.map[key], point[key]),
    });
    part(id).ariaValueText = part(`${id}-text`).textContent = Number(point[key].toPrecision(4));
  }
  part("size").value = 10 * Math.log10(settings.size);
  const cells = player.setup.start.reduce((sum, count) => sum + count);
  part("size").ariaValueText = part("size-text").textContent =
    `${cells.toLocaleString("en")} cells`;
  for (const button of choices)
    button.ariaPressed = settings[button.parentNode.id] === button.value;
  part("transfer").textContent =
    `Transfer ${Math.round(transferred() * settings.size).toLocaleString("en")} regulators`;
  part("command").textContent = commandFor(settings);
  part("watch").textContent =
    story?.watch ??
    "Push the clones with the buttons, change their size, or choose others on the map.";
  for (const button of part("stories").children)
    button.ariaPressed = String(button.textContent === story?.title);
  // Some browsers refuse an address that changes with every move of a slider.
  clearTimeout(addressTimer);
  addressTimer = setTimeout(
    () => history.replaceState(null, "", `#${writeAddress(settings)}`),
    100,
  );
}

function restart(changes = {}) {
  settings = { ...settings, ...changes };
  const { psiR, psiE } = pointAt(settings.psiR, settings.psiE);
  Object.assign(settings, { psiR, psiE });
  tell("notice", "");
  player.start(settings);
  showSettings();
}

function moveTo(changes) {
  story = undefined;
  restart({ ...changes, kicks: [], end: model.duration });
}

// The clones go on from where they are, with time left to see what the treatment does.
function treat(keep, add) {
  const time = player.openTime;
  if (settings.kicks.length >= MOST_KICKS || time + model.duration / 2 > LONGEST) {
    tell(
      "notice",
      "These clones have had all the treatments that the page can keep. Undo them to go on.",
    );
    return;
  }
  settings.kicks = [...settings.kicks, { time, keep, add }].sort(
    (first, second) => first.time - second.time,
  );
  settings.end = Math.max(settings.end, time + model.duration / 2);
  player.isPaused = false;
  showSettings();
}

function openAddress() {
  let [chosen, problem] = [firstSettings(), ""];
  try {
    chosen = readAddress(location.hash.slice(1));
  } catch (error) {
    problem = `The address could not be used, because ${error.message}. The page starts with its usual settings.`;
  }
  const ofStory = (told) =>
    writeAddress({ ...plainSettings(told.settings), size: chosen.size, seed: chosen.seed });
  story = model.stories.find((told) => ofStory(told) === writeAddress(chosen));
  restart(chosen);
  tell("notice", problem);
}

for (const told of model.stories) {
  const button = Object.assign(document.createElement("button"), { textContent: told.title });
  button.onclick = () => {
    story = told;
    restart(plainSettings(told.settings));
  };
  part("stories").append(button);
}
for (const [id, keep] of [
  ["kick", model.keeps[0]],
  ["deplete", model.keeps[1]],
]) {
  part(id).textContent = `Remove ${Number((100 * (1 - keep)).toPrecision(4))}% of the cells`;
  part(id).onclick = () => treat(keep, 0);
}
for (const button of choices)
  button.onclick = () => restart({ [button.parentNode.id]: button.value });
part("transfer").onclick = () => treat(1, transferred());
part("clear").onclick = () => restart({ kicks: [] });
part("again").onclick = () => restart({ seed: (settings.seed + 1) % 2 ** 32 });
part("size").oninput = () =>
  restart({ size: Number((10 ** (part("size").value / 10)).toPrecision(2)) });
part("psi-r").oninput = () => moveTo({ psiR: model.map.psiR[part("psi-r").value] });
part("psi-e").oninput = () => moveTo({ psiE: model.map.psiE[part("psi-e").value] });
part("map").onclick = (event) => {
  const [psiR, psiE] = mapAxes.valuesAt(event.offsetX, event.offsetY);
  moveTo({ psiR, psiE });
};
part("pause").onclick = () => {
  if (player.isOver) restart();
  else player.isPaused = !player.isPaused;
  showRuns();
};
window.onhashchange = openAddress;
window.onresize = () => {
  showSettings();
  showRuns();
};
listPhases(part("phases"));
openAddress();
