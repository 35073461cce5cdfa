"""What numba kernels are written with. Imported only when one has to be compiled."""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.np.arrayobj import populate_array

from crossreg.methods.native.cache import ENTRY

# Kernels neither allocate nor raise, so their machine code needs nothing of numba or Python.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
kernel: Any = numba.njit(forceinline=True, **_OPTIONS, **_INTERNAL)
# For a large function with several callers, whose copies would be slow to compile.
subroutine: Any = numba.njit(**_OPTIONS, **_INTERNAL)
intrinsic: Any = extending.intrinsic
_WORD = ir.IntType(64)


@intrinsic
def call_generated(_typing: Any, address: Any, arrays: Any) -> Any:
    """Call the generated function at `address` with the data of a tuple of arrays."""

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        pointers = [
            context.make_array(kind)(context, builder, builder.extract_value(args[1], i)).data
            for i, kind in enumerate(arrays)
        ]
        function = ir.FunctionType(_WORD, [pointer.type for pointer in pointers])
        return builder.call(builder.inttoptr(args[0], function.as_pointer()), pointers)

    return types.int64(address, arrays), emit


@intrinsic
def lowest_set_bit(_typing: Any, _bits: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), emit


def entry_ir(run: Any, work: Any) -> str:
    """LLVM code that rebuilds a tuple like `work` from its table of words and calls `run` on it."""
    fields = [
        types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
        if isinstance(value, np.ndarray)
        else types.int64
        for value in work
    ]
    work_type = types.BaseTuple.from_types(fields, type(work))

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        words = (builder.load(builder.gep(args[0], [_WORD(i)])) for i in range(8 * len(fields)))
        values = []
        for field in fields:
            if not isinstance(field, types.Array):
                values.append(next(words))
                continue
            array = context.make_array(field)(context, builder)
            data = builder.inttoptr(next(words), array.data.type)
            shape = [next(words) for _ in range(field.ndim)]
            strides = [_WORD(context.get_abi_sizeof(array.data.type.pointee))]
            for length in shape[:0:-1]:
                strides.insert(0, builder.mul(strides[0], length))
            populate_array(array, data, shape, strides, itemsize=strides[-1], meminfo=None)
            values.append(array._getvalue())
        return context.make_tuple(builder, work_type, values)

    unpack: Any = intrinsic(lambda _typing, table: (work_type(table), emit))
    signature = types.int64(types.CPointer(types.int64))
    compiled = numba.cfunc(signature, **_OPTIONS)(lambda table: run(unpack(table)))
    return str(compiled.inspect_llvm()).replace(compiled.native_name, ENTRY)
