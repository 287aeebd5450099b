import numpy as np
import pytest
from scipy import constants, special

import sfg
from sfg import SfgWarning, blocks
from tests.helpers import (
    F,
    close,
    near,
    wired,
)

C = constants.c


def test_coax():
    cable = blocks.Coax("1 mm", "4 mm", "10 cm", er=2)
    z0 = constants.mu_0 * C * np.log(4) / (2 * np.pi * 2**0.5)
    close(cable.at([0, *F]).s, blocks.Line(z0, length=0.1, er=2).at([0, *F]).s, 1e-7)


def test_microstrip_has_the_textbook_impedance():
    # 2.2 and w/h = 3.081 give 50 Ω and an effective permittivity of 1.87.
    strip = blocks.Microstrip(3.081e-3, 1e-3, 0.1, 2.2).at([0, 5e8])
    close(strip.s[:, 0, 0], 0, 0.01)
    near(np.angle(strip.s[1, 1, 0]), -2 * np.pi * 5e8 * 0.1 * 1.875**0.5 / C, 0.005)


def test_waveguide():
    guide = blocks.Waveguide("22.86 mm", "10.16 mm", 1)
    close(guide.cutoff, 6.55714e9, 5e3)
    close(
        guide.at(1e10).s[0, 1, 0], np.exp(-2j * np.pi / C * (1e20 - guide.cutoff**2) ** 0.5), 1e-6
    )
    close(
        sfg.insertion_loss_db(blocks.Waveguide(22.86e-3, 10.16e-3, 1, conductivity=5.8e7), 1e10),
        0.108,
        0.002,
    )
    with pytest.warns(SfgWarning, match="cut-off of 6.557"):
        close(guide.at(0).s, 0)


def test_cavity():
    cavity = blocks.Cavity("22.86 mm", "10.16 mm", "25 mm")
    close(cavity.f0, 8.88517e9, 5e3)
    assert [mode.name for mode in cavity.modes("16 GHz")] == ["TE101", "TE102", "TE201", "TE011"]
    close(sfg.gamma_in(cavity, cavity.f0), 0)
    cube = blocks.Cavity(0.02, 0.02, 0.02)
    near(cube.unloaded_q, 0.02 / 3 * (np.pi * cube.f0 * constants.mu_0 * 5.8e7) ** 0.5, 1e-8)


def test_a_resonator_has_its_loaded_q():
    resonator, half = blocks.Resonator(1e9, 1000, 1, 3), 5 / 2000
    gain = sfg.transducer_gain(
        resonator, 1e9 * ((1 + half**2) ** 0.5 + np.array([-half, 1 - (1 + half**2) ** 0.5, half]))
    )
    near(gain, 12 / 25 * np.array([0.5, 1, 0.5]))


def test_the_phemt_against_its_admittance_matrix():
    jw = 2j * np.pi * F[:, None, None] * 5
    part = blocks.Phemt(
        gm=0.05,
        cgs=3e-13,
        cgd=4e-14,
        cds=9e-14,
        ri=3,
        rds=200,
        tau=2e-12,
        rg=1,
        rd=2,
        rs=0.5,
        lg=1e-10,
        ld=2e-10,
        ls=3e-11,
        cpg=2e-14,
        cpd=5e-14,
    )
    gate, across = 1 / (1 + jw * 3 * 3e-13), jw * 4e-14
    y = np.block(
        [
            [jw * 3e-13 * gate + across, -across],
            [0.05 * np.exp(-jw * 2e-12) * gate - across, 1 / 200 + jw * 9e-14 + across],
        ]
    )
    z = np.linalg.inv(y) + 0.5 + jw * 3e-11 + np.diag([1, 2]) + jw * np.diag([1e-10, 2e-10])
    near(part.at(5 * F).parameters("y"), np.linalg.inv(z) + jw * np.diag([2e-14, 5e-14]))
    close(blocks.Phemt(gm=0.05, cgs=3e-13).at(0).s[0], [[1, 0], [-5, 1]])


def test_the_gain_block():
    s = (
        blocks.Amplifier(
            20, return_loss_db=20, output_return_loss_db=40, isolation_db=60, degrees=90
        )
        .at(1e9)
        .s
    )
    close(s[0], [[0.1, 0.001], [10j, 0.01]])


def klystron(repeller=100, current=0.02):
    return blocks.ReflexKlystron(600, current, repeller, 1e-3)


def test_the_reflex_klystron():
    tube = klystron(klystron().repeller_for(9e9, 2))
    close(tube.transit_angle(9e9), 3.5 * np.pi)
    close(tube.efficiency(2), 0.2271, 5e-5)
    near(tube.power(2), 12 * tube.efficiency(2))
    x = np.linspace(2, 3, 10_001)
    close(x[np.argmax([tube.efficiency(2, k) for k in x])], 2.4048, 1e-4)
    # The electronic conductance gives the same power from the gap's voltage.
    volts = 1.5 / tube.bunching(9e9, 1)[0]
    near(
        -0.5 * volts**2 * tube.admittance(9e9, 1.5)[0],
        12 * 2 * 1.5 * special.j1(1.5) / (3.5 * np.pi),
    )
    # A repeller 1 mm away, in Newton's terms.
    speed, slowing = (
        (2 * 600 * constants.e / constants.m_e) ** 0.5,
        constants.e / constants.m_e * 700 / 1e-3,
    )
    near(klystron().transit_angle(9e9), 2 * np.pi * 9e9 * 2 * speed / slowing, 1e-8)


@pytest.mark.parametrize("margin", [0.5, 2])
def test_a_klystron_starts_its_cavity_above_a_threshold(margin):
    cavity = blocks.Cavity("22.86 mm", "10.16 mm", "25 mm", coupling=1, z0=20e3)
    # The cavity and the load are each 20 kΩ across the gap.
    threshold = 2 / 20e3 * 600 * 2 / (3.5 * np.pi)
    tube = klystron(klystron().repeller_for(cavity.f0, 2), margin * threshold)
    oscillator = wired({"cavity": cavity, "beam": tube}, [], ["cavity.1 beam.1"])
    near(abs(sfg.gamma_in(oscillator, cavity.f0)), abs(margin / (1 - margin)), 1e-6)


def test_a_reflection_amplifier():
    amp = wired(
        {"c": blocks.Circulator(), "gunn": blocks.NegativeResistance(75)},
        ["c.2 gunn.1"],
        ["c.1", "c.3"],
    )
    close(sfg.transducer_gain(amp), 25)


def test_pierces_gain():
    tube = blocks.TravellingWaveTube(3000, 0.03, 10, 0.16)
    cycles = 0.16 * 1e10 / (2 * 3000 * constants.e / constants.m_e) ** 0.5
    close(-sfg.insertion_loss_db(tube, 1e10), -9.54 + 47.3 * 2.5e-5 ** (1 / 3) * cycles, 0.06)
    with pytest.warns(SfgWarning, match="estimate"):
        tube.at(1e9)
