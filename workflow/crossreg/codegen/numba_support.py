"""What numba kernels are written with. Imported only when one has to be compiled."""

from typing import Any

import numba
from llvmlite import ir
from numba import extending, types

from crossreg.codegen.simd import WORD

# Kernels neither allocate nor raise, so their machine code needs nothing of numba or Python.
OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
intrinsic: Any = extending.intrinsic


def kernel(function: Any) -> Any:
    """numba would compile it anew for each constant that it is called with."""
    compiled: Any = numba.njit(**OPTIONS, **_INTERNAL)(function)
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, named: resolve([*map(types.unliteral, args)], named)
    return compiled


@intrinsic
def call_generated(_typing: Any, address: Any, arrays: Any) -> Any:
    """Call the generated function at `address` with the data of a tuple of arrays."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        pointers = [
            context.make_array(kind)(context, builder, builder.extract_value(args[1], i)).data
            for i, kind in enumerate(arrays)
        ]
        function = ir.FunctionType(WORD, [pointer.type for pointer in pointers])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), pointers)

    return types.int64(address, arrays), emit


@intrinsic
def lowest_set_bit(_typing: Any, _bits: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


@intrinsic
def count_set_bits(_typing: Any, _bits: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.ctpop(args[0])

    return types.int64(types.int64), emit
