"""The paper's claims that name no point, judged at parameter points all over their phases."""

from collections.abc import Callable
from functools import partial
from typing import Annotated

import numpy as np
from pydantic import Field

from crossreg.experiments import region_runs, region_theory
from crossreg.experiments.settings import NEAR_WINDOW, WIDE_WINDOW, Experiment
from crossreg.experiments.setup import Setup, changed, simulation_cost
from crossreg.experiments.task import Chunks, Cost, Tables, Task
from crossreg.experiments.values import SET, Count, Fraction, Name, Positive, Several
from crossreg.table import concatenate

ParameterPoint = tuple[Positive, Positive]


class Settings(Experiment):
    """Checks of the paper's claims over whole phases. Points and corners are [ψ_r, ψ_e]."""

    parameter_set: Name = "map"
    """The entry of `parameter_sets` to use. With other values than the paper's it is skipped."""
    near: ParameterPoint = NEAR_WINDOW
    """The corner of the window that shows all five phases."""
    wide: ParameterPoint = WIDE_WINDOW
    """The corner of the window in which IV closes, and III has a second region."""
    scan_cells: Annotated[Several, Field(le=400)] = 200
    """Cells along each axis of the scans from which parameter points are taken."""
    theory_places: Annotated[Count, Field(le=1000)] = 300
    """Parameter points in a phase for the rays of growing a, and for the ESA's scaling."""
    places: Count = 16
    """Parameter points with runs in a phase, in each window."""
    runs: Several = 32
    """Simulated runs at each parameter point."""
    horizon: Positive = 500
    """How long runs from phase III are followed."""
    long_horizon: Positive = 2000
    """How long runs from phase IV, and from `ray_end`, are followed."""
    ray_end: ParameterPoint = (21, 84)
    """Where a ray of growing a ends that has left IV for the mean field's own II."""
    amplitude: Fraction = 0.12
    """Of the waves of a."""
    forcing_duration: Positive = 300
    """How long those act."""
    cycle: ParameterPoint = (2.2, 11)
    """The point of Figure 6."""
    cycle_duration: Positive = 300
    """How long its runs are followed."""
    many_runs: Several = 128
    """Simulated runs at `cycle` and at `ray_end`."""
    sizes: Annotated[list[Positive], *SET] = [0.1, 1, 10]  # noqa: RUF012
    """Clone sizes k at which runs are compared with the mean field, in phases II to IV."""
    size_horizon: Positive = 200
    """How long those runs are followed."""
    size_runs: Several = 8
    """Simulated runs for each of those sizes, at each parameter point."""
    keeps: Annotated[list[Fraction], *SET] = [0.8, 0.2]  # noqa: RUF012
    """Fractions of cells that survive a kick, for the limit of very frequent kicks."""
    kicks: Annotated[Count, Field(le=100_000)] = 2000
    """How many kicks stand for that limit."""
    kick_duration: Positive = 20
    """The time over which they are spread."""


def plan(settings: Settings, setup: Setup) -> list[Task]:
    model, s = setup.model(), settings
    near, wide = (
        {"model": model, "corner": list(x), "cells": s.scan_cells} for x in (s.near, s.wide)
    )
    in_theory, with_runs = (
        {**near, "count": s.theory_places},
        {"count": s.places, "sampler": setup.sampler, "runs": s.runs},
    )
    many = {"sampler": setup.sampler, "runs": s.many_runs}
    on_cycle = changed(model, psi_r=s.cycle[0], psi_e=s.cycle[1])
    scanning = partial(Cost, other_seconds=10, memory_mb=300)

    def running(duration: float, runs: int = s.places * s.runs) -> Callable[[], Cost]:
        return simulation_cost(on_cycle, runs * duration, 1e6 + 3000 * s.many_runs)

    fates = [("III", wide, s.horizon), ("IV", near, s.long_horizon), ("IV", wide, s.long_horizon)]
    return [
        Task("rays", region_theory.follow_rays, {**in_theory, "reach": 1.5 * s.wide[1]}, scanning),
        Task("scaling", region_theory.scale_corrections, in_theory, scanning),
        Task(
            "forcing",
            region_runs.force,
            {**near, **with_runs, "amplitude": s.amplitude, "duration": s.forcing_duration},
            running(4 * s.forcing_duration),
        ),
        Task(
            "cycles",
            region_runs.measure_cycles,
            {"model": on_cycle, **many, "duration": s.cycle_duration},
            running(s.cycle_duration, s.many_runs),
        ),
        Task(
            "sizes",
            region_runs.compare_sizes,
            near | with_runs | {"sizes": s.sizes, "horizon": s.size_horizon, "runs": s.size_runs},
            running(sum(s.sizes) * s.size_horizon, s.places * s.size_runs),
        ),
        Task(
            "kicks",
            region_runs.kick_often,
            near | with_runs | {"keeps": s.keeps, "kicks": s.kicks, "duration": s.kick_duration},
            running(len(s.keeps) * s.kick_duration),
        ),
        *(
            Task(
                "fates",
                region_runs.follow_fates,
                {**window, **with_runs, "phase": phase, "horizon": end},
                running(end),
            )
            for phase, window, end in fates
        ),
        Task(
            "fates",
            region_runs.fates_at,
            {"model": model, **many, "points": [list(s.ray_end)], "horizon": s.long_horizon},
            running(s.long_horizon, s.many_runs),
        ),
    ]


def gather(settings: Settings, setup: Setup, chunks: Chunks) -> Tables:
    listed = [(task.label, result) for task, result in chunks]
    windows = ("wide", "near", "wide", "ray_end")
    fates = [result for label, result in listed if label == "fates"]
    parts = [
        {"window": np.full(len(part["runs"]), key), **part}
        for key, part in zip(windows, fates, strict=True)
    ]
    return dict(listed) | {"fates": concatenate(parts)}
