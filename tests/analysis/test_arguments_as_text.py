"""Sources, loads and other arguments as text, and the terminations that carry no power."""

import dataclasses

import numpy as np
import pytest
import sympy

import sfg
from sfg import Generator, SfgError, SfgWarning, blocks, polar
from tests.helpers import close, near

NOISE = sfg.NoiseParameters([1e9, 2e9], 1, 0.3j, 10)
S = [[0.4j, 0.05], [4 - 1j, -0.5]]
STAGE = sfg.Network([1e9, 2e9], S, z0=[40 + 10j, 75], noise=NOISE)
CHAIN = sfg.cascade(blocks.Attenuator(1), STAGE)

IMPEDANCES = [("60 ohm", 60), (["4.7k", "20-15j Ω"], [4700, 20 - 15j]), (("1k", 5), [1000, 5])]
REFLECTIONS = [("0.3∠45°", polar(0.3, 45)), (["0.2j", "10%"], [0.2j, 0.1])]
SOURCE, LOAD = ["z_source", "gamma_source"], ["z_load", "gamma_load"]
TERMINATED = {
    sfg.gamma_in: LOAD,
    sfg.gamma_out: SOURCE,
    sfg.z_in: LOAD,
    sfg.transducer_gain: SOURCE + LOAD,
    sfg.power_gains: SOURCE + LOAD,
    sfg.voltage_gain: ["z_source", *LOAD],
    sfg.current_gain: LOAD,
    sfg.noise_figure: SOURCE,
    sfg.terminated_graph: SOURCE + LOAD,
}


def numbers(result):
    if hasattr(result, "edges"):
        return np.hstack([gain for *_, gain in result.edges(data="gain")])
    return dataclasses.astuple(result) if dataclasses.is_dataclass(result) else result


@pytest.mark.parametrize("function", TERMINATED, ids=lambda function: function.__name__)
def test_a_source_or_a_load_as_text(function):
    for name in TERMINATED[function]:
        for text, number in IMPEDANCES if name.startswith("z") else REFLECTIONS:
            as_text, as_number = (function(STAGE, **{name: x}) for x in (text, number))
            near(numbers(as_text), numbers(as_number), 1e-12)


def generated(**arguments):
    return sfg.drive(STAGE, sources={1: Generator(**arguments)}).port(2).voltage


def matched(f0=1e9, **arguments):
    (first, *_) = sfg.matching_networks(f0, **{"z_load": 20, "kind": "stub", **arguments})
    return first.solve(1.1e9).s


@pytest.mark.parametrize(
    ("call", "text", "number"),
    [
        (lambda x: sfg.gamma_in(STAGE, z_load=x), "open", np.inf),
        (lambda x: sfg.gamma_out(STAGE, z_source=x), ["short", "open"], [0, np.inf]),
        (lambda x: sfg.stability_circle(STAGE, x, "load").centre, "1 GHz", 1e9),
        (lambda x: sfg.gain_circle(STAGE, 1e9, "load", x).centre, "10 dB", 10),
        (lambda x: sfg.noise_circle(STAGE, 1e9, x).centre, "2 dB", 2),
        (lambda x: matched(f0=x), "1.2 GHz", 1.2e9),
        (lambda x: matched(z_source=x), "30+j5 ohm", 30 + 5j),
        (lambda x: matched(z_load=x), "4.7k", 4700),
        (lambda x: matched(z0=x), "75 Ω", 75),
        (lambda x: sfg.mismatch_uncertainty_db(x, 0.2), ["0.3∠45°", "1∠10°"], [0.3, 1]),
        (lambda x: sfg.mismatch_uncertainty_db(0.2, x), "0.3j", 0.3),
        (lambda x: sfg.mismatch_uncertainty_db(0.2, 0.3, loss_db=x), ["1 dB", 2], [1, 2]),
        (lambda x: sfg.noise_figure(CHAIN, temperature=x), "25 °C", 298.15),
        (lambda x: sfg.noise_figure(CHAIN, temperatures={"block1": x}), "77 K", 77),
        (lambda x: sfg.noise_figure(CHAIN, figures_db={"block2": x}), "3 dB", 3),
        (lambda x: sfg.check_passive(STAGE, tol=x).tol, "2%", 0.02),
        (lambda x: sfg.check_lossless(STAGE, tol=x).tol, "2%", 0.02),
        (lambda x: generated(power=x), "10 dBm", 0.01),
        (lambda x: generated(voltage=x), "300 mV", 0.3),
        (lambda x: generated(power=1, degrees=x), "45°", 45),
        (lambda x: generated(voltage=1, z=x), "4.7k", 4700),
        (lambda x: complex(Generator(voltage=1, z=x).z), "1e20 ohm", 10**20),
    ],
)
def test_any_other_argument_as_text(call, text, number):
    near(call(text), call(number), 1e-12)


@pytest.mark.parametrize(
    ("slip", "advice"),
    [
        (lambda: sfg.voltage_gain(STAGE, z_source="open"), "current_gain"),
        (lambda: sfg.voltage_gain(STAGE, z_source=[50, np.inf]), "z_source is an open"),
        (lambda: sfg.gamma_in(STAGE, gamma_load="60 ohm"), "z_load='60 ohm'"),
        (lambda: sfg.noise(STAGE, gamma_source="open"), "z_source='open'"),
        (lambda: sfg.matching_networks(1e9, z_load="open"), "z_load .* exchanges no power"),
        (lambda: sfg.matching_networks(1e9, z_source="50j"), "z_source .* exchanges no power"),
        (lambda: Generator(voltage=1, z="short"), "exchanges no power"),
        (lambda: Generator(power=sympy.Symbol("p")), "not symbols"),
        (lambda: sfg.gain_circle(STAGE, 1e9, "load", "40 dB"), "40 dB is above the maximum"),
        (lambda: sfg.gain_circle(STAGE, 1e9, "load", sympy.Symbol("g")), "one number"),
        (lambda: sfg.mismatch_uncertainty_db([0.1, 0.2], [0.1, 0.2, 0.3]), "shapes"),
        (lambda: sfg.mismatch_uncertainty_db("1.5", 0.2), "VSWR"),
    ],
)
def test_an_argument_that_has_no_answer(slip, advice):
    with pytest.raises(SfgError, match=advice):
        slip()


def test_no_power_comes_from_an_open_source():
    close(sfg.transducer_gain(STAGE, z_source="open"), 0)
    found = sfg.noise(CHAIN, z_source=["open", 50])
    assert found.figure[0] == np.inf
    near(found.figure[1], sfg.noise_figure(CHAIN, 2e9))
    assert "nan" not in str(found)


@pytest.mark.parametrize(
    ("part", "source"),
    [(blocks.Resistor(37), "open"), (blocks.Resistor(37, shunt=True), "short")],
)
def test_a_noise_figure_that_is_0_over_0_gets_a_warning(part, source):
    with pytest.warns(SfgWarning, match="has no value"):
        assert sfg.noise_figure(part, z_source=source) == np.inf


def test_a_symbolic_impedance_needs_one_reference():
    z = sympy.Symbol("z")
    varying = sfg.Network([1e9, 2e9], S, z0=[[50, 50], [50, 75]])
    gain = sfg.terminated_graph(varying, 2e9, z_load=z).edges["b2", "a2"]["gain"]
    close(complex(gain.subs(z, 225)), 0.5)
    with pytest.raises(SfgError, match="varies with frequency"):
        sfg.terminated_graph(varying, z_load=z)
