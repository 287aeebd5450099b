import numpy as np
import pytest

import sfg
from sfg import SfgError, SfgWarning, antennas
from tests.helpers import (
    F,
    close,
    near,
)

C = 299_792_458.0  # at this frequency, a wavelength is 1 m


def test_the_half_wave_dipole():
    dipole = antennas.Dipole.half_wave(C)
    close(dipole.directivity(C), 1.640922, 5e-7)
    close(dipole.radiation_resistance(C), 73.08, 5e-3)
    close(dipole.pattern(C).cut().half_power_degrees, 78.08, 5e-3)
    near(dipole.pattern(C).realised_gain(), 1.640922 * (1 - (23.079 / 123.079) ** 2), 1e-5)
    close(sfg.z_in(antennas.Dipole(0.5, radius=1e-4), C), 73.08 + 42.51j, 0.01)


def test_dipoles_of_other_lengths():
    close([antennas.Dipole(x).directivity(C) for x in (1e-4, 1, 1.25)], [1.5, 2.411, 3.282], 1e-3)
    close(sfg.gamma_in(antennas.Dipole(1), [0, C]), 1)
    long, short = (
        kind(0.002, radius=1e-5, conductivity=5.8e7)
        for kind in (antennas.Dipole, antennas.ShortDipole)
    )
    near(
        [long.radiation_resistance(C), long.loss_resistance(C)],
        [short.radiation_resistance(C), short.loss_resistance(C)],
        1e-4,
    )
    near(sfg.z_in(long, C).imag, sfg.z_in(short, C).imag, 1e-3)


def test_the_short_dipole():
    dipole = antennas.ShortDipole(1 / 15, loss_ohms=1.5, current="uniform")
    close(
        [dipole.directivity(C), dipole.radiation_resistance(C), dipole.pattern(C).efficiency],
        [1.5, 3.507, 0.700],
        5e-4,
    )


def test_skin_effect():
    close(antennas.skin_depth("1 MHz"), 66.09e-6, 5e-9)
    wire = antennas.ShortDipole(1, radius="2.59 mm", conductivity=5.8e7, current="uniform")
    close(wire.loss_resistance("1 MHz"), 16.03e-3, 5e-6)


@pytest.mark.parametrize(
    ("taper", "width", "lobe", "efficiency"),
    [
        ("uniform", 50.76, -13.26, 1),
        ("triangular", 73.09, -26.52, 0.75),
        ("cosine", 68.12, -23.00, 0.811),
        ("cosine2", 82.54, -31.47, 0.667),
    ],
)
def test_line_sources(taper, width, lobe, efficiency):
    pattern = antennas.LineSource(100, taper).pattern(C)
    cut = pattern.cut()
    close([cut.half_power_degrees * 100, cut.side_lobe_db], [width, lobe], 6e-3)
    close(pattern.directivity() / 200, efficiency, 1.5e-3)  # a finite line gains 1/(π²·L/λ)


def test_the_rectangular_guide():
    pattern = antennas.RectangularAperture(200, 150).pattern(C)
    near(pattern.effective_aperture() / (200 * 150), 8 / np.pi**2, 2e-3)
    close([pattern.cut(phi_degrees=phi).side_lobe_db for phi in (0, 90)], [-13.26, -23.0], 5e-3)


def test_the_circular_guide():
    pattern = antennas.CircularAperture(200).pattern(C)
    near(pattern.effective_aperture() / (np.pi * 100**2), 0.8368, 2e-3)
    cut = pattern.cut(phi_degrees=0)
    close(
        200 * np.sin(np.radians([cut.half_power_degrees, cut.first_null_degrees]) / 2),
        [0.5145, 1.2197],
        5e-5,
    )
    close(cut.side_lobe_db, -17.57, 5e-3)


def test_the_horn():
    # The optimum horn lags by λ/4 and 3λ/8 at its edges, and is 51 % efficient.
    horn = antennas.Horn(10, 10, length=50, h_length=100 / 3)
    estimate, pattern = horn.estimate(C), horn.pattern(C)
    near([estimate.directivity, *estimate.half_power_degrees], [450, 5.6, 6.7])
    near(pattern.effective_aperture() / 100, 0.5144, 0.015)
    near([pattern.cut(phi_degrees=phi).half_power_degrees for phi in (0, 90)], [5.4, 7.8], 0.02)


def test_the_dish():
    estimate = antennas.Reflector(2).estimate("6 GHz")
    close([sfg.db10(estimate.directivity), estimate.first_null_degrees], [39.8, 3.5], 0.05)
    close(sfg.db10(antennas.Reflector(2).pattern("6 GHz").gain()), 39.8, 0.1)
    near(
        antennas.Reflector(2000, edge_db=0, efficiency=1).pattern(C).gain(),
        (2000 * np.pi) ** 2,
        1e-3,
    )


