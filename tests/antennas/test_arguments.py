"""Every argument that has a unit takes text, and means the same by it."""

import numpy as np
import pytest

from sfg import SfgError, antennas, blocks
from sfg.antennas import Pattern, Polarisation
from tests.helpers import near

PATTERN = antennas.Helix(0.1, 0.07, 5, efficiency=0.8).pattern(1e9)
ARRAY = antennas.LinearArray([1, 2j], 0.4, 1e9, 20)
WIRE = antennas.Dipole(0.1, 1e-3, 1e6)
DIPOLE = antennas.Dipole(0.15)
GHZ = ("1 GHz", 1e9)
ANGLE = ("20°", 20)


def field(theta, phi):
    return np.sin(theta), 0


def sampled(theta=(0, 60, 120, 180), phi=(0, 90, 180, 270)):
    levels = np.arange(16).reshape(4, 4)
    return Pattern.from_samples(theta, phi, levels).far_field(1, 2)


def pifa(f=1e9, width=0.02, height=0.01, short_width=0.005):
    return antennas.estimate_pifa_length(f, width=width, height=height, short_width=short_width)


def s_of(block):
    return block.at(1e9).s


CALLS = {
    "Pattern f": (lambda x: Pattern(field, f=x).f, *GHZ),
    "Pattern size": (lambda x: Pattern.from_power(np.add, size=x).size, "30 cm", 0.3),
    "sampled θ": (lambda x: sampled(theta=x), ["0°", 50, "120 deg", "180°"], [0, 50, 120, 180]),
    "sampled φ": (lambda x: sampled(phi=x), ("10°", 100, "190°", 280), [10, 100, 190, 280]),
    "directivity θ": (PATTERN.directivity, [["20°"], ["0.5 rad"]], [[20], [np.degrees(0.5)]]),
    "gain φ": (lambda x: PATTERN.gain(30, x), ("20°", 70), [20, 70]),
    "realised gain θ": (PATTERN.realised_gain, *ANGLE),
    "cut θ": (lambda x: PATTERN.cut(theta_degrees=x).directivity, *ANGLE),
    "cut φ": (lambda x: PATTERN.cut(phi_degrees=x).directivity, *ANGLE),
    "polarisation": (lambda x: PATTERN.polarisation(x, x).tilt_degrees, *ANGLE),
    "resistance": (PATTERN.effective_length, "1.2k", 1200),
    "brightness": (PATTERN.temperature, "50 K", 50),
    "physical": (lambda x: PATTERN.temperature(0, x), "20 °C", 293.15),
    "tilt": (lambda x: Polarisation(tilt_degrees=x).loss_factor(Polarisation()), *ANGLE),
    "antenna f": (WIRE.directivity, *GHZ),
    "z": (lambda x: s_of(antennas.Isotropic(z=x)), "30+10j ohm", 30 + 10j),
    "z0": (lambda x: s_of(antennas.Dipole(0.1, z0=x)), "75 Ω", 75),
    "radiation f": (WIRE.radiation_resistance, *GHZ),
    "loss f": (WIRE.loss_resistance, *GHZ),
    "half wave f": (lambda x: antennas.Dipole.half_wave(x).length, *GHZ),
    "skin f": (antennas.skin_depth, *GHZ),
    "skin conductivity": (lambda x: antennas.skin_depth(1e9, x), "30 MS/m", 3e7),
    "horn f": (lambda x: antennas.Horn(1, 1, 3).estimate(x).directivity, *GHZ),
    "dish f": (lambda x: antennas.Reflector(4).estimate(x).directivity, *GHZ),
    "helix f": (lambda x: antennas.Helix(0.1, 0.07, 5).estimate(x).directivity, *GHZ),
    "patch f": (lambda x: antennas.Patch.design(x, er=4, height=1e-3).length, *GHZ),
    "patch height": (lambda x: antennas.Patch.design(1e9, er=4, height=x).length, "1 mm", 1e-3),
    "beamwidths": (lambda x: antennas.estimate_from_beamwidths(x, x).directivity, *ANGLE),
    "PIFA f": (pifa, *GHZ),
    "PIFA width": (lambda x: pifa(width=x), "3 cm", 0.03),
    "PIFA height": (lambda x: pifa(height=x), "8 mm", 0.008),
    "PIFA short": (lambda x: pifa(short_width=x), "2 mm", 0.002),
    "f_low": (lambda x: antennas.log_periodic(x, 2e9).lengths, *GHZ),
    "f_high": (lambda x: antennas.log_periodic(5e8, x).lengths, *GHZ),
    "side lobe": (lambda x: antennas.taper("taylor", 8, side_lobe_db=x), "-30 dB", 30),
    "weights": (lambda x: antennas.LinearArray(x, 1, 1e9).weights, ["2∠90°", "50%"], [2j, 0.5]),
    "positions": (
        lambda x: antennas.Array([1, 1], x, 1e9).positions,
        [("-5 cm", 0, "1 in"), (0.1, "2 mm", 0)],
        [(-0.05, 0, 0.0254), (0.1, 0.002, 0)],
    ),
    "array f": (ARRAY.directivity, "1.1 GHz", 1.1e9),
    "lobes f": (ARRAY.grating_lobes_degrees, "1.1 GHz", 1.1e9),
    "radiate f": (lambda x: antennas.radiate(blocks.WilkinsonTree(2), ARRAY, x).f, "2 GHz", 2e9),
    "tx_degrees": (lambda x: s_of(antennas.Link(9, tx=ARRAY, tx_degrees=x)), ("9°", "5°"), (9, 5)),
    "rx_degrees": (
        lambda x: s_of(antennas.Echo(9, 1, rx=DIPOLE, rx_degrees=x)),
        ["1 rad", 0],
        [np.degrees(1), 0],
    ),
}


