"""Writing SIMD code with Python's operators: each operation emits one LLVM instruction.

Vectors are explicit, so no compiler heuristic decides whether the code is vectorised. LLVM splits
them over the registers that the processor has. No fast-math flag is set, so every processor and
every width gives the same bits.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any, Self, cast

from llvmlite import ir

from crossreg.codegen.cache import ENTRY

DOUBLE, WORD = ir.DoubleType(), ir.IntType(64)
_INDEX = ir.IntType(32)


class Function:
    """A function of pointers to 8-byte items that returns an integer, `width` lanes wide."""

    def __init__(self, pointers: int, width: int) -> None:
        self.width = width
        self.module = ir.Module()
        signature = ir.FunctionType(WORD, [DOUBLE.as_pointer()] * pointers)
        function = ir.Function(self.module, signature, ENTRY)
        function.attributes.add("nounwind")
        # LLVM would otherwise spill vectors to addresses that straddle cache lines.
        function.attributes.alignstack = 64
        for argument in function.args:
            argument.add_attribute("noalias")
        self.arguments = function.args
        self.builder = ir.IRBuilder(function.append_basic_block())

    def vector_of(self, element: ir.Type) -> ir.VectorType:
        return ir.VectorType(element, self.width)

    def constant(self, value: float) -> Floats:
        return Floats(self, self.vector_of(DOUBLE)([value] * self.width))

    def broadcast(self, pointer: ir.Value, index: int) -> Floats:
        """One double from memory, in every lane."""
        item = self.builder.load(self.builder.gep(pointer, [WORD(index)]))
        return Floats(self, self._in_every_lane(item))

    def bit(self, place: ir.Value) -> Words:
        return Words(self, self._in_every_lane(self.builder.shl(WORD(1), place)))

    def _in_every_lane(self, item: ir.Value) -> ir.Value:
        blank = self.vector_of(item.type)(ir.Undefined)
        first = self.builder.insert_element(blank, item, _INDEX(0))
        return self.builder.shuffle_vector(first, blank, self.vector_of(_INDEX)(None))

    def advanced(self, pointer: ir.Value, count: ir.Value, vectors: int) -> ir.Value:
        """The pointer `count` times `vectors` vectors further on."""
        return self.builder.gep(pointer, [self.builder.mul(count, WORD(vectors * self.width))])

    def load(self, pointer: ir.Value, index: int) -> Floats:
        return Floats(self, self.builder.load(self._slot(pointer, index), align=8))

    def store(self, pointer: ir.Value, index: int, vector: Floats) -> None:
        self.builder.store(vector.value, self._slot(pointer, index), align=8)

    def _slot(self, pointer: ir.Value, index: int) -> ir.Value:
        first_item = self.builder.gep(pointer, [WORD(index * self.width)])
        return self.builder.bitcast(first_item, self.vector_of(DOUBLE).as_pointer())

    def loop(
        self, count: int, start: Sequence[Any], body: Callable[[ir.Value, list[Any]], list[Any]]
    ) -> list[Any]:
        """Emit `values = body(i, values)` for i in range(count); the values are vectors."""
        builder, before = self.builder, self.builder.block
        top = builder.append_basic_block()
        builder.branch(top)
        builder.position_at_end(top)
        index = builder.phi(WORD)
        carried = [type(vector)(self, builder.phi(vector.value.type)) for vector in start]
        results = body(index, carried)
        following = builder.add(index, WORD(1))
        index.add_incoming(WORD(0), before)
        index.add_incoming(following, builder.block)
        for phi, first, later in zip(carried, start, results, strict=True):
            phi.value.add_incoming(first.value, before)
            phi.value.add_incoming(later.value, builder.block)
        after = builder.append_basic_block()
        builder.cbranch(builder.icmp_signed("<", following, WORD(count)), top, after)
        builder.position_at_end(after)
        return results

    def if_any(self, mask: Mask) -> AbstractContextManager[None]:
        """What is emitted inside runs only if the mask is true in some lane."""
        test = self.builder.icmp_unsigned("!=", mask.packed(), WORD(0))
        return cast(AbstractContextManager[None], self.builder.if_then(test))

    def set_bits(self, pointer: ir.Value, mask: Mask, index: int = 0) -> None:
        """Set bit i of a word behind `pointer` for each lane i in which the mask is true."""
        word = self.builder.bitcast(self.builder.gep(pointer, [WORD(index)]), WORD.as_pointer())
        self.builder.store(self.builder.or_(self.builder.load(word), mask.packed()), word)

    def finish(self, result: ir.Value | None = None) -> str:
        self.builder.ret(WORD(0) if result is None else result)
        return str(self.module)


def _binary(instruction: str, reflected: bool = False) -> Callable[[Any, Any], Any]:
    def emit(self: _Vector, other: Any) -> Any:
        operands = [self.value, self._lift(other)]
        build = getattr(self.function.builder, instruction)
        return type(self)(self.function, build(*(operands[::-1] if reflected else operands)))

    return emit


def _comparison(predicate: str) -> Callable[[Any, Any], Mask]:
    def emit(self: Floats, other: Any) -> Mask:
        builder = self.function.builder
        return Mask(self.function, builder.fcmp_ordered(predicate, self.value, self._lift(other)))

    return emit


class _Vector:
    def __init__(self, function: Function, value: ir.Value) -> None:
        self.function, self.value = function, value

    def _lift(self, other: Any) -> ir.Value:
        if isinstance(other, _Vector):
            return other.value
        return self.value.type([other] * self.function.width)

    def intrinsic(self, name: str, *others: Any) -> Self:
        """Apply an LLVM intrinsic, such as "sqrt", whose operands and result have this type."""
        kind, module = self.value.type, self.function.module
        suffix = "f64" if kind.element == DOUBLE else "i64"
        full_name = f"llvm.{name}.v{kind.count}{suffix}"
        declared = module.globals.get(full_name) or ir.Function(
            module, ir.FunctionType(kind, [kind] * (1 + len(others))), full_name
        )
        operands = [self.value, *map(self._lift, others)]
        return type(self)(self.function, self.function.builder.call(declared, operands))

    def _cast(self, element: ir.Type) -> ir.Value:
        return self.function.builder.bitcast(self.value, self.function.vector_of(element))


class Floats(_Vector):
    """A double in each lane. Comparisons are false for NaN."""

    __add__, __radd__ = _binary("fadd"), _binary("fadd", reflected=True)
    __sub__, __rsub__ = _binary("fsub"), _binary("fsub", reflected=True)
    __mul__, __rmul__ = _binary("fmul"), _binary("fmul", reflected=True)
    __truediv__, __rtruediv__ = _binary("fdiv"), _binary("fdiv", reflected=True)
    __lt__, __le__, equals = _comparison("<"), _comparison("<="), _comparison("==")

    def __neg__(self) -> Floats:
        return Floats(self.function, self.function.builder.fneg(self.value))

    def fma(self, factor: Floats | float, addend: Floats | float) -> Floats:
        """self * factor + addend, rounded once."""
        return self.intrinsic("fma", factor, addend)

    def bits(self) -> Words:
        return Words(self.function, self._cast(WORD))


class Words(_Vector):
    """An unsigned 64-bit integer in each lane."""

    __add__, __sub__ = _binary("add"), _binary("sub")
    __and__, __or__, __xor__ = _binary("and_"), _binary("or_"), _binary("xor")
    __lshift__, __rshift__ = _binary("shl"), _binary("lshr")

    def rotate_left(self, places: int) -> Words:
        return self.intrinsic("fshl", self, places)

    def sign_in_all_bits(self) -> Words:
        return Words(self.function, self.function.builder.ashr(self.value, self._lift(63)))

    def signed_top(self, bits: int) -> Floats:
        """The highest bits as a signed number."""
        builder = self.function.builder
        top = builder.ashr(self.value, self._lift(64 - bits))
        return Floats(self.function, builder.sitofp(top, self.function.vector_of(DOUBLE)))

    def equals(self, other: int) -> Mask:
        builder = self.function.builder
        return Mask(self.function, builder.icmp_unsigned("==", self.value, self._lift(other)))

    def as_floats(self) -> Floats:
        return Floats(self.function, self._cast(DOUBLE))

    def top_bit(self) -> Mask:
        return Mask(
            self.function, self.function.builder.icmp_signed("<", self.value, self._lift(0))
        )


class Mask(_Vector):
    """A truth value in each lane."""

    __and__, __or__, __xor__ = _binary("and_"), _binary("or_"), _binary("xor")

    def __invert__(self) -> Mask:
        return Mask(self.function, self.function.builder.not_(self.value))

    def select(self, yes: Floats | float, no: Floats | float) -> Floats:
        sides = [x if isinstance(x, Floats) else self.function.constant(x) for x in (yes, no)]
        chosen = self.function.builder.select(self.value, *[side.value for side in sides])
        return Floats(self.function, chosen)

    def packed(self) -> ir.Value:
        """One integer whose bit i is lane i."""
        builder = self.function.builder
        return builder.zext(builder.bitcast(self.value, ir.IntType(self.function.width)), WORD)
