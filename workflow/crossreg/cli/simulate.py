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
from crossreg.cli.progress import progress_bar
from crossreg.errors import InputError
from crossreg.methods.gillespie.ensemble import DEFAULT_LANES, Ensemble, check_long_form, simulate
from crossreg.methods.intervals import mean_and_error
from crossreg.model.network import Network
from crossreg.model.scale import notices_of
from crossreg.table import Columns

_VALUES_IN_A_BATCH = 2**20
_MOST_VALUES_IN_A_RUN = 2**26


def execute(args: argparse.Namespace) -> None:
    network = network_from(args, for_runs=True)
    _check(network, args)
    started, sums, events = time.perf_counter(), np.zeros((2, len(network.species))), 0

    times = np.linspace(0, args.t_end, args.points)
    plot = Plot(network, times) if args.plot else None

    def parts() -> Iterator[Columns]:
        nonlocal sums, events
        for batch in _batches(network, times, args):
            # Sums about the start, so that large counts do not cancel in the variance.
            change = batch.final - network.initial_state
            sums += [change.sum(axis=0), (change**2).sum(axis=0)]
            events += int(batch.events.sum())
            if plot:
                plot.add(batch)
            yield batch.long_form([*network.species, *network.outputs])

    if args.out and args.out.suffix.lower() in (".csv", ".tsv"):
        from crossreg.io.delimited import write_delimited

        write_delimited(args.out, parts())
    elif args.out:
        from crossreg.io.parquet import write_table

        settings = {
            "model": args.model,
            "parameters": dict(network.parameters),
            "initial": dict(network.initial),
            **{
                key: getattr(args, key)
                for key in ("runs", "t_end", "points", "scale", "tight_bounds", "method")
            },
            "notices": notices_of(network),
        }
        write_table(args.out, parts(), {"seed": args.seed, "settings": settings})
    else:
        deque(parts(), maxlen=0)

    seconds = time.perf_counter() - started
    print(
        f"{network.name}: {args.runs} run(s), {events:,} events, {seconds:.2f} s, seed {args.seed}"
    )
    print(f"At t = {args.t_end:g}" + (", mean ± standard error:" if args.runs > 1 else ":"))
    for (species, start), total, squares in zip(network.initial.items(), *sums, strict=True):
        mean, error = mean_and_error(args.runs, total, squares)
        spread = (
            f" ± {error:.2g}  (std. dev. {error * args.runs**0.5:.4g})" if args.runs > 1 else ""
        )
        print(f"  {species} = {start + mean:.7g}{spread}")
    print(f"Wrote {args.out}" if args.out else "Give --out F.parquet to keep the trajectories.")
    if plot:
        plot.save(args.plot)
        print(f"Wrote {args.plot}")


def _width(network: Network) -> int:
    return 2 + len(network.variables) + len(network.outputs)


def _check(network: Network, args: argparse.Namespace) -> None:
    check_long_form([*network.species, *network.outputs])
    most_points = _MOST_VALUES_IN_A_RUN // _width(network)
    if args.points > most_points:
        raise InputError(f"--points {args.points}: a run of this model has room for {most_points}")
    check_output("--out", args.out, args.model, (".parquet", ".csv", ".tsv"))
    check_output("--plot", args.plot, args.model, (".png", ".pdf", ".svg"))
    if args.plot and args.plot == args.out:
        raise InputError(f"--out and --plot both name {args.out}")


def _batches(network: Network, times: np.ndarray, args: argparse.Namespace) -> Iterator[Ensemble]:
    cores = min(args.cores, os.cpu_count() or 1)
    fit = _VALUES_IN_A_BATCH // (args.points * _width(network))
    size = max(1, fit // DEFAULT_LANES) * DEFAULT_LANES if fit else 1
    size = min(size, -(-args.runs // cores))
    abandoned, lock = threading.Event(), threading.Lock()
    bar = progress_bar(args.runs)

    def progress(runs: float) -> None:
        if abandoned.is_set():
            raise CancelledError
        with lock:
            bar.update(min(runs, args.runs - bar.n))

    def run(first: int) -> Ensemble:
        runs = range(first, min(first + size, args.runs))
        return simulate(
            network,
            t_end=args.t_end,
            seed=args.seed,
            runs=runs,
            times=times,
            progress=progress,
            tight_bounds=args.tight_bounds,
            method=args.method,
        )

    with bar, ThreadPoolExecutor(cores) as pool:
        pending: deque[Future[Ensemble]] = deque()
        try:
            for first in range(0, args.runs, size):
                if len(pending) == cores + (cores > 1):
                    yield pending.popleft().result()
                pending.append(pool.submit(run, first))
            while pending:
                yield pending.popleft().result()
        finally:
            abandoned.set()
