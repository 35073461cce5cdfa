"""Print the LLVM code of a numba kernel. `kernel.py` runs this as a program."""

import gc
import importlib
import json
import os
import sys
from typing import Any

import numba
import numpy as np
from numba import extending, types
from numba.core.typing.templates import AttributeTemplate
from numba.np.arrayobj import populate_array

from crossreg.codegen.cache import ENTRY
from crossreg.codegen.numba_support import OPTIONS
from crossreg.codegen.simd import WORD


class _WorkType(types.Type):
    """A named tuple as a pointer to its table of words: each field's value or address and shape.

    numba would pass the tuple itself word by word, which takes several times as long to compile.
    """

    def __init__(self, layout: list[tuple[str, str, int]]) -> None:
        self.fields: dict[str, tuple[int, Any]] = {}
        offset = 0
        for key, dtype, dimensions in layout:
            item = numba.from_dtype(np.dtype(dtype))
            self.fields[key] = offset, types.Array(item, dimensions, "C") if dimensions else item
            offset += 1 + dimensions
        super().__init__(name="Work")


extending.register_model(_WorkType)(extending.models.OpaqueModel)


@extending.infer_getattr
class _FieldTypes(AttributeTemplate):
    key = _WorkType

    def generic_resolve(self, work: Any, field: str) -> Any:  # type: ignore[override]
        return work.fields[field][1]


@extending.lower_getattr_generic(_WorkType)
def _load_field(context: Any, builder: Any, work: _WorkType, table: Any, field: str) -> Any:
    offset, kind = work.fields[field]

    def word(index: int) -> Any:
        words = builder.bitcast(table, WORD.as_pointer())
        value = builder.load(builder.gep(words, [WORD(offset + index)]))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if not isinstance(kind, types.Array):
        return word(0)
    array = context.make_array(kind)(context, builder)
    shape = [word(1 + axis) for axis in range(kind.ndim)]
    strides = [WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(word(0), array.data.type)
    populate_array(array, data, shape, strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()


if __name__ == "__main__":
    gc.disable()  # the process is short
    module, layout = json.loads(sys.argv[1])
    run = importlib.import_module(module).run.py_func
    compiled = numba.cfunc(types.int64(_WorkType(layout)), **OPTIONS)(run)
    print(compiled.inspect_llvm().replace(compiled.native_name, ENTRY), flush=True)
    os._exit(0)  # freeing numba's objects takes half a second
