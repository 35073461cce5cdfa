// The crossreg command for the reader's settings.

import { model } from "./points.js";
import { kicksInCells, setupOf } from "./settings.js";

export function commandFor(settings) {
  const { names, parameters, start, dose, runs, seed } = setupOf(settings);
  const hasThymus = settings.thymus !== "off";
  const source = hasThymus ? model.command.thymus : model.command.plain;
  if (source === null)
    return "# To add a thymus on the command line, give your model the parameters sigma_e and sigma_r.";
  const given = new Set([
    ...model.command.set,
    "psi_r",
    "psi_e",
    ...(hasThymus ? ["sigma_e", "sigma_r"] : []),
  ]);
  const kicks = kicksInCells(settings).filter(({ time }) => time <= settings.end);
  return [
    "crossreg simulate",
    source,
    ...Array.from(given, (name) => `--set ${name}=${parameters[names.indexOf(name)]}`),
    ...model.species.map((name, i) => `--init ${name}=${start[i]}`),
    ...kicks.map(
      ({ time, keep, add }) => `--kick time=${time},${add ? `add.R=${add},` : ""}keep=${keep}`,
    ),
    dose.amplitude && `--wave a ${dose.amplitude} ${dose.omega}`,
    `--runs ${runs} --t-end ${settings.end} --points 801 --seed ${seed} --plot runs.png`,
  ]
    .filter(Boolean)
    .join(" ");
}
