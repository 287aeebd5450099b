"""A user's program, for mypy alone. A line marked with an error code must get that error."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, assert_type

import numpy as np
import skrf
from sympy import symbols

import sfg
from sfg import antennas, blocks, units
from sfg.typing import BlockLike, Complexes, Frequencies, Reals, Scattering


@dataclass(frozen=True)
class Varactor(sfg.Block):
    c0: units.Farads
    bias: Annotated[units.Number, units.Range("V", 0)] = 0

    nports = 1
    port_roles = ("anode",)
    takes_arrays = True

    def scattering(self, f: Reals) -> Scattering:
        y = 2j * np.pi * f * self.c0 / np.sqrt(1 + self.bias) * 50
        return [[(1 - y) / (1 + y)]]


@dataclass(frozen=True)
class SlopedPad(blocks.Attenuator):
    slope: units.Number = 1


class Wire:
    nports = 2

    def scattering(self, f: Reals) -> list[list[float]]:
        return [[0, 1], [1, 0]]


def worst_k(block: BlockLike, f: Frequencies | None = None) -> float:
    result: sfg.Stability = sfg.stability(block, f)
    return float(result.k.min())


def good_calls() -> None:
    fet = sfg.read_touchstone(Path("fet.s2p"))
    stage = sfg.cascade(blocks.Inductor("0.2 nH"), fet, blocks.Attenuator(loss_db=1))
    sweep = np.linspace(1e9, 2e9, 11)
    gain = sfg.transducer_gain(stage, "10 GHz", z_source=40, z_load="60 ohm")
    assert_type(gain, Reals)
    assert_type(sfg.gamma_in(fet, sweep, gamma_load=[0.1j, "0.2∠30°"]), Complexes)
    print(sfg.db10(gain).round(3), worst_k(stage, ["1 GHz", 2e9]), worst_k(Wire(), sweep[0]))
    sfg.noise_figure(skrf.Network("fet.s2p"), skrf.Frequency(1, 2, 11, "GHz"), z_source=20 + 15j)
    sfg.cascade(SlopedPad("3 dB"), blocks.Resistor(symbols("R")), Varactor("2p", bias="3 V"))
    blocks.Line(z0=np.float64(70), length="43 mil").at(sweep)
    blocks.Matrix([[0, 1], [1j, 0]], z0=[50, 75])
    parts = [blocks.Capacitor("1p"), fet, stage]
    print(sfg.cascade(*parts).blocks["block1"].capacitance, sfg.vswr(fet, port=np.int64(1)))
    measured = [fet, stage]
    sfg.cascade(*measured)
    blocks.WilkinsonTree(4, weights=[1, 2, 2, 1])
    print(blocks.Capacitor("10p").capacitance * 1e12)

    circuit = sfg.Circuit(sweep, name="tap")
    circuit.add("tap", blocks.DirectionalCoupler(20))
    circuit.terminate("tap.isolated", z="open")
    circuit.expose("tap.input", z0=75)
    assert_type(circuit.with_values({"tap.coupling_db": 10}).solve(), sfg.Network)
    assert_type(circuit.evaluate().gain("a1", "b2"), Complexes)
    assert_type(sfg.check_passive(circuit, tol=0.02), sfg.Verdict)
    assert_type(sfg.noise(stage, temperature="27 °C"), sfg.Noise)
    assert_type(sfg.mason(circuit.graph("1 GHz"), "a1", "b2"), sfg.Derivation)
    vary = {"block1.inductance": ["0.1 nH", "0.3 nH"]}
    assert_type(sfg.monte_carlo(stage, vary=vary, limits="S21 above 9 dB"), sfg.Yield)
    sfg.tune(stage, vary={"block1.inductance": ("0.1n", 1e-9)}, limits=["S11 below -10 dB"])
    sfg.drive(stage, sources={1: sfg.Generator(power="10 dBm")}).port("block1.2")
    fet.renormalize("75 ohm").crop("1 GHz", 2e9).shift_planes(["10 ps", 0])

    horn: antennas.RectangularAperture = antennas.Horn("10 cm", "8 cm", "20 cm")
    link = antennas.Link("1 km", tx=horn, rx=antennas.Dipole.half_wave("10 GHz"))
    print(antennas.LinearArray([1, 2, 1], "15 mm", "10 GHz").weights.size)
    sfg.view.plot(link, sweep, kind="magnitude")


def slips(fet: sfg.Network, circuit: sfg.Circuit) -> None:
    sfg.gamma_in("fet.s2p")  # error: arg-type
    sfg.cascade([fet, fet])  # error: arg-type
    sfg.stability(np.eye(2))  # error: arg-type
    sfg.transducer_gain(fet, z_laod=50)  # error: call-arg
    sfg.transducer_gain(fet, z_load={"r": 50})  # error: arg-type
    sfg.noise_figure(fet, temprature=300)  # error: call-arg
    sfg.stability(fet, 1e9 + 1j)  # error: arg-type
    print(sfg.stability(fet).kk)  # error: attr-defined
    blocks.Inductor([1e-9, 2e-9])  # error: arg-type
    blocks.Attenuator()  # error: call-arg
    sfg.Generator(power=[1])  # error: arg-type
    blocks.Inductor(None)  # error: arg-type
    blocks.Resistor(50 + 1j)  # error: arg-type
    blocks.Line(lenght="1 mm")  # error: call-arg
    blocks.Stub(50, 90, "1 GHz", end="shorted")  # error: arg-type
    blocks.Capacitor("10p").capacitance.upper()  # error: union-attr
    blocks.Capacitor("10p").capacitance = 1e-12  # error: misc
    antennas.Dipole((0.1, 0.2))  # error: arg-type
    antennas.Link("1 km", tx=fet)  # error: arg-type
    circuit.add(fet, "fet")  # error: arg-type
    circuit.connect(("a", 1), "b.2")  # error: arg-type
    circuit.solve(method="fast")  # error: arg-type
    circuit.netlist.blocks["fet"] = fet  # error: index
    sfg.write_touchstone(fet, "fet.s2p", form="polar")  # error: arg-type
