"""Power dividers: the resistive star, Wilkinson's divider, and trees of those."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from sfg.basics.arrays import Array, Reals
from sfg.basics.errors import SfgError
from sfg.basics.kinds import Quantity, RealOperand
from sfg.basics.symbols import amplitude, sqrt
from sfg.basics.units import db10
from sfg.blocks import figures
from sfg.blocks.assembly import assemble
from sfg.blocks.datasheet import Passive, Splitting, with_lag
from sfg.blocks.lines import Line
from sfg.blocks.lumped import Resistor
from sfg.blocks.tees import Several
from sfg.circuit import Block, Circuit, Composite
from sfg.circuit.block import Scattering
from sfg.units import Decibels, Hertz, LossDb, PositiveOhms, Range


def _divider_roles(ways: int) -> tuple[str, ...]:
    outputs = [f"output{number}" for number in range(1, ways + 1)]
    return ("input", *outputs)


@dataclass(frozen=True)
class ResistiveDivider(Passive):
    """A star of equal resistors, matched at every port and with no isolation.

    ::

                         +--[R]--- 2 output1
        input 1 ---[R]---+
                         +--[R]--- 3 output2 ...

    With n ways, R = z0·(n − 1)/(n + 1), and between any two ports::

        Sij = 1/n    Sii = 0

    Parameters
    ----------
    ways : int
        The number of outputs, which are ports 2 to ``ways`` + 1.
    loss_db : float or str, optional
        The loss beyond the ideal split in dB, mismatch included. By default it is the least that
        the other figures allow.
    return_loss_db : float or str, optional
        The return loss of each port, in dB. By default the ports are matched.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> sfg.insertion_loss_db(sfg.blocks.ResistiveDivider()).round(2)
    array([6.02])
    """

    ways: Several = 2

    is_flat = True
    takes_arrays = True

    @property
    def nports(self) -> int:
        return self.ways + 1

    @property
    def port_roles(self) -> tuple[str, ...]:
        return _divider_roles(self.ways)

    def scattering(self, f: Reals) -> Scattering:
        reflected, through = figures.two_port(self.loss_db, self.return_loss_db)
        share = through / self.ways
        ports = range(self.nports)
        return [[reflected if row == column else share for column in ports] for row in ports]


@dataclass(frozen=True, kw_only=True)
class Wilkinson(Splitting):
    """The ideal Wilkinson divider, the same at every frequency.

    ::

                   +---+--- 2 output1
        input 1 ---+  [R]
                   +---+--- 3 output2

    Every port is matched, and the outputs are at −90° and isolated from each other::

                    | 0  1  1 |
        S = −j/√2 · | 1  0  0 |
                    | 1  0  0 |

    Parameters
    ----------
    loss_db : float or str, optional
        The loss beyond the ideal split in dB, mismatch included. By default it is the least that
        the other figures allow.
    return_loss_db : float or str, optional
        The return loss of each port, in dB. By default a port reflects only what the leak of a
        lossless hybrid brings with it.
    z0 : float or str
        The ports' reference impedance, in ohms.
    imbalance_db : float or str
        How much stronger output1 is than output2, in dB.
    imbalance_degrees : float or str
        How far output2 lags its ideal phase, in degrees.
    isolation_db : float or str, optional
        The loss between the outputs, in dB. By default nothing leaks.

    Raises
    ------
    SfgError
        If no passive part has these figures.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.Wilkinson().at("1 GHz").s[0]
    >>> (abs(s) ** 2).round(9).tolist()
    [[0.0, 0.5, 0.5], [0.5, 0.0, 0.0], [0.5, 0.0, 0.0]]
    """

    isolation_db: LossDb | None = None

    nports = 3
    port_roles = ("input", "output1", "output2")
    is_flat = True
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        # It is a hybrid whose fourth port ends in the resistor.
        gains = figures.hybrid(
            self.imbalance_db, self.loss_db, self.return_loss_db, self.isolation_db
        )
        feed1 = -1j * gains.through
        feed2 = -1j * gains.coupled
        leak = -gains.leak
        reflected, conjugate = gains.reflected, gains.conjugate
        s = [
            [reflected, feed1, feed2],
            [feed1, -reflected, leak],
            [feed2, leak, conjugate],
        ]
        return with_lag(s, port=3, degrees=self.imbalance_degrees)


@dataclass(frozen=True)
class LineWilkinson(Composite):
    """A Wilkinson divider of quarter-wave lines and a resistor, with its true response.

    ::

                   +=== arm2 ===+---(match2)--- 2 output1
        input 1 ---+        resistor
                   +=== arm3 ===+---(match3)--- 3 output2

    For an equal split the arms have the impedance √2·z0 and the resistor 2·z0, and at ``f0`` it
    is a `Wilkinson`. For outputs in the ratio 1 : k, with k = 10^(−imbalance_db/20)::

        arm2 = z0·√(k·(1 + k²))     match2 = z0·√k     resistor = z0·(k + 1/k)
        arm3 = z0·√((1 + k²)/k³)    match3 = z0/√k

    Parameters
    ----------
    f0 : float or str
        The centre frequency, in hertz.
    imbalance_db : float or str, optional
        How much stronger output1 is than output2, in dB. If it is given, even as 0, each output
        gains a quarter-wave transformer, and so is at −180° and not −90°.
    line_loss_db : float or str
        The loss of a quarter wave of line at ``f0``, in dB. It grows as √f.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> parts = sfg.blocks.LineWilkinson("2 GHz").circuit().blocks
    >>> round(parts["arm2"].z0, 2), parts["resistor"].resistance
    (70.71, 100.0)
    """

    f0: Hertz
    imbalance_db: Decibels | None = None
    line_loss_db: LossDb = 0
    z0: PositiveOhms = 50

    nports = 3
    port_roles = ("input", "output1", "output2")
    takes_arrays = True

    def circuit(self) -> Circuit:
        k = 1 if self.imbalance_db is None else amplitude(self.imbalance_db)
        parts: dict[str, Block] = {
            "arm2": self._quarter_wave(sqrt(k * (1 + k**2))),
            "arm3": self._quarter_wave(sqrt((1 + k**2) / k**3)),
            "resistor": Resistor(self.z0 * (k + 1 / k)),
        }
        if self.imbalance_db is None:
            ports = ["arm2.1 arm3.1", "arm2.2 resistor.1", "arm3.2 resistor.2"]
            return assemble(parts, ports=ports, z0=self.z0)

        parts["match2"] = self._quarter_wave(sqrt(k))
        parts["match3"] = self._quarter_wave(1 / sqrt(k))
        joins = ["arm2.2 resistor.1 match2.1", "arm3.2 resistor.2 match3.1"]
        ports = ["arm2.1 arm3.1", "match2.2", "match3.2"]
        return assemble(parts, joins=joins, ports=ports, z0=self.z0)

    def _quarter_wave(self, relative_impedance: RealOperand) -> Line:
        return Line(self.z0 * relative_impedance, 90, self.f0, self.line_loss_db)


@dataclass(frozen=True)
class WilkinsonTree(Composite):
    """A tree of Wilkinson dividers, whose outputs are in phase and isolated from each other.

    ::

                       +--- 2 output1
                   +---+
                   |   +--- 3 output2
        input 1 ---+
                   |   +--- 4 output3
                   +---+
                       +--- 5 output4 ...

    Without loss, an output of weight w gets the amplitude w/√(Σw²). A branch with fewer dividers
    than the others has a line in their place, to keep the outputs in step.

    Parameters
    ----------
    ways : int
        The number of outputs, which are ports 2 to ``ways`` + 1.
    weights : sequence of float, optional
        The outputs' relative amplitudes, all positive. By default they are equal.
    f0 : float or str, optional
        The centre frequency in hertz. With it each divider is a `LineWilkinson`, and without it
        an ideal `Wilkinson`.
    loss_db : float or str
        The loss of one level of the tree, in dB. With ``f0`` it is that of each quarter-wave line,
        and a level loses a little more.
    z0 : float or str
        The ports' reference impedance, in ohms.

    Examples
    --------
    >>> import sfg
    >>> s = sfg.blocks.WilkinsonTree(3, weights=[1, 2, 2]).at("1 GHz").s[0]
    >>> abs(s[1:, 0]).round(4).tolist()
    [0.3333, 0.6667, 0.6667]
    """

    ways: Several
    weights: Sequence[Quantity] | Array | None = None
    f0: Hertz | None = None
    loss_db: LossDb = 0
    z0: PositiveOhms = 50

    takes_arrays = True

    @property
    def nports(self) -> int:
        return self.ways + 1

    @property
    def port_roles(self) -> tuple[str, ...]:
        return _divider_roles(self.ways)

    def check_arguments(self) -> None:
        if self.weights is not None:
            object.__setattr__(self, "weights", _amplitudes(self))

    def circuit(self) -> Circuit:
        return _TreeBuilder(self).circuit()


def _amplitudes(tree: WilkinsonTree) -> tuple[float, ...]:
    """The weight of each output, checked."""
    if tree.weights is None:
        return (1.0,) * tree.ways
    weights = Range().check_all("weights", tree.weights)
    if weights.shape != (tree.ways,) or (weights <= 0).any():
        raise SfgError(f"weights must be {tree.ways} positive amplitudes")
    return tuple(weights.tolist())


class _TreeBuilder:
    """Builds a tree by halving its outputs, which are counted from 0, level by level."""

    def __init__(self, tree: WilkinsonTree) -> None:
        self.tree = tree
        self.powers = [weight**2 for weight in _amplitudes(tree)]
        self.levels = math.ceil(math.log2(tree.ways))
        self.splits_equally = tree.weights is None and tree.ways == 2**self.levels
        # An unequal divider of lines has a transformer on each output.
        has_transformers = tree.f0 is not None and not self.splits_equally
        self.quarter_waves = 2 if has_transformers else 1

        self.parts: dict[str, Block] = {}
        self.joins: list[str] = []
        self.output_ports: list[str] = []

    def circuit(self) -> Circuit:
        input_port = self._add_divider(range(self.tree.ways), level=1)
        ports = [input_port, *self.output_ports]
        return assemble(self.parts, joins=self.joins, ports=ports, z0=self.tree.z0)

    def _add_divider(self, outputs: range, level: int) -> str:
        """Add the divider that feeds these outputs, and all after it. Return its input port."""
        middle = len(outputs) // 2
        first_half, second_half = outputs[:middle], outputs[middle:]
        name = f"split{outputs.start + 1}-{outputs.stop}"
        self.parts[name] = self._divider(self._power(first_half) / self._power(second_half))
        self._feed(f"{name}.2", first_half, level)
        self._feed(f"{name}.3", second_half, level)
        return f"{name}.1"

    def _add_delay(self, output: int) -> str:
        """Add a line as long as a divider before one output. Return its input port."""
        tree, name = self.tree, f"delay{output + 1}"
        self.parts[name] = Line(tree.z0, 90 * self.quarter_waves, tree.f0, tree.loss_db)
        self.output_ports.append(f"{name}.2")
        return f"{name}.1"

    def _feed(self, port: str, outputs: range, level: int) -> None:
        """Lead a port of a divider on this level to its outputs."""
        if level == self.levels:
            self.output_ports.append(port)
            return
        if len(outputs) == 1:
            following = self._add_delay(outputs.start)
        else:
            following = self._add_divider(outputs, level + 1)
        self.joins.append(f"{port} {following}")

    def _divider(self, power_ratio: float) -> Block:
        tree, ratio_db = self.tree, float(db10(power_ratio))
        if tree.f0 is None:
            return Wilkinson(imbalance_db=ratio_db, loss_db=tree.loss_db, z0=tree.z0)
        imbalance_db = None if self.splits_equally else ratio_db
        return LineWilkinson(tree.f0, imbalance_db, tree.loss_db / self.quarter_waves, tree.z0)

    def _power(self, outputs: range) -> float:
        return sum(self.powers[outputs.start : outputs.stop])
