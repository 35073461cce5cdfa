"""What numba kernels are written with. Imported only when one has to be compiled."""

import hashlib
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.np.arrayobj import populate_array

from crossreg.methods.native.cache import ENTRY

# Kernels neither allocate nor raise, so their machine code needs nothing of numba or Python.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy"}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
kernel: Any = numba.njit(**_OPTIONS, **_INTERNAL)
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


class _WorkType(types.Type):
    """A named tuple as a pointer to its table of words: each field's value or address and shape.

    numba would pass the tuple itself word by word, which takes several times as long to compile.
    """

    def __init__(self, work: Any) -> None:
        self.fields: dict[str, tuple[int, Any]] = {}
        offset = 0
        for key, value in work._asdict().items():
            if isinstance(value, np.ndarray):
                self.fields[key] = offset, types.Array(numba.from_dtype(value.dtype), value.ndim, "C")
            else:
                self.fields[key] = offset, types.int64
            offset += 1 + np.ndim(value)
        super().__init__(name=f"Work{hashlib.sha256(repr(self.fields).encode()).hexdigest()[:8]}")


extending.register_model(_WorkType)(extending.models.OpaqueModel)


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _WorkType

    def generic_resolve(self, work: _WorkType, field: str) -> Any:
        return work.fields[field][1]


@extending.lower_getattr_generic(_WorkType)
def _load_field(context: Any, builder: Any, work: _WorkType, table: Any, field: str) -> Any:
    offset, kind = work.fields[field]

    def word(index: int) -> Any:
        words = builder.bitcast(table, _WORD.as_pointer())
        value = builder.load(builder.gep(words, [_WORD(offset + index)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not isinstance(kind, types.Array):
        return word(0)
    array = context.make_array(kind)(context, builder)
    shape = [word(1 + axis) for axis in range(kind.ndim)]
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(word(0), array.data.type)
    populate_array(array, data, shape, strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


def entry_ir(run: Any, work: Any) -> str:
    """LLVM code whose entry calls `run` on the table of a tuple like `work`."""
    compiled = numba.cfunc(types.int64(_WorkType(work)), **_OPTIONS)(run.py_func)
    return str(compiled.inspect_llvm()).replace(compiled.native_name, ENTRY)
