"""`crossreg simulate`: batches of runs on a pool of threads, streamed to disk in order."""

import argparse
import os
import threading
import time
from collections import deque
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor

import numpy as np

from crossreg.cli.model_options import check_output, network_from
from crossreg.cli.plot import Plot
from crossreg.cli.protocol import STOP_COLUMNS, Protocol, protocol_from, with_wave
from crossreg.errors import InputError
from crossreg.io.progress import progress_bar
from crossreg.methods.gillespie.ensemble import Ensemble, check_long_form, simulate
from crossreg.methods.gillespie.runner import DEFAULT_LANES
from crossreg.methods.intervals import mean_and_error, wilson
from crossreg.model.scale import notices_of
from crossreg.table import Columns

_VALUES_IN_A_BATCH = 2**20
_MOST_VALUES_IN_A_RUN = 2**26


def execute(args: argparse.Namespace) -> None:
    network = network_from(args, for_runs=not args.each)
    if args.wave:
        network = with_wave(network, *args.wave)
    protocol = protocol_from(args, network)
    _check(protocol, args)
    runs, stops = protocol.runs, np.zeros(3)
    started, sums, events = time.perf_counter(), np.zeros((2, len(network.species))), 0

    times = np.linspace(0, args.t_end, args.points)
    has_mean_field = not (args.each or args.kick or args.stop_when)
    plot = Plot(network, times, has_mean_field) if args.plot else None

    def parts() -> Iterator[Columns]:
        nonlocal sums, events, stops
        for batch in _batches(protocol, times, args):
            # Sums about the start, so that large counts do not cancel in the variance.
            change = batch.final - network.initial_state
            sums += [change.sum(axis=0), (change**2).sum(axis=0)]
            events += int(batch.events.sum())
            stops += [np.sum(batch.end_time[batch.stopped] ** power) for power in range(3)]
            if plot:
                plot.add(batch)
            yield _columns(batch, protocol)

    if args.out and args.out.suffix.lower() in (".csv", ".tsv"):
        from crossreg.io.delimited import write_delimited

        write_delimited(args.out, parts())
    elif args.out:
        from crossreg.io.parquet import write_table

        # What follows a column through a rule of the model differs between runs too.
        own = {*protocol.sheet.numbers, *(network.initial_rules if args.each else ())}
        settings = {
            "model": args.model,
            "parameters": {k: x for k, x in network.parameters.items() if k not in own},
            "initial": {k: n for k, n in network.initial.items() if k not in own},
            "runs": runs,
            "wave": args.wave,
            "each": args.each and str(args.each),
            "kicks": [{**kick._asdict(), "add": kick.add} for kick in protocol.kicks],
            **{
                key: getattr(args, key)
                for key in ("t_end", "points", "scale", "tight_bounds", "method", "stop_when")
            },
            "notices": notices_of(network),
        }
        write_table(args.out, parts(), {"seed": args.seed, "settings": settings})
    else:
        deque(parts(), maxlen=0)

    seconds = time.perf_counter() - started
    print(f"{network.name}: {runs} run(s), {events:,} events, {seconds:.2f} s, seed {args.seed}")
    if args.stop_when:
        print(_about_stops(runs, *stops))
    moment = "At the end of a run" if args.stop_when else f"At t = {args.t_end:g}"
    print(moment + (", mean ± standard error:" if runs > 1 else ":"))
    for (species, start), total, squares in zip(network.initial.items(), *sums, strict=True):
        mean, error = mean_and_error(runs, total, squares)
        spread = f" ± {error:.2g}  (std. dev. {error * runs**0.5:.4g})" if runs > 1 else ""
        print(f"  {species} = {start + mean:.7g}{spread}")
    print(f"Wrote {args.out}" if args.out else "Give --out F.parquet to keep the trajectories.")
    if plot:
        plot.save(args.plot)
        print(f"Wrote {args.plot}")


def _columns(batch: Ensemble, protocol: Protocol) -> Columns:
    span = slice(batch.runs.start, batch.runs.stop)
    of_runs = {key: labels[span] for key, labels in protocol.sheet.labels.items()}
    if protocol.stop_when:
        of_runs |= {key: getattr(batch, key) for key in STOP_COLUMNS}
    repeated = {key: np.repeat(values, len(batch.times)) for key, values in of_runs.items()}
    return batch.long_form([*batch.species, *batch.outputs]) | repeated


def _about_stops(runs: int, stopped: float, total: float, squares: float) -> str:
    low, high = wilson(stopped, runs)
    text = f"{stopped:.0f} of {runs} run(s) stopped (95% interval: {low:.1%} to {high:.1%})"
    mean, error = mean_and_error(stopped, total, squares)
    if stopped > 1:
        return f"{text}. Those did so at a mean time of {mean:.5g} ± {error:.2g}."
    return f"{text}, at t = {mean:.5g}." if stopped else f"{text}."


def _width(protocol: Protocol) -> int:
    network, sheet = protocol.network, protocol.sheet
    return 2 + sum(map(len, [network.variables, network.outputs, sheet.numbers, sheet.labels]))


def _check(protocol: Protocol, args: argparse.Namespace) -> None:
    network = protocol.network
    check_long_form([*network.species, *network.outputs])
    most_points = _MOST_VALUES_IN_A_RUN // _width(protocol)
    if args.points > most_points:
        raise InputError(f"--points {args.points}: a run of this model has room for {most_points}")
    check_output("--out", args.out, args.model, (".parquet", ".csv", ".tsv"))
    check_output("--plot", args.plot, args.model, (".png", ".pdf", ".svg"))
    for flag, path in [("--out", args.out), ("--plot", args.plot)]:
        if args.each and path and path.exists() and path.samefile(args.each):
            raise InputError(f"{flag} {path} would overwrite the table of --each")
    if args.plot and args.plot == args.out:
        raise InputError(f"--out and --plot both name {args.out}")


def _batches(protocol: Protocol, times: np.ndarray, args: argparse.Namespace) -> Iterator[Ensemble]:
    runs, cores = protocol.runs, min(args.cores, os.cpu_count() or 1)
    fit = _VALUES_IN_A_BATCH // (args.points * _width(protocol))
    size = max(1, fit // DEFAULT_LANES) * DEFAULT_LANES if fit else 1
    size = min(size, -(-runs // cores))
    abandoned, lock = threading.Event(), threading.Lock()
    bar = progress_bar(runs)

    def progress(done: float) -> None:
        if abandoned.is_set():
            raise CancelledError
        with lock:
            bar.update(min(done, runs - bar.n))

    def run(first: int) -> Ensemble:
        return simulate(
            protocol.network,
            **protocol.arguments(range(first, min(first + size, runs))),
            t_end=args.t_end,
            seed=args.seed,
            times=times,
            progress=progress,
            tight_bounds=args.tight_bounds,
            method=args.method,
        )

    with bar, ThreadPoolExecutor(cores) as pool:
        pending: deque[Future[Ensemble]] = deque()
        try:
            for first in range(0, runs, size):
                if len(pending) == cores + (cores > 1):
                    yield pending.popleft().result()
                pending.append(pool.submit(run, first))
            while pending:
                yield pending.popleft().result()
        finally:
            abandoned.set()
