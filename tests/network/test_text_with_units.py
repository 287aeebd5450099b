"""Every argument that has a unit may be text."""

import numpy as np
import pytest

import sfg
from sfg import Network, NoiseParameters, SfgError
from tests.helpers import F, close, random_network

PART = random_network(np.random.default_rng(0))


def from_parameters(kind):
    return lambda values: Network.from_parameters(kind, [1e9, 2e9], values).s


def noise(name):
    others = {"f": [1e9, 2e9], "nf_min_db": 1, "gamma_opt": 0.2, "rn": 20}
    return lambda value: getattr(NoiseParameters(**others | {name: value}), name)


CASES = {
    "f": (lambda f: Network(f, 0.1).f, ["900 MHz", 2e9], [9e8, 2e9]),
    "s": (lambda s: Network(1e9, s).s, [["0.5∠90", 0], ["1-2j", 0.1]], [[0.5j, 0], [1 - 2j, 0.1]]),
    "z0": (lambda z0: Network(F, PART.s, z0).z0, "1.2 kΩ", 1200),
    "z0 by port": (lambda z0: Network(F, PART.s, z0).z0, ("20+j5 ohm", 75), (20 + 5j, 75)),
    "z0 as an array": (lambda z0: Network(F, PART.s, z0).z0, np.array(["1k", "5"]), [1e3, 5]),
    "z0 of parameters": (lambda z0: Network.from_parameters("z", F, 9, z0).s, "75 Ω", 75),
    "z": (from_parameters("Z"), ["1k", "20 ohm"], [1e3, 20]),
    "y": (from_parameters("y"), "20 mS", 0.02),
    "h": (from_parameters("h"), [["1 kΩ", 0.01], ["50", "2 mS"]], [[1e3, 0.01], [50, 2e-3]]),
    "g": (from_parameters("g"), [["2 mS", 0.01], [5, "1 kΩ"]], [[2e-3, 0.01], [5, 1e3]]),
    "abcd": (from_parameters("abcd"), [[[1, "9 Ω"], ["2 mS", 3]]] * 2, [[1, 9], [2e-3, 3]]),
    "renormalize": (lambda z0: PART.renormalize(z0).s, ["75 Ω", "0.1k"], [75, 100]),
    "at": (lambda f: PART.at(f).s, ["1.25 GHz"], [1.25e9]),
    "crop": (lambda ends: PART.crop(*ends).f, ("1100 MHz", "1.8G"), (1.1e9, 1.8e9)),
    "delay": (lambda delay: PART.shift_planes(delay).s, "30 ps", 30e-12),
    "delay by port": (lambda delay: PART.shift_planes(delay).s, ["-1 ns", "30p"], [-1e-9, 3e-11]),
    "nf_min_db": (noise("nf_min_db"), ["0.5 dB", 0.7], [0.5, 0.7]),
    "gamma_opt": (noise("gamma_opt"), ["0.5∠90°", "0.1-0.2j"], [0.5j, 0.1 - 0.2j]),
    "rn": (noise("rn"), ["12 Ω", "0.1k"], [12, 100]),
    "z0 of noise": (noise("z0"), "75 ohm", 75),
}


@pytest.mark.parametrize("case", CASES)
def test_text_is_the_same_as_a_number(case):
    call, text, number = CASES[case]
    close(call(text), call(number), 1e-15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Network(F, PART.s, "50 pF"), "z0: cannot read '50 pF' as a value in Ω"),
        (lambda: Network(1e9, [[0, "1"], [0]]), "regular array"),
        (lambda: from_parameters("h")([["2 mS", 0], [5, "1 kΩ"]]), "'2 mS' as a value in Ω"),
        (lambda: PART.shift_planes("3 mm"), "delay: cannot read '3 mm' as a value in s"),
        (lambda: noise("rn")("-2 Ω"), "Rn cannot be negative"),
        (lambda: noise("z0")([50, 75]), "one resistance, not 2"),
        (lambda: sfg.blocks.Circulator().at(F).mixed_mode((1, 2, 3)), "two ports of its own"),
        (lambda: Network(F, np.eye(4)).mixed_mode((1, 2, 3), (4,)), "two ports of its own"),
    ],
)
def test_a_slip_is_named(call, message):
    with pytest.raises(SfgError, match=message):
        call()
