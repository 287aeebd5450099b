"""The one compiled function: it runs any plan, so no circuit is ever compiled.

This is the runner's numpy loop, on memory addresses in place of arrays. It works on a tile at a
time, which is up to 16 neighbouring points of one trial. Running this module's code only writes
the function, as LLVM instructions; `machine_code` compiles it.
"""

from __future__ import annotations

from llvmlite import ir

from sfg.basics.arrays import COMPLEX_BYTES
from sfg.flow import graph
from sfg.flow.solver import lanes, plan
from sfg.flow.solver.lanes import BYTE, INT32, INT64, Lanes, Signal, Variable, Whole, counting
from sfg.flow.solver.plan import CACHE_LINE, SLOT_BYTES, TILE, KernelCall

_WIDEST_PREFETCHED_STRIDE = 256


def kernel_text(name: str) -> str:
    """A function whose one argument is the address of a `KernelCall`."""
    module = ir.Module()
    function = ir.Function(module, ir.FunctionType(ir.VoidType(), [BYTE.as_pointer()]), name)
    code = ir.IRBuilder(function.append_basic_block())
    start = Whole(code, code.ptrtoint(function.args[0], INT64))
    call = KernelCall(*_row(start, INT64, len(KernelCall._fields)))

    with counting(call.first_tile, call.end_tile) as number:
        tile = _Tile(call, number)
        with counting(tile.nothing, call.step_count) as step:
            tile.run(call.steps + step * (4 * plan.STEP_COLUMNS))
        tile.flag_lanes()
    code.ret_void()
    return str(module)


class _Tile:
    """``re`` and ``im`` hold the value of the present step."""

    def __init__(self, call: KernelCall[Whole], number: Whole) -> None:
        self.call, self.code = call, number.code
        tiles_per_trial = (call.points + (TILE - 1)) // TILE
        self.trial = number // tiles_per_trial
        self.point = number % tiles_per_trial * TILE
        self.width = (call.points - self.point).at_most(TILE)
        self.out = call.out + self.trial * call.out_by_trial + self.point * call.out_by_point

        self.nothing = Whole(self.code, INT64(0))
        self.zero, self.one = Lanes.all(self.code, 0.0), Lanes.all(self.code, 1.0)
        self.re, self.im, self.risk = (Variable(self.zero) for _ in range(3))
        self.next_term = Variable(self.nothing)

    @property
    def value(self) -> Signal:
        return Signal(self.re.get(), self.im.get())

    @value.setter
    def value(self, new: Signal) -> None:
        self.re.set(new.re)
        self.im.set(new.im)

    def run(self, step: Whole) -> None:
        slot, output, matrix, row, column, scale, terms_end = _row(step, INT32, plan.STEP_COLUMNS)
        when = self.code.if_then

        self.value = Signal(self.zero, self.zero)
        with when(matrix.test("==", plan.UNIT)):
            self.re.set(self.one)
        with when(matrix.test(">=", 0)):
            self.read_gain(matrix, row, column)

        with counting(self.next_term.get(), terms_end) as term:
            left, right = map(self.in_slot, _row(self.call.terms + term * 8, INT32, 2))
            self.value = self.value.plus_product(left, right)
        self.next_term.set(terms_end)

        with when(scale.test(">=", 0)):
            self.value = self.value * self.in_slot(scale)
        with when(scale.test("<", plan.NONE)):
            self.finish(scale)

        with when(slot.test(">=", 0)):
            lanes.write_slot(self.call.slots + slot * SLOT_BYTES, self.value)
        with when(output.test(">=", 0)):
            self.require_finite(self.value.re + self.value.im)
            entry = self.out + output * self.call.out_by_entry
            lanes.scatter(entry, self.offsets(self.call.out_by_point), self.value)

    def read_gain(self, matrix: Whole, row: Whole, column: Whole) -> None:
        record = self.call.addresses + matrix * (8 * graph.ADDRESS_PARTS)
        start, by_trial, stride, by_row, by_column = _row(record, INT64, graph.ADDRESS_PARTS)
        start = start + self.trial * by_trial + self.point * stride
        offset = row * by_row + column * by_column
        entry = start + offset

        is_run = self.code.and_(stride.test("==", COMPLEX_BYTES), self.width.test("==", TILE))
        with self.code.if_else(stride.test("==", 0)) as (if_constant, if_not):
            with if_constant:
                self.value = lanes.read_repeated(entry)
            with if_not, self.code.if_else(is_run) as (if_run, if_scattered):
                # The processor cannot follow a stream for every block, so each entry asks for its
                # share of the next tile.
                with if_run:
                    self.value = lanes.read_run(entry)
                    _prefetch_slot(entry + SLOT_BYTES)
                with if_scattered:
                    self.value = lanes.gather(entry, self.offsets(stride))
                    with self.code.if_then(stride.test("<=", _WIDEST_PREFETCHED_STRIDE)):
                        _prefetch_slot(start + (stride + offset) * TILE)

    def finish(self, how: Whole) -> None:
        """Do what a mark in the SCALE column says."""
        value = self.value
        with self.code.if_then(how.test("==", plan.WATCH)):
            self.add_risk(value.power())
        with self.code.if_then(how.test("==", plan.INVERT)):
            self.add_risk(self.invert(Signal(self.one - value.re, self.zero - value.im)))
        with self.code.if_then(how.test("==", plan.RECIPROCAL)):
            self.invert(value)

    def invert(self, divisor: Signal) -> Lanes:
        """As the conjugate over the squared magnitude. Returns that of the result."""
        squared = divisor.power()
        self.require_finite(squared)
        inverse = self.one / squared
        self.value = Signal(divisor.re * inverse, self.zero - divisor.im * inverse)
        return inverse

    def flag_lanes(self) -> None:
        call = self.call
        flags = call.flags + self.trial * call.flags_by_trial + self.point * call.flags_by_point
        with counting(self.nothing, self.width) as lane:
            flag = self.risk.get().is_not_below(lane, plan.RISK_LIMIT)
            (flags + lane * call.flags_by_point).store(flag)

    def require_finite(self, number: Lanes) -> None:
        self.add_risk(self.zero * number)  # NaN unless it is finite

    def add_risk(self, more: Lanes) -> None:
        self.risk.set(self.risk.get() + more)

    def in_slot(self, slot: Whole) -> Signal:
        return lanes.read_slot(self.call.slots + slot * SLOT_BYTES)

    def offsets(self, stride: Whole) -> list[Whole]:
        """Lanes past the last repeat it, so that a short tile never leaves its array."""
        last = self.width - 1
        return [last.at_most(lane) * stride for lane in range(TILE)]


def _row(start: Whole, kind: ir.IntType, count: int) -> list[Whole]:
    """The integers in a row of a table."""
    return [(start + k * kind.width // 8).read(kind) for k in range(count)]


def _prefetch_slot(start: Whole) -> None:
    for line in range(0, SLOT_BYTES, CACHE_LINE):
        (start + line).prefetch()
