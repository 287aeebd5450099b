"""Numbers and loops for writing the kernel. Using one emits LLVM instructions, to be run later.

A `Whole` is an integer or an address. `Lanes` are 16 floats in vector registers, and a `Signal`
is 16 complex numbers. Their operators emit the matching instruction.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

from llvmlite import ir

from sfg.basics.arrays import COMPLEX_BYTES
from sfg.flow.solver.plan import TILE

Builder: TypeAlias = Any  # llvmlite ships no types
Value: TypeAlias = Any

BYTE, INT32, INT64 = ir.IntType(8), ir.IntType(32), ir.IntType(64)
_DOUBLE = ir.DoubleType()
_LANES = ir.VectorType(_DOUBLE, TILE)
_PAIR = ir.VectorType(_DOUBLE, 2)  # one complex number
_PAIRS = ir.VectorType(_DOUBLE, 2 * TILE)

_HALF_A_SLOT = TILE * COMPLEX_BYTES // 2


@dataclass(frozen=True, eq=False)
class Whole:
    code: Builder
    value: Value

    def __add__(self, other: Whole | int) -> Whole:
        return Whole(self.code, self.code.add(self.value, _whole(other)))

    def __sub__(self, other: Whole | int) -> Whole:
        return Whole(self.code, self.code.sub(self.value, _whole(other)))

    def __mul__(self, other: Whole | int) -> Whole:
        return Whole(self.code, self.code.mul(self.value, _whole(other)))

    def __floordiv__(self, other: Whole | int) -> Whole:
        return Whole(self.code, self.code.sdiv(self.value, _whole(other)))

    def __mod__(self, other: Whole | int) -> Whole:
        return Whole(self.code, self.code.srem(self.value, _whole(other)))

    def test(self, relation: str, other: Whole | int) -> Value:
        """A condition to branch on; the relation is such as "<" or "=="."""
        return self.code.icmp_signed(relation, self.value, _whole(other))

    def at_most(self, other: Whole | int) -> Whole:
        return Whole(self.code, self.code.select(self.test("<", other), self.value, _whole(other)))

    def read(self, kind: ir.IntType) -> Whole:
        """The integer at this address."""
        return Whole(self.code, self.code.sext(self.load(kind), INT64))

    def load(self, kind: ir.Type) -> Value:
        return self.code.load(self._pointer(kind), align=1)

    def store(self, value: Value) -> None:
        self.code.store(value, self._pointer(value.type), align=1)

    def prefetch(self) -> None:
        """Ask for the cache line at this address. Any address is safe."""
        pointer = self._pointer(BYTE)
        kind = ir.FunctionType(ir.VoidType(), [pointer.type, INT32, INT32, INT32])
        hint = self.code.module.declare_intrinsic("llvm.prefetch.p0", fnty=kind)
        for_reading, locality, as_data = INT32(0), INT32(2), INT32(1)
        self.code.call(hint, [pointer, for_reading, locality, as_data])

    def _pointer(self, kind: ir.Type) -> Value:
        return self.code.inttoptr(self.value, kind.as_pointer())


def _whole(number: Whole | int) -> Value:
    return number.value if isinstance(number, Whole) else INT64(number)


@dataclass(frozen=True, eq=False)
class Lanes:
    code: Builder
    value: Value

    @classmethod
    def all(cls, code: Builder, number: float) -> Lanes:
        return cls(code, _LANES([number] * TILE))

    def __add__(self, other: Lanes) -> Lanes:
        return self._combined(self.code.fadd, other)

    def __sub__(self, other: Lanes) -> Lanes:
        return self._combined(self.code.fsub, other)

    def __mul__(self, other: Lanes) -> Lanes:
        return self._combined(self.code.fmul, other)

    def __truediv__(self, other: Lanes) -> Lanes:
        return self._combined(self.code.fdiv, other)

    def is_not_below(self, lane: Whole, limit: float) -> Value:
        """A byte: 1 if that lane is at the limit or beyond, or is NaN; and else 0."""
        number = self.code.extract_element(self.value, lane.value)
        condition = self.code.fcmp_unordered(">=", number, _DOUBLE(limit))
        return self.code.zext(condition, BYTE)

    def _combined(self, instruction: Any, other: Lanes) -> Lanes:
        # "contract" allows fused multiply-adds and nothing else: NaN and infinity survive.
        return Lanes(self.code, instruction(self.value, other.value, flags=("contract",)))


@dataclass(frozen=True, eq=False)
class Signal:
    re: Lanes
    im: Lanes

    def __mul__(self, other: Signal) -> Signal:
        re = self.re * other.re - self.im * other.im
        return Signal(re, self.re * other.im + self.im * other.re)

    def plus_product(self, left: Signal, right: Signal) -> Signal:
        """In the order that makes four fused multiply-adds."""
        re = self.re + left.re * right.re - left.im * right.im
        return Signal(re, self.im + left.re * right.im + left.im * right.re)

    def power(self) -> Lanes:
        return self.re * self.re + self.im * self.im


def read_slot(slot: Whole) -> Signal:
    """A slot holds the real parts of its lanes, and then their imaginary parts."""
    halves = slot, slot + _HALF_A_SLOT
    return Signal(*(Lanes(slot.code, half.load(_LANES)) for half in halves))


def write_slot(slot: Whole, signal: Signal) -> None:
    slot.store(signal.re.value)
    (slot + _HALF_A_SLOT).store(signal.im.value)


def read_repeated(start: Whole) -> Signal:
    """One complex number in every lane."""
    pair = start.load(_PAIR)
    return Signal(*(Lanes(start.code, _picked(start.code, pair, [k] * TILE)) for k in (0, 1)))


def read_run(start: Whole) -> Signal:
    """Complex numbers that lie side by side."""
    return _split(start.code, start.load(_PAIRS))


def gather(start: Whole, offsets: list[Whole]) -> Signal:
    """Complex numbers that lie anywhere."""
    code = start.code
    runs = [(start + offset).load(_PAIR) for offset in offsets]
    while len(runs) > 1:
        both = range(2 * runs[0].type.count)
        runs = [_picked(code, x, both, y) for x, y in zip(runs[::2], runs[1::2], strict=True)]
    return _split(code, runs[0])


def scatter(start: Whole, offsets: list[Whole], signal: Signal) -> None:
    """The reverse of `gather`."""
    for lane, offset in enumerate(offsets):
        pair = _picked(start.code, signal.re.value, [lane, TILE + lane], signal.im.value)
        (start + offset).store(pair)


def _split(code: Builder, pairs: Value) -> Signal:
    return Signal(*(Lanes(code, _picked(code, pairs, range(k, 2 * TILE, 2))) for k in (0, 1)))


def _picked(code: Builder, vector: Value, places: Any, second: Value = None) -> Value:
    """Some elements of a vector, or of two that are laid end to end."""
    mask = ir.VectorType(INT32, len(places))(list(places))
    return code.shuffle_vector(vector, vector if second is None else second, mask)


class Variable:
    """A `Whole` or `Lanes` that can be set again in a loop or a branch."""

    def __init__(self, first: Whole | Lanes) -> None:
        self._kind, self._code = type(first), first.code
        with self._code.goto_entry_block():
            self._place = self._code.alloca(first.value.type)
        self.set(first)

    def get(self) -> Any:
        return self._kind(self._code, self._code.load(self._place))

    def set(self, new: Whole | Lanes) -> None:
        self._code.store(new.value, self._place)


@contextmanager
def counting(start: Whole, stop: Whole) -> Iterator[Whole]:
    """A loop over range(start, stop)."""
    code, counter = start.code, Variable(start)
    check, body, after = (code.append_basic_block() for _ in range(3))
    code.branch(check)
    code.position_at_end(check)
    now = counter.get()
    code.cbranch(now.test("<", stop), body, after)
    code.position_at_end(body)
    yield now
    counter.set(now + 1)
    code.branch(check)
    code.position_at_end(after)