@pytest.mark.parametrize(("call", "text", "number"), CALLS.values(), ids=CALLS)
def test_text_and_numbers_agree(call, text, number):
    near(call(text), call(number), 1e-12)


METRE = ("100 cm", 1)
FIELDS = {
    antennas.CosineBeam: {"directivity_db": ("12 dBi", 12)},
    antennas.Dipole: {
        "length": METRE,
        "radius": ("1 mm", 1e-3),
        "conductivity": ("30 MS/m", 3e7),
        "loss_ohms": ("2 ohm", 2),
    },
    antennas.Helix: {"diameter": METRE, "spacing": METRE, "turns": ("5", 5)},
    antennas.LineSource: {"length": METRE},
    antennas.Horn: dict.fromkeys(["a", "b", "length", "h_length"], METRE),
    antennas.CircularAperture: {"diameter": METRE},
    antennas.Reflector: {"diameter": METRE, "edge_db": ("12 dB", 12), "efficiency": ("55%", 0.55)},
    antennas.Patch: {"er": ("4", 4)} | dict.fromkeys(["width", "length", "height", "inset"], METRE),
    antennas.LinearArray: {
        "weights": (["1"], 1),
        "spacing": METRE,
        "f": GHZ,
        "steer_degrees": ANGLE,
    },
    antennas.PlanarArray: {
        "weights": ([["1"]], 1),
        "spacing": METRE,
        "y_spacing": METRE,
        "f": GHZ,
        "theta_degrees": ANGLE,
        "phi_degrees": ANGLE,
    },
    antennas.Link: {"distance": METRE, "loss_db": ("3 dB", 3), "roll_degrees": ANGLE},
    antennas.Echo: {"distance": METRE, "cross_section": ("30 cm²", 0.003)},
}


@pytest.mark.parametrize("kind", FIELDS)
def test_a_block_reads_its_fields(kind):
    block = kind(**{name: text for name, (text, _) in FIELDS[kind].items()})
    for name, (_, number) in FIELDS[kind].items():
        assert getattr(block, name) == number


@pytest.mark.parametrize(
    ("ask", "name"),
    [
        (lambda: PATTERN.gain(["3 mm"]), "theta_degrees"),
        (lambda: sampled(phi=["0 Hz"]), "phi_degrees"),
        (lambda: antennas.Array([1], [[0, 0, "3°"]], 1e9), "positions"),
        (lambda: antennas.LinearArray(["3 dB"], 1, 1e9), "weights"),
        (lambda: antennas.Link(9, tx_degrees=("1 m", 0)), "tx_degrees"),
    ],
)
def test_the_wrong_unit_is_refused_by_name(ask, name):
    with pytest.raises(SfgError, match=f"{name}: cannot read"):
        ask()
