# mypy: ignore-errors
# These functions emit LLVM code for numba, which calls them with types in place of values.
"""A numba type that holds 16 floats in vector registers, with arithmetic, loads and stores.

numba vectorises a plain loop over arrays, but keeps its running sums in memory. With this type
the kernel keeps them in registers.

Each ``@intrinsic`` returns its signature, and a function that emits its LLVM instructions.
"""

from __future__ import annotations

import operator

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16

_DOUBLE = ir.DoubleType()
_INT32 = ir.IntType(32)
_BYTE_POINTER = ir.IntType(8).as_pointer()
_VECTOR = ir.VectorType(_DOUBLE, WIDTH)
_PAIR = ir.VectorType(_DOUBLE, 2)  # a complex number


class Lanes(types.Type):
    def __init__(self):
        super().__init__("Lanes")


LANES = Lanes()


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager, numba_type):
        super().__init__(manager, numba_type, _VECTOR)


def _define(operation, instruction):
    """Make a Python operator on two `Lanes` compile to one LLVM instruction."""

    @intrinsic
    def apply(_, left, right):
        def emit(context, builder, signature, args):
            # "contract" allows fused multiply-adds and nothing else: NaN and infinity survive.
            return getattr(builder, instruction)(*args, flags=("contract",))

        return LANES(LANES, LANES), emit

    @overload(operation)
    def _(left, right):
        if left == LANES and right == LANES:
            return lambda left, right: apply(left, right)
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")


def _vector_of(builder, values):
    vector = ir.Constant(ir.VectorType(_DOUBLE, len(values)), ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INT32(lane))
    return vector


def _lane_addresses(builder, start, stride, last):
    """Lanes past ``last`` repeat it, so a short tile never leaves its array."""
    for lane in map(last.type, range(WIDTH)):
        held = builder.select(builder.icmp_signed("<", lane, last), lane, last)
        yield builder.add(start, builder.mul(held, stride))


@intrinsic
def splat(_, value):
    """The same number in every lane."""

    def emit(context, builder, signature, args):
        (number,) = args
        return _vector_of(builder, [number] * WIDTH)

    return LANES(types.float64), emit


@intrinsic
def load(_, address):
    """The WIDTH floats that begin at an address."""

    def emit(context, builder, signature, args):
        (start,) = args
        return builder.load(builder.inttoptr(start, _VECTOR.as_pointer()), align=8)

    return LANES(types.int64), emit


@intrinsic
def store(_, address, value):
    """The reverse of `load`."""

    def emit(context, builder, signature, args):
        start, vector = args
        builder.store(vector, builder.inttoptr(start, _VECTOR.as_pointer()), align=8)

    return types.void(types.int64, LANES), emit


@intrinsic
def gather(_, start, stride, last):
    """The real and the imaginary parts of complex numbers that lie ``stride`` bytes apart."""

    def emit(context, builder, signature, args):
        pairs = [
            builder.load(builder.inttoptr(address, _PAIR.as_pointer()), align=8)
            for address in _lane_addresses(builder, *args)
        ]
        real = _vector_of(builder, [builder.extract_element(pair, _INT32(0)) for pair in pairs])
        imag = _vector_of(builder, [builder.extract_element(pair, _INT32(1)) for pair in pairs])
        return context.make_tuple(builder, signature.return_type, [real, imag])

    return types.UniTuple(LANES, 2)(types.int64, types.int64, types.int64), emit


@intrinsic
def scatter(_, start, stride, last, real, imaginary):
    """The reverse of `gather`."""

    def emit(context, builder, signature, args):
        *where, reals, imaginaries = args
        for lane, address in enumerate(_lane_addresses(builder, *where)):
            parts = [builder.extract_element(part, _INT32(lane)) for part in (reals, imaginaries)]
            target = builder.inttoptr(address, _PAIR.as_pointer())
            builder.store(_vector_of(builder, parts), target, align=8)

    return types.void(types.int64, types.int64, types.int64, LANES, LANES), emit


@intrinsic
def prefetch(_, address):
    """Ask for a cache line. Any address is safe."""

    def emit(context, builder, signature, args):
        (start,) = args
        kind = ir.FunctionType(ir.VoidType(), [_BYTE_POINTER, _INT32, _INT32, _INT32])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        for_reading, locality, as_data = _INT32(0), _INT32(2), _INT32(1)
        builder.call(hint, [builder.inttoptr(start, _BYTE_POINTER), for_reading, locality, as_data])

    return types.void(types.int64), emit
