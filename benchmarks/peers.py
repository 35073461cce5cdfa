"""Other simulators, each in the fastest formulation that we found for it."""

import itertools
import os
import re
import shlex
import shutil
import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np

import crossreg
from benchmarks.simulators import Simulator, run_by_run
from benchmarks.workloads import Workload

_scratch = tempfile.TemporaryDirectory()


def _interpreted(workload: Workload) -> Workload:
    """An interpreter is quicker with few operations, and a compiler without powers."""
    return replace(workload, reactions=workload.short_reactions or workload.reactions)


def _sbml(workload: Workload) -> str:
    path = Path(_scratch.name, "model.xml")
    crossreg.write_sbml(workload.as_written(), path)
    return str(path)


def roadrunner(workload: Workload) -> Simulator:
    import roadrunner

    runner = roadrunner.RoadRunner(_sbml(workload))
    runner.setIntegrator("gillespie")
    runner.integrator.seed, runner.integrator.variable_step_size = 1, False
    runner.timeCourseSelections = list(workload.initial)

    def stretch(state: np.ndarray, t_end: float, points: int) -> np.ndarray:
        runner.model.setFloatingSpeciesAmounts(np.ascontiguousarray(state))
        return np.array(runner.simulate(0, t_end, points))

    return run_by_run(workload, stretch)


def copasi(workload: Workload, method: str) -> Simulator:
    """Through its own API, since basico's conversions cost more than a short run."""
    import basico

    # It turns X² into X (X − 1) by itself, whatever the law says.
    plain = _interpreted(workload)
    laws = [re.sub(r"\((\w+) - 1\.0\)", r"\1", formula) for formula in plain.formulas()]
    reactions = [(equation, law) for (equation, _), law in zip(plain.reactions, laws, strict=True)]
    data = basico.load_model(_sbml(replace(plain, reactions=reactions)))
    basico.run_time_course(method=method, duration=1e-9, max_steps=2**31 - 1, use_numbers=True)
    task, model = data.getTask("Time-Course"), data.getModel()
    species = [model.getMetabolite(key) for key in workload.initial]
    problem, seeds = task.getProblem(), itertools.count(1)
    task.getMethod().getParameter("Use Random Seed").setBoolValue(True)
    titles = [
        task.getTimeSeries().getTitle(i) for i in range(task.getTimeSeries().getNumVariables())
    ]
    # It does not record a count that never changes, which can only be the last.
    columns = [titles.index(key) for key in workload.initial if key in titles]
    current: list[Any] = [None]

    def stretch(state: np.ndarray, t_end: float, points: int) -> np.ndarray:
        if not np.array_equal(state, current[0]):
            for item, count in zip(species, state, strict=True):
                item.setInitialConcentration(float(count))
                model.updateInitialValues(item.getInitialConcentrationReference())
            current[0] = state
        problem.setDuration(t_end)
        problem.setStepNumber(points - 1)
        task.getMethod().getParameter("Random Seed").setUIntValue(next(seeds))
        if not task.process(True):
            raise RuntimeError(task.getProcessError())
        series, fixed = task.getTimeSeries(), list(state[len(columns) :])
        return np.array(
            [[series.getData(row, i) for i in columns] + fixed for row in range(points)]
        )

    return run_by_run(workload, stretch)


def rebop(workload: Workload, sparse: bool) -> Simulator:
    """Through its compiled core, since xarray's tables cost more than a short run."""
    import rebop

    system, seeds = rebop.Gillespie(), itertools.count(1)
    for (_, rate), sides in zip(_interpreted(workload).reactions, workload.sides(), strict=True):
        system.add_reaction(rate, *(list(Counter(side).elements()) for side in sides))

    def stretch(state: np.ndarray, t_end: float, points: int) -> np.ndarray:
        system.gillespie.set_init(dict(zip(workload.initial, map(int, state), strict=True)))
        _, paths = system.gillespie.run(
            t_end, points - 1, params={}, seed=next(seeds), sparse=sparse
        )
        return np.array([paths[key] for key in workload.initial]).T

    return run_by_run(workload, stretch)


def gillespy2(workload: Workload, flags: str = "") -> Simulator:
    import gillespy2

    model, seeds = gillespy2.Model(name="workload"), itertools.count(1)
    model.add_species(
        [gillespy2.Species(name=k, initial_value=n) for k, n in workload.initial.items()]
    )
    for j, (formula, sides) in enumerate(zip(workload.formulas(), workload.sides(), strict=True)):
        model.add_reaction(
            gillespy2.Reaction(
                name=f"r{j}", reactants=sides[0], products=sides[1], propensity_function=formula
            )
        )
    span = np.linspace(0, workload.t_end / workload.kicks, 2) if workload.kicks else workload.times
    model.timespan(span)
    is_variable = bool(workload.kicks or workload.sizes_differ)
    # It has no setting for compiler flags, so a wrapper adds them.
    wrapper = Path(_scratch.name, "g++")
    wrapper.write_text(
        f'#!/bin/sh\nexec {shlex.quote(shutil.which("g++") or "c++")} "$@" {flags}\n'
    )
    wrapper.chmod(0o755)
    path = os.pathsep.join([_scratch.name, str(Path(sys.executable).parent), os.environ["PATH"]])
    with mock.patch.dict(os.environ, PATH=path):
        solver = gillespy2.SSACSolver(model=model, variable=is_variable)

    def ensemble(runs: int, **options: Any) -> np.ndarray:
        results = solver.run(number_of_trajectories=runs, seed=next(seeds), **options)
        return np.array([[run[key] for key in workload.initial] for run in results]).swapaxes(1, 2)

    def stretch(state: np.ndarray, *_: float) -> np.ndarray:
        return ensemble(1, variables=dict(zip(workload.initial, map(int, state), strict=True)))[0]

    return run_by_run(workload, stretch) if is_variable else ensemble
