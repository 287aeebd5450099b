# mypy: ignore-errors
# These functions emit LLVM code for numba, which calls them with types in place of values.
"""A numba type that holds 16 floats in vector registers, with arithmetic, loads and stores.

numba vectorises a plain loop over arrays, but keeps its running sums in memory. With this type
the kernel keeps them in registers.
"""

from __future__ import annotations

import operator

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 16

_DOUBLE, _INT32, _BYTES = ir.DoubleType(), ir.IntType(32), ir.IntType(8).as_pointer()
_VECTOR, _PAIR = ir.VectorType(_DOUBLE, WIDTH), ir.VectorType(_DOUBLE, 2)


class Lanes(types.Type):
    def __init__(self):
        super().__init__("Lanes")


LANES = Lanes()


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager, numba_type):
        super().__init__(manager, numba_type, _VECTOR)


def _define(operation, instruction):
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
        return _vector_of(builder, [args[0]] * WIDTH)

    return LANES(types.float64), emit


@intrinsic
def load(_, address):
    def emit(context, builder, signature, args):
        return builder.load(builder.inttoptr(args[0], _VECTOR.as_pointer()), align=8)

    return LANES(types.int64), emit


@intrinsic
def store(_, address, value):
    def emit(context, builder, signature, args):
        builder.store(args[1], builder.inttoptr(args[0], _VECTOR.as_pointer()), align=8)

    return types.void(types.int64, LANES), emit


@intrinsic
def gather(_, start, stride, last):
    """The real and the imaginary parts of complex numbers that lie ``stride`` bytes apart."""

    def emit(context, builder, signature, args):
        pairs = [
            builder.load(builder.inttoptr(address, _PAIR.as_pointer()), align=8)
            for address in _lane_addresses(builder, *args)
        ]
        parts = [
            _vector_of(builder, [builder.extract_element(pair, _INT32(part)) for pair in pairs])
            for part in (0, 1)
        ]
        return context.make_tuple(builder, signature.return_type, parts)

    return types.UniTuple(LANES, 2)(types.int64, types.int64, types.int64), emit


@intrinsic
def scatter(_, start, stride, last, real, imaginary):
    """The reverse of `gather`."""

    def emit(context, builder, signature, args):
        for lane, address in enumerate(_lane_addresses(builder, *args[:3])):
            parts = [builder.extract_element(part, _INT32(lane)) for part in args[3:]]
            target = builder.inttoptr(address, _PAIR.as_pointer())
            builder.store(_vector_of(builder, parts), target, align=8)

    return types.void(types.int64, types.int64, types.int64, LANES, LANES), emit


@intrinsic
def prefetch(_, address):
    """Ask for a cache line. Any address is safe."""

    def emit(context, builder, signature, args):
        kind = ir.FunctionType(ir.VoidType(), [_BYTES, _INT32, _INT32, _INT32])
        hint = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(hint, [builder.inttoptr(args[0], _BYTES), _INT32(0), _INT32(2), _INT32(1)])

    return types.void(types.int64), emit