@pytest.mark.parametrize("sense", ["right", "left"])
def test_the_helix(sense):
    axial = antennas.Helix(1.1 / np.pi, 0.25, 10, sense=sense)
    found = axial.pattern(C).polarisation()
    close([sfg.z_in(axial, C)[0], found.axial_ratio], [154, 1.05])
    cosine = np.linspace(0, 1, 20_001)
    turns = np.exp(1j * np.outer(np.pi / 2 * (1 - cosine) + np.pi / 10, range(10))).sum(axis=1)
    level = abs(cosine * turns) ** 2
    near(axial.directivity(C), 2 * level[-1] / np.trapezoid(level, cosine), 1e-6)
    near(axial.estimate(C).directivity, 12 * 1.1**2 * 2.5)
    normal = antennas.Helix(0.1 / np.pi, 0.1**2 / 2, 3, "normal", sense).pattern(C)
    close([normal.directivity(), normal.polarisation().axial_ratio], [1.5, 1])
    assert found.sense == normal.polarisation().sense == sense


@pytest.mark.parametrize(
    ("f", "er", "height", "expected"),
    [
        (10e9, 2.2, 1.588e-3, [11.850, 1.9715, 0.811, 9.053]),
        (5.245e9, 4.4, 1.6e-3, [17.393, 3.872, 0.726, 13.072]),
    ],
)
def test_patch_dimensions(f, er, height, expected):
    patch = antennas.Patch.design(f, er=er, height=height)
    close(
        [1e3 * patch.width, patch.effective_er, 1e3 * patch.extension, 1e3 * patch.length],
        expected,
        5e-4,
    )
    near(patch.resonance, f)


def test_the_patchs_resistance_and_pattern():
    close(antennas.Patch(8.6e-3, 5.9e-3, 1e-3, 4.2).estimate_edge_resistance(), 233.5, 0.05)
    patch = antennas.Patch.design(1e10, er=2.2, height=1.588e-3)
    near(patch.edge_resistance(), 228.35, 2e-3)  # Balanis, example 14.2
    near(sfg.z_in(patch, 1e10).real, patch.edge_resistance(), 0.03)
    pattern = patch.pattern(1e10)
    assert (pattern.peak_degrees, pattern.front_to_back_db()) == ((0, 0), np.inf)
    assert 6.5 < sfg.db10(pattern.directivity()) < 8


def test_the_log_periodic_array():
    design = antennas.log_periodic("54 MHz", "216 MHz", tau=0.865, sigma=0.157)
    lengths = np.array(design.lengths)
    assert len(lengths) == 15
    close(design.half_angle_degrees, 12.13, 5e-3)
    near(lengths[1:] / lengths[:-1], 0.865)
    near(np.diff(design.positions) / (2 * lengths[:-1]), 0.157)


def test_the_pifa():
    close(antennas.estimate_pifa_length(C, width=0.1, height=0.02, short_width=0.03), 0.16)


def test_a_measured_antenna():
    measured = sfg.Network(F, np.linspace(0.1, 0.5, 5), 75)
    antenna = antennas.Isotropic(measured=measured, z0=75, efficiency=0.5)
    close(sfg.cascade(antenna).solve().s, measured.s)
    close(antenna.pattern(2e9).realised_gain(), 0.5 * 0.75)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: antennas.Dipole(-1), "length must be positive"),
        (lambda: antennas.Patch.design(1e9, er=0.5, height=1e-3), "er must be at least 1"),
        (
            lambda: antennas.RectangularAperture("22.86 mm", "10.16 mm").pattern(6e9),
            "cut-off of 6.557",
        ),
        (lambda: antennas.CircularAperture(0.5).pattern(C), "cut-off"),
        (lambda: antennas.Dipole(1, conductivity=1e7), "radius"),
        (lambda: antennas.estimate_pifa_length(C, width=0.3, height=0.1, short_width=0), "λ/4"),
    ],
)
def test_impossible_antennas(make, message):
    with pytest.raises(SfgError, match=message):
        make()


@pytest.mark.parametrize(
    "ask",
    [
        antennas.ShortDipole(0.3).pattern,
        antennas.Helix(0.1, 0.2, 8).pattern,
        antennas.Reflector(4).estimate,
        antennas.Horn(10, 10, 5).estimate,
    ],
)
def test_estimates_warn_outside_their_range(ask):
    with pytest.warns(SfgWarning, match="estimate"):
        ask(C)
