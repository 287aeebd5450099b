import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import sfg
from sfg import SfgError, SfgWarning, antennas
from sfg.antennas import Pattern, Polarisation
from tests.helpers import (
    close,
    near,
)

C = 299_792_458.0


def test_a_power_pattern():
    pattern = Pattern.from_power(lambda theta, phi: (np.sin(theta) * np.cos(theta)) ** 2)
    near([pattern.directivity(), pattern.beam_solid_angle()], [1.875, 32 * np.pi / 15])
    close(pattern.cut().half_power_degrees, 45, 1e-6)


@pytest.mark.parametrize("aim", [(0, 0), (37.3, 211.9), (90, 0), (179.8, 10)])
def test_a_one_degree_beam_in_any_direction(aim):
    t0, p0 = np.radians(aim)
    n = np.log(0.5) / np.log(np.cos(np.radians(0.5)))

    def cosine(theta, phi):
        return np.cos(theta) * np.cos(t0) + np.sin(theta) * np.sin(t0) * np.cos(phi - p0)

    smooth = Pattern.from_power(lambda theta, phi: cosine(theta, phi).clip(0) ** n)
    near(smooth.directivity(), 2 * (n + 1), 1e-6)
    close(smooth.peak_degrees[0], aim[0], 1e-4)
    close(smooth.cut().half_power_degrees, 1, 1e-4)
    sharp = Pattern.from_power(lambda theta, phi: cosine(theta, phi) > np.cos(np.radians(0.5)))
    near(sharp.directivity(), 2 / (1 - np.cos(np.radians(0.5))), 1e-3)


def test_sampled_data():
    theta, phi = np.arange(0, 181, 5), np.arange(-180, 181, 10)
    cardioid = (1.5 + np.outer(np.sin(np.radians(theta)), np.sin(np.radians(phi)))) ** 2
    pattern = Pattern.from_samples(theta, phi, cardioid)
    near(pattern.directivity(), 6.25 / (2.25 + 1 / 3), 1e-5)
    close(pattern.peak_degrees, (90, 90), 1e-2)
    close(pattern.front_to_back_db(), 20 * np.log10(5), 1e-4)
    near(Pattern.from_samples(theta, [0], np.sin(np.radians(theta)) ** 2).directivity(), 1.5, 1e-5)


def test_a_formula_with_no_value_at_its_peak():
    pattern = Pattern.from_power(
        lambda theta, phi: (np.cos(np.pi / 2 * np.cos(theta)) / np.sin(theta)) ** 2
    )
    close(pattern.directivity(), 1.640922, 5e-7)


def test_aperture_length_and_regions():
    dipole = antennas.Dipole.half_wave(C)
    near(dipole.pattern(C).effective_length(dipole.radiation_resistance(C)), 1 / np.pi, 1e-8)
    near(antennas.Isotropic(efficiency=0.5).pattern(C).effective_aperture(), 1 / (8 * np.pi))
    near(antennas.Reflector(4).pattern(C).regions(), (0.62 * 8, 32))


def test_antenna_temperature():
    pattern = antennas.CosineBeam(sfg.db10(3), efficiency=0.8).pattern(1e9)
    seen = pattern.temperature(
        lambda theta, phi: np.where(theta < np.pi / 2, 10, 300), physical=250
    )
    near(seen, 0.8 * (10 * 7 / 8 + 300 / 8) + 0.2 * 250, 1e-8)


def test_polarisation():
    right, left, upright = Polarisation("right"), Polarisation("left"), Polarisation()
    assert Pattern(lambda theta, phi: (1, -1j)).polarisation() == right
    losses = [
        right.loss_factor(right),
        right.loss_factor(left),
        right.loss_factor(upright),
        upright.loss_factor(Polarisation(tilt_degrees=60)),
    ]
    close(losses, [1, 0, 0.5, 0.25])
    found = Pattern(lambda theta, phi: (1j - 3, 1j + 3)).polarisation()
    assert found.sense == "right"  # Eφ lags Eθ
    close([found.axial_ratio, found.tilt_degrees], [3, -45])


@given(st.floats(1, 20), st.floats(1, 20), st.floats(-90, 90), st.sampled_from(["left", "right"]))
def test_the_loss_between_two_ellipses(r1, r2, tilt, sense):
    cross = (r1**2 - 1) * (r2**2 - 1) * np.cos(np.radians(2 * tilt))
    expected = 0.5 + (4 * r1 * r2 * (1 if sense == "right" else -1) + cross) / (
        2 * (r1**2 + 1) * (r2**2 + 1)
    )
    close(Polarisation("right", r1).loss_factor(Polarisation(sense, r2, tilt)), expected)


def test_directivity_from_beamwidths():
    estimate = antennas.estimate_from_beamwidths(30, 35)
    close(estimate.directivity, 39.29, 5e-3)
    near(estimate.square_wavelengths, (180 / np.pi) ** 2 / (30 * 35))  # 3.1265
    with pytest.warns(SfgWarning, match="estimate"):
        antennas.estimate_from_beamwidths(120, 35)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda: Pattern.from_power(lambda t, p: np.cos(t)).directivity(), "not negative"),
        (lambda: Pattern.from_power(lambda t, p: 0).directivity(), "zero in every direction"),
        (lambda: Pattern.from_power(lambda t, p: np.log(t - 1) ** 2).directivity(), "NaN"),
        (lambda: Pattern.from_power(lambda t, p: 1).polarisation(), "no polarisation"),
        (lambda: Pattern.from_power(lambda t, p: 1).effective_aperture(), "f="),
        (lambda: Pattern(lambda t, p: np.sin(t)).directivity(), "from_power"),
        (lambda: Pattern.from_samples([0, 1, 2, 3], [0], [1, 1, 1, 1]), "0 to 180"),
    ],
)
def test_bad_patterns(ask, message):
    with pytest.raises(SfgError, match=message):
        ask()
