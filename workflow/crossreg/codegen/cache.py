"""Compiled kernels, kept on disk as object files.

A file is named after all that went into it, the processor included, and is written atomically with
a checksum. So jobs on any mix of machines can share a cache, and a cache that is damaged or cannot
be written costs only a compilation.
"""

import ctypes
import hashlib
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path

import llvmlite
import llvmlite.binding as llvm

from crossreg.io.atomic import atomic_path
from crossreg.locations import cache_directory
from crossreg.source.reach import Reach, were_edited

ENTRY = "crossreg_entry"
_CHECKSUM_BYTES = hashlib.sha256().digest_size
# An engine owns its machine code, so it stays here for the life of the process.
_engines: dict[tuple[str, tuple[str, ...]], llvm.ExecutionEngine] = {}
_llvm_lock = threading.RLock()


@cache
def processor() -> tuple[str, str]:
    """The name and features of the CPU to compile for; numba's variables override the host's."""
    chosen = os.environ.get("NUMBA_CPU_NAME")
    features = "" if chosen else llvm.get_host_cpu_features().flatten()
    return chosen or llvm.get_host_cpu_name(), os.environ.get("NUMBA_CPU_FEATURES", features)


def has_avx512() -> bool:
    return "+avx512f" in processor()[1]


def target_machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    cpu, features = processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=cpu, features=features, opt=3, jit=True)


def load(recipe: str, authors: tuple[str, ...], write_ir: Callable[[], str]) -> int:
    """The address of the function ENTRY of `write_ir()`.

    Its text must depend only on `recipe` and on the code that the modules `authors` can run.
    """
    with _llvm_lock:
        if (recipe, authors) not in _engines:
            code = _object_code(recipe, authors, write_ir)
            engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
            engine.add_object_file(llvm.ObjectFileRef.from_data(code))
            engine.finalize_object()
            _engines[recipe, authors] = engine
        return int(_engines[recipe, authors].get_function_address(ENTRY))


def optimise(ir_text: str) -> llvm.ModuleRef:
    """The module reduced to ENTRY and what it calls."""
    machine = target_machine()
    module = llvm.parse_assembly(ir_text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    for value in (*module.functions, *module.global_variables):
        if not value.is_declaration and value.name != ENTRY:
            value.linkage = "internal"
    module.verify()
    passes = llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options(speed_level=2))
    passes.getModulePassManager().run(module, passes)
    for function in module.functions:
        # A process that loads the code from the cache has not imported numba's run-time library.
        is_external = function.is_declaration and not function.name.startswith("llvm.")
        if is_external and not hasattr(ctypes.CDLL(None), function.name):
            raise RuntimeError(f"a kernel calls {function.name}, which is not in the C library")
    return module


@cache
def _sources(authors: tuple[str, ...]) -> tuple[str, list[Path]]:
    """A digest of all the code that goes in, with the versions of its compilers; and its files."""
    reach = Reach([*authors, __name__])
    return f"{reach.digest} {version('numba')} {llvmlite.__version__}", reach.files


def _object_code(recipe: str, authors: tuple[str, ...], write_ir: Callable[[], str]) -> bytes:
    digest, files = _sources(authors)
    identity = repr((recipe, digest, processor(), llvm.get_process_triple()))
    path = cache_directory() / f"{hashlib.sha256(identity.encode()).hexdigest()[:32]}.o"
    # After an edit, as under a running notebook, the files are not the code that this process has.
    if not were_edited(files) and (code := _read(path)):
        return code
    with _turn_to_compile(path):
        if not were_edited(files) and (code := _read(path)):
            return code
        code = bytes(target_machine().emit_object(optimise(write_ir())))
        if not were_edited(files):
            with suppress(OSError), atomic_path(path) as scratch:
                scratch.write_bytes(code + hashlib.sha256(code).digest())
        return code


def _read(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    code, checksum = stored[:-_CHECKSUM_BYTES], stored[-_CHECKSUM_BYTES:]
    return code if hashlib.sha256(code).digest() == checksum else None


@contextmanager
def _turn_to_compile(path: Path) -> Iterator[None]:
    """Spare jobs that start together the same work. Without locks each compiles for itself."""
    with ExitStack() as stack:
        with suppress(OSError, ImportError):
            import fcntl

            path.parent.mkdir(parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(path.with_suffix(".lock").open("w")), fcntl.LOCK_EX)
        yield
