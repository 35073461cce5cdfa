"""The least time that an event of the T-cell model could take, from its assembly."""

import ctypes
import re
import time
from collections.abc import Callable

import numpy as np

from benchmarks.simulators import Crossreg
from benchmarks.workloads import WORKLOADS
from crossreg.codegen import cache
from crossreg.codegen.simd import Floats, Function
from crossreg.methods.gillespie.program import Program
from crossreg.methods.gillespie.runner import lanes_for
from crossreg.methods.gillespie.step import StepWriter
from crossreg.methods.gillespie.uniformized_step import UniformizedWriter
from crossreg.methods.gillespie.work import ROWS_PER_BLOCK

# Enough chains to hide latency, and few enough for the 16 registers of AVX2.
_CHAINS, _REPEATS = 12, 200_000
_RUNS, _WRITERS = 64, {"direct": StepWriter, "uniformized": UniformizedWriter}


def report_floor(method: str) -> None:
    ours = Crossreg(WORKLOADS[0], method)
    lanes, writer = lanes_for(ours.network, _RUNS), _WRITERS[method]
    text = writer(Program.of(ours.network), lanes, ROWS_PER_BLOCK).write()
    assembly = cache.target_machine().emit_assembly(cache.optimise(text))
    loop = re.search(r"^(\.LBB\w+):\n((?:\t.*\n)*?)\tj\w+\t\1\n", assembly, re.MULTILINE)
    if not loop or not re.search("[yz]mm", loop[2]):
        print("The floor is worked out for x86 processors with AVX2 or AVX-512 only.")
        return
    width = 8 if "zmm" in loop[2] else 4
    instructions = re.findall(r"^\t(v\w+)\t(.*)", loop[2], re.MULTILINE)
    moves = sum(
        op.startswith(("vmov", "vbroadcast", "vpbroadcast")) and "%k" not in rest
        for op, rest in instructions
    )
    divisions = sum(op == "vdivpd" for op, _ in instructions)
    arithmetic = len(instructions) - moves - divisions

    mixed = _probe(width, lambda i, x: x + 1.5 if i % 2 else x * 1.000001)
    divide = _probe(width, lambda _, x: 3.0 / x)
    rounds = []
    for _ in range(15):
        started = time.process_time()
        ours(_RUNS)
        event = (time.process_time() - started) / ours.latest.events.sum()
        rounds.append([event, arithmetic * mixed() / lanes, divisions * divide() / lanes])
    event, by_arithmetic, by_division = 1e9 * np.median(rounds, axis=0)
    vectors = lanes // width
    print(
        f"For {width} events the {method} loop has {arithmetic / vectors:.0f} arithmetic "
        f"instructions, {divisions / vectors:.0f} divisions and "
        f"{moves / vectors:.0f} moves, loads and stores.\n"
        f"At this core's peak rates the arithmetic takes {by_arithmetic:.2f} ns an event and the "
        f"divisions {by_division:.2f} ns. An event takes {event:.2f} ns, "
        f"{event / max(by_arithmetic, by_division):.2f} times the floor."
    )


def _probe(width: int, operation: Callable[[int, Floats], Floats]) -> Callable[[], float]:
    """A function that measures the seconds for an instruction, in many independent chains."""
    f = Function(pointers=1, width=width)
    start = [f.load(f.arguments[0], i) for i in range(_CHAINS)]
    ends = f.loop(_REPEATS, start, lambda _, xs: [operation(i, x) for i, x in enumerate(xs)])
    for i, value in enumerate(ends):
        f.store(f.arguments[0], i, value)
    text = f.finish()
    function = ctypes.CFUNCTYPE(ctypes.c_int64, ctypes.c_void_p)(
        cache.load(text, cache.__name__, lambda: text)
    )

    def seconds() -> float:
        values, started = np.full(_CHAINS * width, 1.7), time.process_time()
        function(values.ctypes.data)
        return (time.process_time() - started) / _CHAINS / _REPEATS

    return seconds
